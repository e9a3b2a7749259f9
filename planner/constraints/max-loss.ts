/** Drops entries while the loss stays within a bound. Estimates choose which to drop; the evaluator decides how many. */
import type { Progress } from '../../tables/io/progress.js';
import { phaseAbove, type System } from '../../tables/model/system.js';
import type { Figures } from '../../tables/table/table.js';
import { Draft } from '../solve/draft.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import { solve } from '../solve/solve.js';
import { type Solution, solveAtPrice } from './min-survival.js';
import { type RowProfile, RowThinner } from './row-thinner.js';

const GRID_CELLS = 160;

/** Finer near both ends: θ changes fastest near t = 0, and the probabilities at the start of the mission. */
function timeGrid({ missionTime, phases }: System): number[] {
  const shares = Array.from({ length: GRID_CELLS }, (_, k) => (1 - Math.cos((Math.PI * k) / GRID_CELLS)) / 2);
  const times = [...shares.map((share) => share * missionTime), ...phases.map((phase) => phase.to)];
  return [...new Set(times)].sort((a, b) => a - b);
}

function profilesOf({ draft, price }: Solution, progress: Progress): RowProfile[] {
  const { system } = draft.problem;
  const times = timeGrid(system);
  const middles = times.slice(1).map((to, g) => (times[g] + to) / 2);
  const column = (): Float64Array => new Float64Array(middles.length);
  const profiles = draft.rows.map(() => ({ times, probability: column(), theta: column() }));

  const observe = (g: number, probability: Float64Array): void => {
    for (const [m, profile] of profiles.entries()) profile.probability[g] = probability[m];
  };
  evaluateSchedule(system, draft.rows, { progress, samples: { times: middles, observe } });

  let g = 0;
  let earlier = 0;
  const earlierValues = new Float64Array(system.modules + 2);
  const interpolate = (remaining: number, values: Float64Array): void => {
    for (; middles[g] < remaining; g++) {
      const share = (middles[g] - earlier) / (remaining - earlier);
      const { failureRate } = phaseAbove(system, middles[g]);
      for (let m = 1; m <= system.modules; m++) {
        profiles[m].theta[g] = failureRate * (earlierValues[m - 1] + share * (values[m - 1] - earlierValues[m - 1]));
      }
    }
    earlier = remaining;
    earlierValues.set(values);
  };
  solve(draft.problem, { survivalReward: price, progress, observe: interpolate });
  return profiles;
}

/** The smallest acceptable coarsening that bisection finds, if there is one. */
function coarsen(
  solution: Solution,
  isAcceptable: (figures: Figures) => boolean,
  progress: Progress,
): Draft | undefined {
  const { problem } = solution.draft;
  const rows = profilesOf(solution, progress).map((profile, m) => {
    progress('ranking entries', m / problem.system.modules);
    return new RowThinner(solution.draft, m, profile);
  });
  const thresholds = Float64Array.from(new Set(rows.flatMap((row) => row.cost.filter(Number.isFinite)))).sort();
  let best: Draft | undefined;
  for (let low = 0, high = thresholds.length - 1; low <= high; ) {
    progress('dropping entries', 1 - Math.log(high - low + 1) / Math.log(thresholds.length + 1));
    const middle = (low + high + 1) >>> 1;
    const draft = new Draft(problem);
    for (const row of rows) row.write(draft, thresholds[middle]);
    if (isAcceptable(evaluateSchedule(problem.system, draft.rows))) {
      if (best === undefined || draft.entryCount <= best.entryCount) best = draft;
      low = middle + 1;
    } else high = middle - 1;
  }
  return best;
}

export function thin(optimum: Solution, maxLoss: number, minSurvival: number, progress: Progress): Draft {
  const { problem } = optimum.draft;
  const { survivalReward } = problem.system;
  // The second measure keeps a model's survivalReward from being traded away unseen.
  const measures = [(f: Figures) => f.expectedReward, (f: Figures) => f.expectedReward + survivalReward * f.survival];
  const isAcceptable = (figures: Figures): boolean =>
    figures.survival >= minSurvival &&
    measures.every((measure) => measure(figures) >= (1 - maxLoss) * measure(optimum.figures));
  if (!Number.isFinite(optimum.price)) return optimum.draft;

  // A binding survival bound leaves no room to drop anything. So part of the allowed loss first buys a margin.
  const starts = [optimum];
  if (optimum.price > survivalReward) {
    const probe = solveAtPrice(problem, optimum.price * 1.01, progress);
    const lossPerPercent = 1 - probe.figures.expectedReward / optimum.figures.expectedReward;
    for (const share of lossPerPercent > 0 ? [0.15, 0.5] : []) {
      const rise = Math.min(1, (0.01 * share * maxLoss) / lossPerPercent);
      starts.push(solveAtPrice(problem, optimum.price * (1 + rise), progress));
    }
  }
  return starts
    .map((start) => coarsen(start, isAcceptable, progress) ?? optimum.draft)
    .reduce((best, draft) => (draft.entryCount < best.entryCount ? draft : best), optimum.draft);
}
