/** The hulls of one class by itself, for each exact number of modules that it may use. */
import { classCrashWeight, classRewardRate, type TaskClass } from '../../tables/model/system.js';
import { AnySizeHulls } from './any-sizes.js';
import { type ClassHulls, type Frontier, frontierOf, verticesOf } from './hull.js';

function evenHull(taskClass: TaskClass, used: number): { frontier: Frontier; clusters: number[] } | undefined {
  const fewest = Math.max(taskClass.minClusters, Math.ceil(used / taskClass.maxClusterSize));
  const most = Math.min(taskClass.maxClusters, Math.floor(used / taskClass.minClusterSize));
  if (fewest > most) return undefined;
  const rho = new Float64Array(most - fewest + 1);
  const beta = new Float64Array(rho.length);
  for (let n = most; n >= fewest; n--) {
    rho[most - n] = classRewardRate(taskClass, n, used - n);
    beta[most - n] = classCrashWeight(taskClass, n, used - n);
  }
  const vertices = verticesOf(rho, beta);
  return { frontier: frontierOf(rho, beta, vertices), clusters: vertices.map((p) => most - p) };
}

export function classHullsOf(taskClass: TaskClass, modules: number): ClassHulls {
  if (taskClass.hasAnySizes) return new AnySizeHulls(taskClass, modules);
  // A table needs few of these hulls, so they are worked out again and not all kept.
  const clusters: (number[] | undefined)[] = [];
  return {
    frontier: (used) => evenHull(taskClass, used)?.frontier,
    share(used, vertex) {
      clusters[used] ??= evenHull(taskClass, used)?.clusters;
      return { n: (clusters[used] as number[])[vertex] };
    },
  };
}
