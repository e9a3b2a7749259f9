/** What a report says first: how it went, how the table compares, and what it is compared with. */
import type { StrategyName } from '../../planner/baselines/index.js';
import { describePayoff } from '../../tables/export/goal-text.js';
import { figure, percent, plural } from '../../tables/io/format.js';
import type { Table } from '../../tables/table/table.js';
import type { Simulation } from '../monte-carlo/simulate.js';
import type { Replay } from '../replay/replay.js';
import { endingOf, spanOf } from './summaries.js';

export interface ReportVerdict {
  readonly tone: 'ok' | 'warn' | 'bad' | 'idle';
  readonly text: string;
}

/** A strategy's figures over all missions, as planned or as simulated. */
interface MeanFigures {
  readonly name: StrategyName;
  readonly expectedReward: number;
  readonly survival: number;
  readonly expectedPayoff?: number;
  readonly averageReward?: number;
}

const STRATEGIES: Record<StrategyName | 'optimal, by id', string> = {
  optimal: 'is the table, as it was planned.',
  'optimal, by id': 'is the table, with its modules placed as if it had no failure domains.',
  ordinary: 'is the table that the model would have without its goal.',
  'on-failure': 'is the best strategy that rearranges the modules only when one fails.',
  'max-reward': 'always arranges the modules to earn the most, whatever the risk.',
  'max-safety': 'always arranges the modules to be the safest, whatever it earns.',
};

export function describeStrategy(name: string): string {
  return STRATEGIES[name as keyof typeof STRATEGIES];
}

function serviceVerdict(result: Replay, timeUnit: string): ReportVerdict {
  const { crashes = 0, decisions } = result;
  const wasStarved = decisions.some(({ state }) => state === 'starved');
  const toll = crashes > 0 ? plural(crashes, 'crash', 'crashes') : 'no crash';
  const text = `The service had ${toll} in ${figure(spanOf(result))} ${timeUnit}.`;
  if (wasStarved) return { tone: 'bad', text: `${text} At times it had too few modules to run.` };
  return { tone: crashes > 0 ? 'bad' : 'ok', text };
}

export function replayVerdict(result: Replay, { model, system }: Table): ReportVerdict {
  const { outcome, payoff, decisions, firstDifference } = result;
  if (firstDifference) return { tone: 'bad', text: 'The journal differs from what the table decides.' };
  if (model.continuous) return serviceVerdict(result, model.timeUnit);
  const [ending, reward] = [endingOf(result), figure(result.reward)];
  const left = `${figure((ending ?? decisions[decisions.length - 1]).until)} ${model.timeUnit} left`;
  if (outcome === 'crashed') return { tone: 'bad', text: `The mission crashed with ${left}, after earning ${reward}.` };
  const wasStarved = decisions.some(({ state, outcome: earlier }) => state === 'starved' && earlier !== 'complete');
  const shortage = wasStarved ? ' For a time it had too few modules to run.' : '';
  if (ending === undefined) {
    const text = `The record stops with ${left}. The mission had earned ${reward}.${shortage}`;
    return { tone: wasStarved ? 'bad' : 'idle', text };
  }
  if (outcome === 'starved')
    return { tone: 'bad', text: `The mission ended with too few modules, and earned ${reward}.` };
  const isShort = payoff !== undefined && payoff !== system.payoff?.most;
  const text = `The mission was completed, and earned ${reward}${isShort ? ', which is short of its target' : ''}.`;
  return { tone: isShort || wasStarved ? 'warn' : 'ok', text: `${text}${shortage}` };
}

/** Such as `earns 2999.86, and survives 45.1% of missions`. */
function achievementOf(
  { expectedReward, survival, expectedPayoff, averageReward }: MeanFigures,
  { model }: Table,
): string {
  const { goal, timeUnit } = model;
  if (averageReward !== undefined) return `earns ${figure(averageReward)} per ${timeUnit} in the long run`;
  if (goal === undefined || expectedPayoff === undefined)
    return `earns ${figure(expectedReward)} on average, and survives ${percent(survival)} of missions`;
  const payoff = describePayoff(goal, expectedPayoff);
  return goal.atLeast === undefined ? `pays ${payoff} on average` : `meets the goal in ${payoff} of missions`;
}

/** Why a baseline may have the longer bar of reward. */
function aimLines({ model: { goal, survivalReward }, summary: { minSurvival } }: Table): string[] {
  const aims = [
    goal && 'its goal',
    survivalReward && `a reward of ${figure(survivalReward)} for surviving`,
    minSurvival && `a survival of at least ${percent(minSurvival)}`,
  ].filter(Boolean);
  return aims.length > 0 ? [`The table may give up some earnings for ${aims.join(', and ')}.`] : [];
}

/** The best by what the table was planned for. The table itself comes first in `all`. */
function rivalLines(all: readonly MeanFigures[], table: Table): string[] {
  const { model, system } = table;
  const worthOf = (one: MeanFigures): number =>
    (model.goal
      ? one.expectedPayoff
      : (one.averageReward ?? one.expectedReward + system.survivalReward * one.survival)) ?? Number.NaN;
  const [best] = all
    .slice(1)
    .filter((one) => !Number.isNaN(worthOf(one)))
    .sort((a, b) => worthOf(b) - worthOf(a));
  if (best === undefined) return [];
  // The planner has no payoff for the other baselines, so this one is not known to be the best.
  const who = all.some((one) => Number.isNaN(worthOf(one)))
    ? `The baseline ${best.name}`
    : `The best baseline, ${best.name},`;
  return [`${who} ${achievementOf(best, table)}.`, ...aimLines(table)];
}

export function expectationText({ strategies }: Replay, table: Table): string {
  const all = strategies.map(({ name, exact }) => ({ name, ...exact }));
  return [`By its model, the table ${achievementOf(all[0], table)}.`, ...rivalLines(all, table)].join(' ');
}

export function simulationVerdict({ strategies }: Simulation, table: Table): [verdict: ReportVerdict, rival: string] {
  const all = strategies.map(({ name, meanReward, survival, meanPayoff, averageReward }) => {
    return { name, expectedReward: meanReward, survival, expectedPayoff: meanPayoff, averageReward };
  });
  return [{ tone: 'idle', text: `The table ${achievementOf(all[0], table)}.` }, rivalLines(all, table).join(' ')];
}
