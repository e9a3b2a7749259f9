import { InputError, quote } from '../tables/io/input-error.js';
import { checkModel } from '../tables/model/model.js';
import type { Model } from '../tables/model/model-schema.js';
import { systemOf } from '../tables/model/system.js';
import { scheduleOf } from '../tables/table/schedule.js';
import { type Figures, type Method, Table } from '../tables/table/table.js';
import { thin } from './constraints/max-loss.js';
import { solveForSurvival } from './constraints/min-survival.js';
import { exactHulls } from './hulls/exact-hulls.js';
import type { HullMethod } from './hulls/hull.js';
import { checkAssumptions } from './paper/assumptions.js';
import { enumeratedHulls } from './paper/enumerate.js';
import { greedyHulls } from './paper/greedy.js';
import type { Draft } from './solve/draft.js';
import { evaluateSchedule } from './solve/evaluate.js';
import { problemOf } from './solve/problem.js';
import { solve } from './solve/solve.js';

export interface PlanOptions {
  /** Default `exact`. The other two are the paper's own algorithms. */
  method?: Method;
  /** The least probability of surviving the mission. */
  minSurvival?: number;
  /** The fraction of the expected reward that may be given up for fewer entries. */
  maxLoss?: number;
  /** Told what is being done, and how much of that is finished, from 0 to 1. */
  progress?: (stage: string, fraction: number) => void;
  /** Told where the model breaks an assumption of the method. */
  warn?: (message: string) => void;
}

export const HULL_METHODS: Record<Method, HullMethod> = {
  exact: exactHulls,
  enumerate: enumeratedHulls,
  greedy: greedyHulls,
};

/** Compiles a model into a table. Throws an InputError for a model or an option that cannot be used. */
export function plan(source: Model, options: PlanOptions = {}): Table {
  const { method = 'exact', minSurvival, maxLoss, progress = () => {}, warn = () => {} } = options;
  if (!Object.hasOwn(HULL_METHODS, method)) throw new InputError(`${quote(method)} is not a planning method.`);
  for (const [name, value = 0] of Object.entries({ minSurvival, maxLoss })) {
    if (!(value >= 0 && value <= 1)) throw new InputError(`${name} must be from 0 to 1, not ${quote(value)}.`);
  }
  const model = checkModel(source);
  const system = systemOf(model);
  if (method !== 'exact') checkAssumptions(method, system, warn);
  const problem = problemOf(system, HULL_METHODS[method], progress);

  const tableOf = (draft: Draft, notes: Partial<Table['summary']>): Table => {
    const strategy = draft.toStrategy();
    const figures = evaluateSchedule(system, scheduleOf(system, strategy), { progress });
    return new Table(model, strategy, { method, ...figures, ...notes });
  };
  if (minSurvival === undefined && maxLoss === undefined) {
    return tableOf(solve(problem, { survivalReward: system.survivalReward, progress }), {});
  }
  const bound = minSurvival === undefined ? {} : { minSurvival };
  const best = solveForSurvival(problem, minSurvival ?? 0, progress);
  if (maxLoss === undefined) return tableOf(best.draft, bound);
  const optimum = { ...best.figures, entries: best.draft.toStrategy().from.length };
  return tableOf(thin(best, maxLoss, minSurvival ?? 0, progress), { ...bound, maxLoss, optimum });
}

/** The true expected reward and survival probability of a table under its model. */
export function evaluate(table: Table): Figures {
  return evaluateSchedule(table.system, scheduleOf(table.system, table.strategy));
}
