/** The configurations of A(RS): start from A0's, and find each next one by P3, over all cluster counts. */
import type { TaskClass } from '../../tables/model/system.js';
import { exceeds, type HullMethod } from '../hulls/hull.js';
import { rewardOfCounts, solveA0 } from './a0.js';
import { hullOfCounts, type LeastWeights, leastWeights, leastWeightWith } from './p2.js';

/** How many vectors n fit on m modules. */
export function countVectors(classes: readonly TaskClass[], m: number): number {
  let ways = new Array<number>(m + 1).fill(1);
  for (const { minClusters, maxClusters } of classes) {
    const fewer = ways;
    ways = fewer.map((_, most) => {
      let sum = 0;
      for (let n = minClusters; n <= Math.min(maxClusters, most); n++) sum += fewer[most - n];
      return sum;
    });
  }
  return ways[m];
}

/** Every vector n that fits on m modules, with its reward rate and its β from P2. */
function listAll(
  classes: readonly TaskClass[],
  m: number,
): { counts: Uint16Array; rho: Float64Array; beta: Float64Array } {
  const total = countVectors(classes, m);
  const [counts, rho, beta] = [
    new Uint16Array(total * classes.length),
    new Float64Array(total),
    new Float64Array(total),
  ];
  const n = new Uint16Array(classes.length);
  let listed = 0;
  const extend = (i: number, left: number, reward: number, earlier: LeastWeights): void => {
    const taskClass = classes[i];
    for (n[i] = taskClass.minClusters; n[i] <= Math.min(taskClass.maxClusters, left); n[i]++) {
      if (i < classes.length - 1) {
        const weights = earlier.map((_, most) => leastWeightWith(earlier, taskClass, n[i], most));
        extend(i + 1, left - n[i], reward + taskClass.reward[n[i]], weights);
      } else {
        counts.set(n, listed * classes.length);
        rho[listed] = reward + taskClass.reward[n[i]];
        beta[listed++] = leastWeightWith(earlier, taskClass, n[i], m);
      }
    }
  };
  extend(0, m, 0, new Float64Array(m + 1));
  return { counts, rho, beta };
}

/** P3: of the safer configurations, the one that gives up the least reward for its safety (Theorem 3). */
function solveP3(rho: Float64Array, beta: Float64Array, rhoNow: number, betaNow: number): number | undefined {
  let best: number | undefined;
  let leastRatio = Number.POSITIVE_INFINITY;
  for (let p = 0; p < rho.length; p++) {
    if (!exceeds(betaNow, beta[p])) continue;
    const ratio = (rhoNow - rho[p]) / (betaNow - beta[p]);
    if (ratio < leastRatio) [best, leastRatio] = [p, ratio];
  }
  return best;
}

export const enumeratedHulls: HullMethod = (classes, modules, progress) =>
  Array.from({ length: modules + 1 }, (_, m) => {
    progress((m / modules) ** (classes.length + 1));
    const { counts, rho, beta } = listAll(classes, m);
    if (rho.length === 0) return undefined;
    const first = solveA0(classes, m);
    const firstRho = rewardOfCounts(classes, first);
    const sequence = [first];
    let next = solveP3(rho, beta, firstRho, leastWeights(classes, first, m)[classes.length][m]);
    for (; next !== undefined; next = solveP3(rho, beta, rho[next], beta[next])) {
      sequence.push([...counts.subarray(next * classes.length, (next + 1) * classes.length)]);
    }
    return hullOfCounts(classes, sequence, m);
  });
