/** What a strategy would have made of the failures of one history. */
import { type Contender, runnerOf, type StrategyName, serviceFiguresOf } from '../../planner/baselines/index.js';
import type { Table } from '../../tables/table/table.js';
import type { History } from './history.js';

export interface Score {
  readonly name: StrategyName;
  /** What the strategy would have earned, had it survived these failures. */
  readonly reward: number;
  /** The strategy's chance of surviving them. */
  readonly survival: number;
  readonly payoff?: number;
  /** For a continuous model: over this time, with the crashes that it could expect of these failures. */
  readonly averageReward?: number;
  /** The planner's figures, over all missions and not this one. */
  readonly exact: Contender['figures'];
}

/** The average reward of a continuous model's history, if it covers any time. */
export function averageOver({ decisions }: History, table: Table, reward: number, crashes: number): number | undefined {
  const { continuous } = table.system;
  const time = decisions[0].remaining - decisions[decisions.length - 1].until;
  if (continuous === undefined || !(time > 0)) return undefined;
  return serviceFiguresOf(continuous, { time, starvedTime: 0, reward, crashes }).averageReward;
}

/** The reward, and each decision's crash probability at its end. */
function runThrough(contender: Contender, history: History): { reward: number; risks: number[] } {
  const { decisions, reward } = history;
  if (contender.name === 'optimal') return { reward, risks: decisions.map((decision) => decision.crashProbability) };
  const runner = runnerOf(contender);
  const risks = decisions.map(({ m, cause, remaining, until }, k) => {
    if (m !== decisions[k - 1]?.m || cause === 'set-remaining') runner.enter(m, remaining);
    runner.runTo(until);
    return m > 0 ? runner.crashProbability : 0;
  });
  return { reward: runner.reward, risks };
}

export function scoreOf(contender: Contender, history: History, table: Table): Score {
  const { reward, risks } = runThrough(contender, history);
  let [survival, crashes] = [1, 0];
  for (const [k, { state }] of history.decisions.entries()) {
    const losses = history.losses[k + 1] ?? 0;
    survival *= state === 'starved' && table.kind.horizon.hasEnd ? 0 : (1 - risks[k]) ** losses;
    crashes += risks[k] * losses;
  }
  const averageReward = averageOver(history, table, reward, crashes);
  const { name, figures } = contender;
  return { name, reward, survival, ...(averageReward !== undefined && { averageReward }), exact: figures };
}
