/** How a mission stands with its table's goal, and what an operator is told of that. */
import { figure, tidy } from '../../tables/io/format.js';
import { hasReached } from '../../tables/model/payoff.js';
import { mostToEarn } from '../../tables/table/reach.js';
import type { LogLine } from '../log/index.js';
import { type Decision, isOver, type Mission, rewardAt } from '../mission/index.js';
import type { ControllerState } from './controller-state.js';
import { type AlarmChange, alarmChanges } from './inputs.js';

export interface GoalStatus {
  readonly target: number;
  readonly needed: number;
  readonly reach: number;
  readonly payoff: number;
  readonly mustSurvive: boolean;
  readonly projected: number;
  readonly projectedPayoff: number;
  readonly onCourse: boolean;
}

type GoalProgress = Omit<GoalStatus, 'projected' | 'projectedPayoff' | 'onCourse'> & { isOutOfReach: boolean };

/** Where the table leads if no module fails or comes back. */
interface Projection {
  readonly earned: number;
  readonly survives: boolean;
}

/** It holds for as long as its decision does, and the status page asks twice a second. */
const projections = new WeakMap<Decision, Projection>();

function project({ table, current }: Mission): Projection {
  let { remaining, earned } = current;
  while (remaining > 0) {
    const entry = table.kind.entryAt(current.m, remaining, earned);
    if (entry.lost) return { earned, survives: false };
    [earned, remaining] = [tidy(earned + entry.rewardRate * (remaining - entry.from)), entry.from];
  }
  return { earned, survives: true };
}

function projectionOf(mission: Mission): Projection {
  const { current } = mission;
  if (isOver(mission)) return { earned: current.earned, survives: (current.outcome ?? current.state) === 'complete' };
  if (!projections.has(current)) projections.set(current, project(mission));
  return projections.get(current) as Projection;
}

/** Undefined if the table has no goal. `remaining` must not be past the deadline. */
function progressAt(mission: Mission, remaining: number): GoalProgress | undefined {
  const { system, goalMap } = mission.table;
  const { payoff, survivalReward } = system;
  if (payoff === undefined || goalMap === undefined) return undefined;
  const { m, state, outcome = state } = mission.current;
  const earned = rewardAt(mission, remaining);
  const isLost = isOver(mission) && outcome !== 'complete';
  const { reward, canSurvive } = mostToEarn(system, goalMap, m, isOver(mission) ? 0 : remaining);
  const target = Math.max(0, payoff.target - survivalReward);
  return {
    target,
    needed: hasReached(earned + survivalReward, payoff.target) ? 0 : tidy(target - earned),
    reach: tidy(earned + reward),
    payoff: payoff.of(earned, !isLost),
    mustSurvive: payoff.mustSurvive,
    isOutOfReach: payoff.least < payoff.most && payoff.of(earned + reward, canSurvive && !isLost) === payoff.least,
  };
}

export function goalStatusAt(mission: Mission, remaining: number): GoalStatus | undefined {
  const progress = progressAt(mission, remaining);
  const { payoff } = mission.table.system;
  if (progress === undefined || payoff === undefined) return undefined;
  const { isOutOfReach: _, ...status } = progress;
  const { earned, survives } = projectionOf(mission);
  const projectedPayoff = payoff.of(earned, survives);
  return { ...status, projected: earned, projectedPayoff, onCourse: projectedPayoff === payoff.most };
}

/** For a mission that is run no further. Undefined if it has no goal, or is paid in part. */
export function hasMetGoal(mission: Mission): boolean | undefined {
  const { payoff } = mission.table.system;
  if (payoff === undefined) return undefined;
  const { state, outcome = state } = mission.current;
  const paid = payoff.of(rewardAt(mission, mission.remaining), outcome === 'complete');
  return paid === payoff.most ? true : paid === payoff.least ? false : undefined;
}

/** Says when the target is earned, and returns the change in the alarm, if there is one. */
export function reviewGoal(state: ControllerState, remaining: number, lines: LogLine[]): AlarmChange[] {
  const progress = progressAt(state.mission, remaining);
  const isMet = progress?.needed === 0;
  if (isMet && !state.isGoalMet) {
    const { target, mustSurvive } = progress;
    const rest = mustSurvive && !isOver(state.mission) ? ' The mission has yet to be survived.' : '';
    lines.push(['goal-met', `The target of ${figure(target, 9)} has been earned.${rest}`, { target }]);
  }
  state.isGoalMet = isMet;
  return alarmChanges(state.alarms, { 'goal-out-of-reach': progress?.isOutOfReach });
}

/**
 * Switches that fell due while no controller ran are made at their own times, as a replay makes them. But the modules
 * went on as they were last told, in `held`, and a goal is run by what has been earned.
 */
export function assumedRewardLines(
  mission: Mission,
  held: Decision,
  made: readonly Decision[],
  now: number,
): LogLine[] {
  const last = made.findLast(({ cause }) => cause === 'switch-time');
  if (mission.table.goalMap === undefined || last === undefined) return [];
  const assumed = last.earned + last.rewardRate * (last.remaining - now);
  const excess = tidy(assumed - held.earned - held.rewardRate * (held.remaining - now));
  const message =
    'Switches fell due while the controller was down, and the reward counts them as made. If the modules went on as ' +
    `they were, they earned ${figure(Math.abs(excess))} ${excess > 0 ? 'less' : 'more'}.`;
  return [['reward-assumed', message, { excess }]];
}
