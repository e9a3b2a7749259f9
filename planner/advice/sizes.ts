/** The paper's even spread is best only where size × crash(size) is convex. For a small model, this finds its cost. */
import { figure, percent } from '../../tables/io/format.js';
import { InputError, type Warn } from '../../tables/io/input-error.js';
import type { Model } from '../../tables/model/model-schema.js';
import { systemOf } from '../../tables/model/system.js';
import type { Figures } from '../../tables/table/table.js';
import type { Floor } from '../constraints/floor.js';
import { optimumOf } from '../constraints/min-survival.js';
import { Solver } from '../constraints/solution.js';
import { exactHulls } from '../hulls/exact-hulls.js';
import { objectiveOf } from '../solve/evaluate.js';
import { hullEngineOf } from '../solve/hull-engine.js';
import { type Problem, problemOf, sizeOf } from '../solve/problem.js';
import { evaluateService, solveService } from '../solve/service.js';

const SMALL = { modules: 64, size: 64 ** 2 * 16 };
const WORTH_SAYING = 0.01;
const CURE = 'Add "clusterSizes: any" to the model to allow them.';

/** Undefined if the model is not small, has any sizes already or has pools, or if they make no plan. */
function withAnySizes<T>(model: Model, solve: (problem: Problem) => T): T | undefined {
  if (model.clusterSizes === 'any' || model.pools) return undefined;
  const system = systemOf({ ...model, clusterSizes: 'any' });
  if (system.modules > SMALL.modules || sizeOf(system) > SMALL.size) return undefined;
  try {
    return solve(problemOf(system, exactHulls));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function warnOfGap(achieved: number, possible: number, counting: string, warn: Warn): void {
  if (possible <= 0 || possible - achieved <= WORTH_SAYING * possible) return;
  warn(
    `Even clusters leave ${percent(Number((1 - achieved / possible).toPrecision(2)))} behind: they earn ` +
      `${figure(achieved)}, and uneven ones ${figure(possible)}${counting}. ${CURE}`,
  );
}

/** `even` is undefined if no even plan holds the floor. */
export function adviseOnSizes(model: Model, floor: Floor | undefined, even: Figures | undefined, warn: Warn): void {
  const any = withAnySizes(
    model,
    (problem) => optimumOf(new Solver(hullEngineOf(problem), { isProfiled: false }), floor, () => {}).best.figures,
  );
  if (any === undefined) return;
  if (even === undefined) {
    warn(`Clusters of uneven sizes could hold this floor. ${CURE}`);
    return;
  }
  const { survivalReward = 0 } = model;
  const [achieved, possible] = [even, any].map((figures) => objectiveOf(figures, survivalReward));
  warnOfGap(achieved, possible, survivalReward > 0 ? ', with the survivalReward' : '', warn);
}

export function adviseOnSizesOfService(model: Model, averageReward: number, warn: Warn): void {
  const any = withAnySizes(model, (problem) => evaluateService(problem.system, solveService(problem).rows));
  if (any) warnOfGap(averageReward, any.averageReward, `, per ${model.timeUnit}`, warn);
}
