/** What `plan` and `evaluate` need of a model with pools. */
import { InputError } from '../../tables/io/input-error.js';
import type { Model } from '../../tables/model/model-schema.js';
import type { PoolRows } from '../../tables/pools/pool-rows.js';
import { poolScheduleOf } from '../../tables/pools/pool-schedule.js';
import { poolSystemOf } from '../../tables/pools/pool-system.js';
import type { Strategy } from '../../tables/table/strategy.js';
import type { Evaluation, Method } from '../../tables/table/table.js';
import { evaluatePools } from './evaluate.js';
import { evaluatePoolService } from './service.js';
import { checkPoolSize } from './size.js';
import { type PoolStage, stagesOf } from './stage.js';

/** Throws an InputError if the model cannot be planned in this way. */
export function stagesToPlan(model: Model, method: Method): PoolStage[] {
  if (method !== 'exact') {
    throw new InputError(`--method ${method} is the paper's, whose modules are all alike. With pools, leave it out.`);
  }
  const system = poolSystemOf(model);
  checkPoolSize(system);
  return stagesOf(system);
}

export function evaluatePoolTable(rows: PoolRows, strategy: Strategy): Evaluation {
  const evaluate = rows.system.continuous ? evaluatePoolService : evaluatePools;
  return evaluate(stagesOf(rows.system), poolScheduleOf(rows, strategy));
}
