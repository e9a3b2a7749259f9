/** The words in which a step reports what has happened. */
import { andMore, figure, namedCounts } from '../../tables/io/format.js';
import type { Horizon, ShownTime } from '../../tables/table/horizon.js';
import type { Table } from '../../tables/table/table.js';
import type { ForeignEpoch, Notice } from '../detector/index.js';
import { ALARMS, type LogLine, someOf } from '../log/index.js';
import { awaitedBy, type Decision, essentialClassesOf, type FaultEvent, type RackChange } from '../mission/index.js';
import type { MissionState } from '../state/index.js';
import type { RequestInput, Result } from './inputs.js';

export function decisionLine(decision: Decision, horizon: Horizon): LogLine {
  const { epoch, state, cause, module, modules, remaining, earned, m, pools, j, n, r, rewardRate } = decision;
  const byPool = pools ? ` (${namedCounts(pools)})` : '';
  const subject = module === undefined ? '' : ` of ${andMore(module, modules?.length)}`;
  const message = `Epoch ${epoch}: ${state} with m = ${m}${byPool}, j = ${j}, after ${cause}${subject}.`;
  const time = horizon.show(remaining);
  return [
    'decision',
    message,
    { epoch, state, cause, module, modules, ...time, earned, m, pools, j, n, r, rewardRate },
  ];
}

/** For a decision with no entry. Undefined if no class is essential. */
export function essentialsText(table: Table, { clusters }: Decision): string | undefined {
  const names = essentialClassesOf(table);
  const runs = (name: string): boolean => clusters.some((cluster) => cluster.class === name);
  const lists = {
    'Essential, and running': names.filter(runs),
    'Essential, and stopped': names.filter((name) => !runs(name)),
  };
  return names.length > 0 ? listsText(lists).trim() : undefined;
}

/** A crash is said once, however many decisions follow it for the essential classes. */
export function stateLines(table: Table, decision: Decision, before?: Decision): LogLine[] {
  const { state, module, m, pools } = decision;
  if (state !== 'starved' && (state !== 'crashed' || before?.state === 'crashed')) return [];
  const fact =
    state === 'starved'
      ? `${m} healthy modules${pools ? ` (${namedCounts(pools)})` : ''} are too few to run.`
      : `A fatal fault${module ? ` of ${module}` : ''} has ended the mission.`;
  return [[`mission-${state}`, [fact, essentialsText(table, decision) ?? []].flat().join(' ')]];
}

export function noticeLine(notice: Exclude<Notice, { type: 'refiring' }>): LogLine {
  if (notice.type === 'hold-over') {
    return ['mass-silence-over', `Verdicts are no longer held (${notice.why}).`, { why: notice.why }];
  }
  const { modules } = notice;
  if (notice.type === 'hold') return ['mass-silence', ALARMS['mass-silence'], { modules }];
  if (notice.type === 'goodbye') return ['module-left', `${modules[0]} has said goodbye.`, { module: modules[0] }];
  if (notice.type === 'bench-fault') {
    const message = `A fatal fault of ${modules[0]} counts as permanent, since it had been taken out and holds no role.`;
    return ['crash-ignored', message, { module: modules[0] }];
  }
  return ['module-suspect', `Half a timeout of silence from ${someOf(modules)}.`, { modules }];
}

export function faultLine({ module, kind, id, reason, source }: FaultEvent): LogLine {
  return ['fault', `A ${kind} fault of ${module}.`, { module, kind, id, reason, source }];
}

export function excusedLine({ module, id, reason }: FaultEvent): LogLine {
  return ['fault-excused', `${module} stays in, since the work of its class is failing.`, { module, id, reason }];
}

export function putBackLine(module: string): LogLine {
  return ['fault-excused', `The fault of ${module} no longer keeps it out, since its work was to blame.`, { module }];
}

export function downLine(module: string, reason: string): LogLine {
  return ['module-down', `${module} is out: ${reason}.`, { module, reason }];
}

export function crashLine(module: string, crashes: number): LogLine {
  return [
    'service-crashed',
    `A fatal fault of ${module}. It is counted, and the service goes on.`,
    { module, crashes },
  ];
}

export function ignoredFaultLine({ module, kind, id, reason }: FaultEvent): LogLine {
  return ['fault-ignored', `Ignored a ${kind} fault of ${module}, whose id is known.`, { module, kind, id, reason }];
}

export function requestLine(
  { verb, id, event, lapsesMs }: RequestInput,
  { error, warning, outcome }: Result,
  isEarly: boolean,
): LogLine {
  if (error !== undefined) return ['request-refused', `Refused ${verb}: ${error}`, { verb, id }];
  const subject = event && ('module' in event ? event.module : event.to);
  const reason = event?.type === 'fault' && (verb === 'fail' || verb === 'drain') ? event.reason : undefined;
  if (isEarly && lapsesMs === undefined && verb !== 'status') {
    const message = `Accepted ${verb}, which may have waited at the broker for as long as the controller was away.`;
    return ['request', message, { verb, id, subject, reason, mayHaveWaited: true }];
  }
  const remark = warning ?? (verb === 'alert' || verb === 'resolve' ? outcome : undefined);
  return ['request', `Accepted ${verb}.${remark ? ` ${remark}` : ''}`, { verb, id, subject, reason }];
}

function listsText(lists: Record<string, readonly string[] | undefined>): string {
  return Object.entries(lists)
    .map(([name, items]) => (items?.length ? ` ${name}: ${someOf(items)}.` : ''))
    .join('');
}

function changeText(change: RackChange): string {
  return listsText({
    'Added, and in': change.heard,
    'Added, and out until heard': awaitedBy(change),
    Removed: change.removed,
  });
}

export function tableLine(table: string, change: RackChange): LogLine {
  const { added, removed } = change;
  return ['table-activated', `Now using the table ${table}.${changeText(change)}`, { table, added, removed }];
}

export function unchangedLine(table: string): LogLine {
  return ['table-unchanged', `The table file has not changed. Still using ${table}.`, { table }];
}

/** For a mission that keeps the health of the one before. */
export function nextMissionLine(
  { id: mission, replaces, tableId: table, current }: MissionState,
  change: RackChange,
): LogLine {
  const { failed } = current;
  const out = failed.length > 0 ? ` Out: ${someOf(failed)}.` : '';
  const message = `Started the mission ${mission}, with the table ${table}.${changeText(change)}${out}`;
  return [
    'mission-started',
    message,
    { mission, replaces, table, failed, added: change.added, removed: change.removed },
  ];
}

export function forgottenLine(modules: readonly string[]): LogLine {
  const message =
    `Starting afresh puts back to work what was out in the last mission: ${someOf(modules)}. Take out what must ` +
    'stay out with "regroup ctl fail". "regroup ctl new-mission" would have kept them out.';
  return ['failures-forgotten', message, { modules }];
}

export function foreignEpochLine({ module, epoch, isGuess }: ForeignEpoch): LogLine {
  const finding = isGuess ? 'does not confirm, and may have had a later epoch' : `has had the epoch ${epoch}`;
  const message = `${module} ${finding} from another controller. Making every assignment anew, past ${epoch}.`;
  return ['epoch-passed', message, { module, epoch, isGuess }];
}

export function recalledLine(name: string, modules: readonly string[]): LogLine {
  const message =
    `Took out again what ${name} knew to be out, and this mission did not: ${someOf(modules)}. ` +
    'Put back what has been mended with "regroup ctl restore".';
  return ['failures-recalled', message, { name, modules }];
}

export function clockBehindLine(behindMs: number): LogLine {
  const message = `The wall clock is ${figure(behindMs / 1000)} s behind the journal, so the time spent down is not counted.`;
  return ['clock-behind', message, { behindMs }];
}

export function resumedLine(
  fields: ShownTime & { mission: string; epoch: number; downtimeMs: number },
  isOver: boolean,
): LogLine {
  const advice = isOver ? ' It is over: to start the next, run: regroup ctl new-mission' : '';
  return ['mission-resumed', `Resumed the mission ${fields.mission}.${advice}`, { ...fields }];
}
