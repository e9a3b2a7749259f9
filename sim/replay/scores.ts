/** What a strategy would have made of the failures of one history. */
import {
  type Comparison,
  type Contender,
  PoolRunner,
  runnerOf,
  type StrategyName,
  serviceFiguresOf,
} from '../../planner/baselines/index.js';
import { phaseAt } from '../../tables/model/system.js';
import { sumOf } from '../../tables/pools/lattice.js';
import type { PoolRows } from '../../tables/pools/pool-rows.js';
import type { PoolSchedule } from '../../tables/pools/pool-schedule.js';
import type { Table } from '../../tables/table/table.js';
import type { History } from './history.js';
import { baselineSurvivals } from './joint-failures.js';

export interface Score {
  readonly name: StrategyName;
  /** What the strategy would have earned, had it survived these failures. */
  readonly reward: number;
  /** The strategy's chance of surviving them. */
  readonly survival: number;
  readonly payoff?: number;
  /** For a continuous model: over this time, with the crashes that it could expect of these failures. */
  readonly averageReward?: number;
  /** How many those are. */
  readonly expectedCrashes?: number;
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

interface ScoredRun {
  readonly reward: number;
  /** By decision: the crash probability at its end. */
  readonly risks: readonly number[];
  /** With pools, by decision: that of each failure that ended it, where the modules are known. */
  readonly ownRisks?: readonly (readonly number[] | undefined)[];
}

function runThrough(contender: Contender, history: History): ScoredRun {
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

/** How likely a failure is to be fatal depends on the module's pool. */
function runThroughPools(
  contender: Contender<PoolSchedule>,
  history: History,
  table: Table,
  rows: PoolRows,
): ScoredRun {
  const { decisions } = history;
  const isTable = contender.name === 'optimal';
  const runner = new PoolRunner(contender);
  let before: number | undefined;
  const ownRisks = decisions.map(({ pools, cause, remaining, until, crashProbability }, k) => {
    const row = rows.rowFor(pools);
    const isEntered = row === before && cause !== 'set-remaining';
    before = row;
    if (row === undefined) return undefined;
    if (isTable || !isEntered) runner.enter(row, remaining);
    // The table's own decision held until the failure, and its switch is the next decision.
    if (!isTable) runner.runTo(until);
    const { load } = runner;
    const lost = history.lost.get(k + 1);
    if (lost === undefined || !lost.every((id) => table.hasModule(id))) return undefined;
    // The mission may have run another table then.
    const entry = isTable ? table.kind.entryAt(row, remaining, 0) : undefined;
    if (entry && (entry.lost || entry.crashProbability !== crashProbability)) return undefined;
    return lost.map((id) => (load ? rows.riskOf(id, row, load, phaseAt(rows.system, until)) : 0));
  });
  const risks = decisions.map(({ crashProbability }) => crashProbability);
  return { reward: isTable ? history.reward : runner.reward, risks, ownRisks };
}

/** For each decision that a joint failure ended. All its risk goes to the first, which was in force when it came. */
function survivalsTogether(
  contender: Omit<Contender, 'schedule'>,
  table: Table,
  history: History,
): Map<number, number> {
  const { joints, decisions } = history;
  const survivals =
    contender.name === 'optimal'
      ? joints.all.map(({ survival }) => survival)
      : baselineSurvivals(contender, table, joints, decisions);
  const byDecision = new Map<number, number>();
  for (const [g, { before, last }] of joints.all.entries()) {
    const survival = survivals[g];
    for (let k = before; survival !== undefined && k < last; k++) byDecision.set(k, k === before ? survival : 1);
  }
  return byDecision;
}

/** The table comes first. */
export function scoresOf(comparison: Comparison, history: History): Score[] {
  const { table } = comparison;
  const runs = comparison.poolRows
    ? comparison.contenders.map((contender) => runThroughPools(contender, history, table, comparison.poolRows))
    : comparison.contenders.map((contender) => runThrough(contender, history));
  return comparison.contenders.map((contender, c) => {
    const { name, figures } = contender;
    const { reward, risks, ownRisks } = runs[c];
    const together = survivalsTogether(contender, table, history);
    let [survival, crashes] = [1, 0];
    for (const [k, { state }] of history.decisions.entries()) {
      const joint = together.get(k);
      const [own, losses] = [joint === undefined ? ownRisks?.[k] : [1 - joint], history.losses[k + 1] ?? 0];
      const covered = own?.reduce((product, risk) => product * (1 - risk), 1) ?? (1 - risks[k]) ** losses;
      survival *= state === 'starved' && table.kind.horizon.hasEnd ? 0 : covered;
      crashes += own ? sumOf(own) : risks[k] * losses;
    }
    const averageReward = averageOver(history, table, reward, crashes);
    return {
      name,
      reward,
      survival,
      ...(averageReward !== undefined && { averageReward, expectedCrashes: crashes }),
      exact: figures,
    };
  });
}
