/**
 * The best strategy that reconfigures only at failures, for a model with one phase and no repair.
 *
 * A configuration chosen at time t is kept for an expected time A, until the next failure or the end, and is worth
 * ρ·A + (m − β)·λ·C, where C is the worth of row m − 1 averaged over when that failure comes. So it too is a hull
 * vertex: the one at θ = λ·C / A. The rows are found from the bottom up, on a grid of times.
 */
import type { Figures } from '../../tables/table/table.js';
import { type Hull, vertexAt } from '../hulls/hull.js';
import { Draft } from '../solve/draft.js';
import type { Problem } from '../solve/problem.js';

/** Times are spaced as squares, since all changes fastest near t = 0. */
const GRID_CELLS = 16_384;

/** Across a cell of length h: the chance of a failure, the mean time until it or the end, and the weight of the near end. */
export function cellOf(rate: number, h: number): { fails: number; stay: number; nearWeight: number } {
  const fails = -Math.expm1(-rate * h);
  const stay = rate * h > 0 ? fails / rate : h;
  // The weights are exact for a row below that is linear across the cell.
  return { fails, stay, nearWeight: rate * h > 1e-5 ? 1 - stay / h : fails / 2 };
}

/** In the result, an entry is looked up at the start and at each failure, and kept until the next. */
export function solveOnFailure(problem: Problem): { draft: Draft; figures: Figures } {
  const { modules, missionTime, survivalReward, crashOffset, phases } = problem.system;
  const [phase] = phases;
  const times = Float64Array.from({ length: GRID_CELLS + 1 }, (_, k) => missionTime * (k / GRID_CELLS) ** 2);
  const draft = new Draft(problem);
  // Row m − 1 by time, overwritten by row m as the sweep passes.
  const reward = new Float64Array(times.length);
  const survival = new Float64Array(times.length);

  for (let m = 0; m < phase.minModules; m++) draft.add(m, phase, 0, 0);
  for (let m = phase.minModules; m <= modules; m++) {
    const { rho, beta, slope } = problem.hull(phase, m) as Hull;
    const rate = m * phase.failureRate;
    let [rewardBelow, survivalBelow] = [0, survival[0]];
    let [rewardAfterFailure, survivalAfterFailure, unfailed, expectedStay] = [0, 0, 1, 0];
    let theta = phase.failureRate * survivalReward * survival[0];
    let vertex = vertexAt(slope, theta);
    draft.add(m, phase, 0, vertex);
    survival[0] = 1;

    for (let k = 1; k <= GRID_CELLS; k++) {
      const h = times[k] - times[k - 1];
      const { fails, stay, nearWeight } = cellOf(rate, h);
      rewardAfterFailure += fails * (rewardBelow - rewardAfterFailure) + nearWeight * (reward[k] - rewardBelow);
      survivalAfterFailure +=
        fails * (survivalBelow - survivalAfterFailure) + nearWeight * (survival[k] - survivalBelow);
      expectedStay += unfailed * stay;
      unfailed *= 1 - fails;
      [rewardBelow, survivalBelow] = [reward[k], survival[k]];

      const earlierTheta = theta;
      theta = (rewardAfterFailure + survivalReward * survivalAfterFailure) / (m * expectedStay);
      for (const best = vertexAt(slope, theta); vertex !== best; ) {
        const next = vertex + Math.sign(best - vertex);
        const share = (slope[Math.min(vertex, next)] - earlierTheta) / (theta - earlierTheta);
        draft.add(m, phase, times[k - 1] + share * h, next);
        vertex = next;
      }
      const covered = 1 - (beta[vertex] + crashOffset) / m;
      reward[k] = rho[vertex] * expectedStay + covered * rewardAfterFailure;
      survival[k] = unfailed + covered * survivalAfterFailure;
    }
  }
  return { draft, figures: { expectedReward: reward[GRID_CELLS], survival: survival[GRID_CELLS] } };
}
