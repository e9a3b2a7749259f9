/** The baselines of a model with pools. */
import { InputError } from '../../tables/io/input-error.js';
import type { Progress } from '../../tables/io/progress.js';
import type { PoolSchedule } from '../../tables/pools/pool-schedule.js';
import type { PoolSystem } from '../../tables/pools/pool-system.js';
import { boldestOf, type PoolDraft, steadiestOf } from '../pools/draft.js';
import { safestOf } from '../pools/engine.js';
import { evaluatePools } from '../pools/evaluate.js';
import { evaluatePoolService } from '../pools/service.js';
import { stagesOf } from '../pools/stage.js';
import type { Makers } from './baselines.js';
import { solvePoolsOnFailure } from './pool-on-failure.js';

export function poolMakersOf(system: PoolSystem, progress: Progress = () => {}): Makers<PoolSchedule> {
  const stages = stagesOf(system);
  const evaluate = system.continuous ? evaluatePoolService : evaluatePools;
  const evaluated = (draft: PoolDraft) => ({ draft, figures: evaluate(stages, draft.rows) });
  return {
    'on-failure'() {
      if (system.phases[0].dormancies.every((dormancy) => dormancy === 1))
        return solvePoolsOnFailure(stages[0], progress);
      throw new InputError('the best such strategy is computed only for models with no dormancy.');
    },
    'max-reward': () => evaluated(boldestOf(stages)),
    'max-safety': () => evaluated(system.continuous ? steadiestOf(stages) : safestOf(stages, progress)),
  };
}
