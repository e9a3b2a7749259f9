/** A0: the most reward, with no regard for safety. Optimal when rewards are concave (Theorem 4). */
import type { TaskClass } from '../../tables/model/system.js';

/** Starts from the minimum clusters, and gives one module after another to the class that `gain` rates highest. */
export function addClusters(
  classes: readonly TaskClass[],
  m: number,
  gain: (n: readonly number[], i: number) => number,
): number[] {
  const n = classes.map((taskClass) => taskClass.minClusters);
  for (let used = n.reduce((a, b) => a + b); used < m; used++) {
    const gains = classes.map((taskClass, i) => (n[i] < taskClass.maxClusters ? gain(n, i) : 0));
    const best = Math.max(...gains);
    if (!(best > 0)) break;
    n[gains.indexOf(best)]++;
  }
  return n;
}

export function marginalReward(taskClass: TaskClass, n: number): number {
  return taskClass.reward[n + 1] - taskClass.reward[n];
}

export function solveA0(classes: readonly TaskClass[], m: number): number[] {
  return addClusters(classes, m, (n, i) => marginalReward(classes[i], n[i]));
}

/** ρ of the cluster counts n. */
export function rewardOfCounts(classes: readonly TaskClass[], n: readonly number[]): number {
  return n.reduce((sum, count, i) => sum + classes[i].reward[count], 0);
}
