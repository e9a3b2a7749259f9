/** Drops entries while the loss stays within a bound. Estimates choose which to drop; the evaluator decides how many. */
import type { Progress } from '../../tables/io/progress.js';
import type { Evaluation, Figures } from '../../tables/table/table.js';
import { type Engine, entryCountOf } from '../solve/engine.js';
import { objectiveOf } from '../solve/evaluate.js';
import { surplusOver } from './floor.js';
import type { FloorSearch } from './min-survival.js';
import { RowThinner } from './row-thinner.js';
import type { Evaluated, Solution } from './solution.js';

/** The shares of the allowed loss that are tried as a margin over the floor. */
const MARGINS = [0.15, 0.5];

/** The smallest acceptable coarsening that bisection finds, if there is one. */
function coarsen(
  engine: Engine,
  solution: Solution,
  isAcceptable: (figures: Evaluation) => boolean,
  progress: Progress,
): Evaluated | undefined {
  const { profile } = solution;
  if (profile === undefined) return undefined;
  const rows = solution.draft.rows.map((_, row, { length }) => {
    progress('ranking entries', row / (length - 1));
    return new RowThinner(engine.appraiser(solution.draft, row), solution, profile, row);
  });
  const thresholds = Float64Array.from(new Set(rows.flatMap((row) => row.cost.filter(Number.isFinite)))).sort();
  let best: Evaluated | undefined;
  for (let low = 0, high = thresholds.length - 1; low <= high; ) {
    progress('dropping entries', 1 - Math.log(high - low + 1) / Math.log(thresholds.length + 1));
    const middle = (low + high + 1) >>> 1;
    const draft = engine.blank();
    for (const row of rows) row.write(draft, thresholds[middle]);
    const figures = engine.evaluate(draft);
    if (isAcceptable(figures)) {
      if (best === undefined || entryCountOf(draft) <= entryCountOf(best.draft)) best = { draft, figures };
      low = middle + 1;
    } else high = middle - 1;
  }
  return best;
}

export function thin(
  engine: Engine,
  optimum: Solution,
  maxLoss: number,
  search: FloorSearch | undefined,
  progress: Progress,
): Evaluated {
  const { survivalReward } = engine.system;
  // The second measure keeps a model's survivalReward from being traded away unseen.
  const measures = [(f: Figures) => f.expectedReward, (f: Figures) => objectiveOf(f, survivalReward)];
  const isAcceptable = (figures: Evaluation): boolean =>
    (search === undefined || surplusOver(search.floor, figures) >= 0) &&
    measures.every((measure) => measure(figures) >= (1 - maxLoss) * measure(optimum.figures));
  // A floor that binds leaves no room to drop anything. So part of the allowed loss first buys a margin over it.
  const starts = new Set([optimum, ...MARGINS.flatMap((share) => search?.withMargin(share * maxLoss) ?? [])]);
  return [...starts]
    .flatMap((start) => coarsen(engine, start, isAcceptable, progress) ?? [])
    .reduce((best, next) => (entryCountOf(next.draft) < entryCountOf(best.draft) ? next : best), optimum);
}
