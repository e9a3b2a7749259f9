/** A table and the baselines that it is measured against. */

import type { Progress } from '../../tables/io/progress.js';
import type { PoolRows } from '../../tables/pools/pool-rows.js';
import { type PoolSchedule, poolScheduleOf } from '../../tables/pools/pool-schedule.js';
import { type Schedule, scheduleOf } from '../../tables/table/schedule.js';
import { Table } from '../../tables/table/table.js';
import { exactHulls } from '../hulls/exact-hulls.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import { type Problem, problemOf } from '../solve/problem.js';
import { baselinesOf, type Contender, exactOf, makersOf, type Omission } from './baselines.js';
import { poolMakersOf } from './pool-baselines.js';

interface Compared<S> {
  readonly table: Table;
  /** Undefined without the baselines, and with pools. */
  readonly problem?: Problem;
  /** The table comes first. */
  readonly contenders: readonly Contender<S>[];
  readonly omitted: readonly Omission[];
}

export type PlainComparison = Compared<Schedule> & { readonly poolRows?: undefined };
export type PoolComparison = Compared<PoolSchedule> & { readonly poolRows: PoolRows };
export type Comparison = PlainComparison | PoolComparison;

interface Options {
  baselines?: boolean;
  progress?: Progress;
}

function ownOf(table: Table): Omit<Contender, 'schedule'> {
  return { name: 'optimal', strategy: () => table.strategy, isPassive: false, figures: exactOf(table.summary) };
}

function poolComparisonOf(table: Table, poolRows: PoolRows, options: Options): PoolComparison {
  const schedule = poolScheduleOf(poolRows, table.strategy);
  const own = { ...ownOf(table), schedule };
  if (options.baselines === false) return { table, poolRows, contenders: [own], omitted: [] };
  const { baselines, omitted } = baselinesOf(table.system, poolMakersOf(poolRows.system, options.progress));
  return { table, poolRows, contenders: [own, ...baselines], omitted };
}

export function comparisonOf(table: Table, options: Options): Comparison {
  const { system, strategy, summary, goalMap, poolRows } = table;
  if (poolRows) return poolComparisonOf(table, poolRows, options);
  const schedule = scheduleOf(system, strategy);
  const contenders: Contender[] = [{ ...ownOf(table), schedule, goalMap }];
  if (options.baselines === false) return { table, contenders, omitted: [] };
  if (goalMap) {
    const figures = exactOf({ ...evaluateSchedule(system, schedule), expectedPayoff: summary.ordinaryPayoff });
    contenders.push({ ...ownOf(table), name: 'ordinary', schedule, figures });
  }
  const problem = problemOf(system, exactHulls, options.progress);
  const { baselines, omitted } = baselinesOf(system, makersOf(problem));
  return { table, problem, contenders: [...contenders, ...baselines], omitted };
}

/** The contender as a table, whose lookups give its configurations. */
export function tableFor({ name, strategy }: Omit<Contender, 'schedule'>, table: Table): Table {
  return name === 'optimal' ? table : new Table(table.model, strategy(), table.summary);
}

export function omissionNotes({ omitted }: Comparison): string[] {
  return omitted.map(({ name, reason }) => `Left out ${name}: ${reason}`);
}
