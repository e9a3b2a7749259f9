/** A table and the baselines that it is measured against. */

import type { Progress } from '../../tables/io/progress.js';
import { scheduleOf } from '../../tables/table/schedule.js';
import type { Table } from '../../tables/table/table.js';
import { exactHulls } from '../hulls/exact-hulls.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import { type Problem, problemOf } from '../solve/problem.js';
import { baselinesOf, type Contender, exactOf, type Omission } from './baselines.js';

export interface Comparison {
  readonly table: Table;
  /** Undefined without the baselines. */
  readonly problem: Problem | undefined;
  /** The table comes first. */
  readonly contenders: readonly Contender[];
  readonly omitted: readonly Omission[];
}

export function comparisonOf(table: Table, options: { baselines?: boolean; progress?: Progress }): Comparison {
  const { system, strategy, summary, goalMap } = table;
  const schedule = scheduleOf(system, strategy);
  const contenders: Contender[] = [{ name: 'optimal', schedule, goalMap, isPassive: false, figures: exactOf(summary) }];
  if (options.baselines === false) return { table, problem: undefined, contenders, omitted: [] };
  if (goalMap) {
    const figures = exactOf({ ...evaluateSchedule(system, schedule), expectedPayoff: summary.ordinaryPayoff });
    contenders.push({ name: 'ordinary', schedule, isPassive: false, figures });
  }
  const problem = problemOf(system, exactHulls, options.progress);
  const { baselines, omitted } = baselinesOf(problem);
  return { table, problem, contenders: [...contenders, ...baselines], omitted };
}

export function omissionNotes({ omitted }: Comparison): string[] {
  return omitted.map(({ name, reason }) => `Left out ${name}: ${reason}`);
}
