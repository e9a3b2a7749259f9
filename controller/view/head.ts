/** The head of a status: all that is known to be wrong, the worst first. It is green only if there is nothing. */
import { plural } from '../../tables/io/format.js';
import type { Alarm } from '../log/index.js';
import { endsMission, isFinal } from '../mission/index.js';
import type { Status } from '../protocol/schemas.js';
import type { StandbyStatus } from '../step/index.js';
import { idsText, listText } from './module-text.js';
import { previousText } from './outlook.js';
import { headcountOf, type ShownRack } from './rack.js';
import { waitText } from './times.js';
import { byTone, type Tone } from './tone.js';
import type { ShownClass } from './work.js';

export interface HeadLine {
  readonly tone: Tone;
  readonly text: string;
  /** The alarms that it says in words of its own. */
  readonly alarms?: readonly Alarm[];
}

/** The alarms that the shipped Prometheus rules call warnings. Any other is critical. */
const WARNINGS: readonly string[] = [
  'mission-ending',
  'assignment-unconfirmed',
  'standby-lost',
  'standby-unfit',
  'standby-table-differs',
  'standby-watch-differs',
  'checkpoint-refused',
  'node-lost',
  'agent-outdated',
  'disk-slow',
  'state-too-large',
  'table-refused',
] satisfies Alarm[];

const DEAFNESS: Alarm[] = ['broker-unreachable', 'probe-lost'];

const CLASS_TROUBLES: Partial<Record<ShownClass['condition'], string>> = {
  stopped: 'Stopped',
  failing: 'Failing',
  silent: 'Not heard from',
  paused: 'Paused',
  unconfirmed: 'Not yet confirmed to run',
};

export function toneOfAlarm({ event }: Status['alarms'][number]): Tone {
  return WARNINGS.includes(event) ? 'warn' : 'bad';
}

const lineIf = (isTrue: unknown, tone: Tone, text: string, ...alarms: Alarm[]): HeadLine[] =>
  isTrue ? [{ tone, text, alarms }] : [];

const namesOf = (classes: readonly Pick<ShownClass, 'name'>[]): string => listText(classes.map(({ name }) => name));

function missionLines(status: Status): HeadLine[] {
  const { state, outcome, afterEnd } = status;
  if (state === 'crashed') return [{ tone: 'bad', text: 'The mission has crashed.', alarms: ['mission-crashed'] }];
  const shortage = lineIf(state === 'starved', 'bad', 'There are too few modules to run.', 'mission-starved');
  if (!endsMission(status)) return shortage;
  const ending = `The mission ${(outcome ?? state) === 'complete' ? 'is complete' : 'has run out of time'}`;
  const aftermath = isFinal(status) ? 'No failure is handled any more.' : 'It is in overtime, and earns nothing.';
  return [
    ...shortage,
    { tone: afterEnd === 'repeat' ? 'warn' : 'bad', text: `${ending}. ${aftermath}`, alarms: ['mission-over'] },
  ];
}

function hearingLines({ status, modules }: ShownRack): HeadLine[] {
  const isRaised = (...alarms: Alarm[]): boolean => status.alarms.some(({ event }) => alarms.includes(event as Alarm));
  const suspects = modules.filter(({ health }) => health === 'suspect');
  const count = suspects.length + (status.omitted?.suspects ?? 0);
  const who = count > 3 ? `${count} of ${headcountOf(modules).total} modules` : idsText(suspects);
  const isDeaf = !status.listening || isRaised(...DEAFNESS);
  const isMass = isRaised('mass-silence');
  const isAtWork = suspects.some((module) => module.cluster?.functioning === module);
  return [
    ...lineIf(isDeaf, 'bad', 'The controller cannot hear the modules, so their state is unknown.', ...DEAFNESS),
    ...lineIf(
      count > 0,
      isMass || isAtWork ? 'bad' : 'warn',
      `${who} ${count > 1 ? 'have' : 'has'} fallen silent.`,
      'mass-silence',
    ),
  ];
}

function workLines({ classes = [] }: Status, work: readonly ShownClass[]): HeadLine[] {
  const lost = classes.filter((one) => one.lost);
  const changing = work.filter(({ clusters }) => clusters.some(({ handover }) => handover));
  const troubles = Object.entries(CLASS_TROUBLES).flatMap(([condition, words]) => {
    const own = byTone(work.filter((one) => one.condition === condition));
    return lineIf(own.length, own[0]?.tone, `${words}: ${namesOf(own)}.`);
  });
  return [
    ...lineIf(lost.length, 'bad', `The state of ${namesOf(lost)} was lost.`, 'cluster-lost'),
    ...troubles,
    ...lineIf(changing.length, 'warn', `A handover is under way in ${namesOf(changing)}.`),
  ];
}

function rackLines(rack: ShownRack): HeadLine[] {
  const { domains = [], exposed = [], strangers = [] } = rack.status;
  const lost = domains.filter(({ healthy }) => healthy === 0);
  const isAlarm = rack.status.alarms.some(({ event }) => event === 'domain-lost');
  const out = rack.modules.filter(({ health }) => health === 'out');
  const who = out.length > 3 ? `${out.length} of ${headcountOf(rack.modules).total} modules` : idsText(out);
  return [
    ...lineIf(
      lost.length,
      isAlarm ? 'bad' : 'warn',
      `All of ${namesOf(lost)} ${lost.length > 1 ? 'are' : 'is'} out.`,
      'domain-lost',
    ),
    ...lineIf(out.length, 'warn', `${who} ${out.length > 1 ? 'are' : 'is'} out.`),
    ...lineIf(exposed.length, 'warn', `${plural(exposed.length, 'cluster')} would be lost whole with one domain.`),
    ...lineIf(strangers.length, 'warn', `Beating, and not in the table: ${listText(strangers)}.`),
  ];
}

function outlookLines(status: Status): HeadLine[] {
  const { goal, next, nextSwitch, previous, afterEnd, state } = status;
  // A payoff with many steps is often not run for its top, so only a course that gains nothing more is a warning.
  const isBehind = goal?.onCourse === false && Number(goal.projectedPayoff) <= goal.payoff && !endsMission(status);
  const hasFailed = previous && (['crashed', 'starved'].includes(previous.outcome) || previous.goalMet === false);
  const isShort = next?.starved && state !== 'starved';
  return [
    // Without --repeat, an operator has started this mission, and so knows.
    ...lineIf(hasFailed && afterEnd === 'repeat', 'warn', previousText(status) ?? ''),
    ...lineIf(isShort, 'warn', `In ${waitText(status, nextSwitch ?? 0)} there will be too few modules to run.`),
    ...lineIf(isBehind, 'warn', 'The goal is not on course.'),
  ];
}

function alarmLines(alarms: Status['alarms']): HeadLine[] {
  const [worst] = byTone(alarms.map((alarm) => ({ tone: toneOfAlarm(alarm) })));
  const names = listText(alarms.map(({ event }) => event));
  return lineIf(worst, worst?.tone, `${alarms.length > 1 ? 'Alarms' : 'Alarm'}: ${names}.`);
}

/** The last line says what does run, if anything is known to. */
export function headOf(rack: ShownRack, work: readonly ShownClass[]): HeadLine[] {
  const { status } = rack;
  const [running, off] = ['running', 'off'].map((wanted) => work.filter(({ condition }) => condition === wanted));
  // An older controller does not name the classes that have no cluster.
  const isAll = running.length === status.classes?.length && running.length === work.length;
  const rest = off.length > 0 ? ` The table does not run ${namesOf(off)} for now.` : '';
  const troubles = [
    ...missionLines(status),
    ...hearingLines(rack),
    ...workLines(status, work),
    ...outlookLines(status),
    ...rackLines(rack),
  ];
  const said = new Set<string>(troubles.flatMap(({ alarms = [] }) => alarms));
  const lines = byTone([
    ...troubles,
    ...alarmLines(status.alarms.filter(({ event }) => !said.has(event))),
    ...lineIf(running.length, 'ok', isAll ? 'Every class is running.' : `Running: ${namesOf(running)}.${rest}`),
  ]);
  return lines.length > 0 ? lines : [{ tone: 'idle', text: 'The table runs no work for now.' }];
}

/** A standby knows nothing of the work, so it is never green. */
export function standbyHeadOf({ controller, active, listening, alarms }: StandbyStatus): HeadLine[] {
  return byTone([
    ...lineIf(!listening, 'bad', 'This standby cannot hear the broker.'),
    ...alarmLines(alarms),
    { tone: 'idle', text: `${controller} stands by${active ? ` for ${active}, which shows the work` : ''}.` },
  ]);
}
