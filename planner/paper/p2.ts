/** P2: for given cluster counts, the redundant modules that give the least crash weight. Every split is tried. */
import {
  type Configuration,
  classCrashWeight,
  crashWeight,
  rewardRate,
  type TaskClass,
} from '../../tables/model/system.js';
import { frontierOf, type Hull, verticesOf } from '../hulls/hull.js';

/** By the most modules that may be used: the least β of some classes, or Infinity if they do not fit. */
export type LeastWeights = Float64Array;

function mostRedundant(taskClass: TaskClass, n: number, available: number): number {
  return Math.min(n * (taskClass.maxClusterSize - 1), available - n);
}

/** The least β on at most m modules, when a class with n clusters joins the `earlier` ones. */
export function leastWeightWith(earlier: LeastWeights, taskClass: TaskClass, n: number, m: number): number {
  let least = Number.POSITIVE_INFINITY;
  for (let r = 0; r <= mostRedundant(taskClass, n, m) && Number.isFinite(earlier[m - n - r]); r++) {
    least = Math.min(least, earlier[m - n - r] + classCrashWeight(taskClass, n, r));
  }
  return least;
}

/** The least weights of no class, of the first class, of the first two, and so on. */
export function leastWeights(classes: readonly TaskClass[], n: readonly number[], modules: number): LeastWeights[] {
  const stages = [new Float64Array(modules + 1)];
  for (const [i, taskClass] of classes.entries()) {
    stages.push(stages[i].map((_, m) => leastWeightWith(stages[i], taskClass, n[i], m)));
  }
  return stages;
}

function solveP2(classes: readonly TaskClass[], n: readonly number[], m: number): Configuration {
  const stages = leastWeights(classes, n, m);
  const r = n.map(() => 0);
  for (let i = classes.length - 1, left = m; i >= 0; left -= n[i] + r[i], i--) {
    while (stages[i][left - n[i] - r[i]] + classCrashWeight(classes[i], n[i], r[i]) > stages[i + 1][left]) r[i]++;
  }
  return { n, r };
}

/** The hull of the configurations that these cluster counts give on m modules. */
export function hullOfCounts(classes: readonly TaskClass[], counts: readonly (readonly number[])[], m: number): Hull {
  const configurations = counts.map((n) => solveP2(classes, n, m));
  const rho = configurations.map((configuration) => rewardRate(classes, configuration));
  const beta = configurations.map((configuration) => crashWeight(classes, configuration));
  const vertices = verticesOf(rho, beta);
  return { ...frontierOf(rho, beta, vertices), configuration: (vertex) => configurations[vertices[vertex]] };
}
