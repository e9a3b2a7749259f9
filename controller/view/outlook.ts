/** What lies ahead of a mission, and behind it: the next switch, its end, its goal, and the mission before. */
import { figure, percent } from '../../tables/io/format.js';
import { endsMission } from '../mission/index.js';
import type { Status } from '../protocol/schemas.js';
import { localTime, waitText } from './times.js';

const AFTER_END: Record<string, string> = {
  nothing: 'and then no failure is handled',
  overtime: 'and then goes into overtime',
  repeat: 'and then the next one begins',
};

const ENDINGS: Record<string, string> = {
  complete: 'was completed',
  crashed: 'crashed',
  starved: 'ran out of time with too few modules',
  abandoned: 'was abandoned',
};

export const amountText = (reward: number): string => figure(reward, 5);

/** With no entry of the table in force, the 0 that a status has would be a false reading. */
export function crashProbabilityOf({ state, crashProbability }: Status): number | undefined {
  return state === 'running' || state === 'overtime' ? crashProbability : undefined;
}

export interface FigureChange {
  readonly name: string;
  readonly before: string;
  readonly after: string;
}

/** The figures before and after the next switch. */
function switchFiguresOf(status: Status): FigureChange[] {
  const { next, rewardRate, power, timeUnit } = status;
  if (next === undefined) return [];
  const risk = (probability?: number): string => (probability === undefined ? 'no figure' : percent(probability));
  const changes = [
    { name: `Reward per ${timeUnit}`, before: figure(rewardRate ?? 0), after: figure(next.rewardRate ?? 0) },
    { name: 'Crash probability', before: risk(crashProbabilityOf(status)), after: risk(next.crashProbability) },
  ];
  if (power && next.power !== undefined)
    changes.push({ name: 'Power', before: figure(power.draw), after: figure(next.power) });
  return changes;
}

export interface ComingEvent {
  /** The reading of the mission clock at which it comes. */
  readonly remaining: number;
  readonly text: string;
  readonly changes?: readonly FigureChange[];
}

/** In the order in which the things happen. */
export function aheadOf(status: Status): ComingEvent[] {
  const { remaining, nextSwitch, next, phase, afterEnd = '' } = status;
  if (remaining === null || endsMission(status)) return [];
  const isWithPhase = phase?.next !== undefined && phase.until === nextSwitch;
  const occasion = isWithPhase ? `, as the phase ${phase.next} begins` : '';
  const shortage = next?.starved ? ' There will be too few modules to run.' : '';
  const aftermath = Object.hasOwn(AFTER_END, afterEnd) ? `, ${AFTER_END[afterEnd]}` : '';
  const events: ComingEvent[] = [
    nextSwitch === null
      ? { remaining, text: 'No more switches are planned.' }
      : {
          remaining: nextSwitch,
          text: `The next switch is in ${waitText(status, nextSwitch)}${occasion}.${shortage}`,
          changes: switchFiguresOf(status),
        },
    { remaining: 0, text: `The mission ends in ${waitText(status, 0)}${aftermath}.` },
  ];
  if (phase?.next !== undefined && !isWithPhase)
    events.push({
      remaining: phase.until,
      text: `The phase ${phase.next} begins in ${waitText(status, phase.until)}.`,
    });
  return events.sort((a, b) => b.remaining - a.remaining);
}

/** Undefined if there is no goal. */
export function goalText(status: Status): string | undefined {
  const { goal, reward, outcome = status.state } = status;
  if (goal === undefined) return undefined;
  const { target, needed, reach, mustSurvive, projected, projectedPayoff = 0, onCourse } = goal;
  const whole = amountText(target);
  // What falls short must not be rounded up to the target.
  const beside = (amount: number): string => figure(amount, amount < target && amountText(amount) === whole ? 12 : 5);
  const most = beside(reach);
  const way = needed > 0 ? `${beside(reward)} of ${whole} is earned.` : `The target of ${whole} is earned.`;
  if (endsMission(status)) {
    if (mustSurvive && outcome !== 'complete') return `Missed. ${way} The mission had to survive, and did not.`;
    if (needed === 0) return `Met. ${way}`;
    return goal.payoff === 0 ? `Missed. ${way}` : `Short of its target. ${way} That pays ${figure(goal.payoff)}.`;
  }
  if (needed === 0 && !mustSurvive) return `Met. ${way}`;
  const limit = reach < target ? `No more than ${most} can be reached.` : `Up to ${most} can still be reached.`;
  if (projected === undefined) return `${way} ${needed > 0 ? limit : 'The mission must also survive.'}`;
  const course = `If nothing fails, the mission will earn ${beside(projected)}`;
  if (onCourse) return `On course. ${way} ${course}.${mustSurvive ? ' It must also survive.' : ''}`;
  if (needed === 0 || projected >= target) return `Not on course. ${way} With these modules it cannot survive.`;
  return `Not on course. ${way} ${course}${projectedPayoff === 0 ? '' : `, which pays ${figure(projectedPayoff)}`}. ${limit}`;
}

/** Undefined if no mission is known to have come before. */
export function previousText({ previous }: Status): string | undefined {
  if (previous === undefined) return undefined;
  const { outcome, reward, goalMet, replacedAt } = previous;
  const ending = Object.hasOwn(ENDINGS, outcome) ? ENDINGS[outcome] : outcome;
  const earnings = reward === undefined || outcome === 'abandoned' ? '' : ` It earned ${amountText(reward)}.`;
  const goal = goalMet === undefined ? '' : `, and ${goalMet ? 'met' : 'missed'} its goal`;
  return `The last mission ${ending}${goal}.${earnings} This one began at ${localTime(replacedAt)}.`;
}
