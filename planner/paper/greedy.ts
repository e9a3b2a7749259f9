/**
 * A1: for a given θ, add the cluster that raises ρ − β·θ most, until none does. The paper runs it at points of a time
 * partition and refines where the answers differ. Time enters only through θ, so the partition here is of θ itself.
 */
import { exceeds, type HullMethod } from '../hulls/hull.js';
import { addClusters, marginalReward, rewardOfCounts } from './a0.js';
import { hullOfCounts, type LeastWeights, leastWeights } from './p2.js';

export const greedyHulls: HullMethod = (classes, modules, progress) => {
  const fewest = classes.map((taskClass) => taskClass.minClusters);
  const solved = new Map<string, LeastWeights>();
  const rhoOf = (n: readonly number[]): number => rewardOfCounts(classes, n);

  return Array.from({ length: modules + 1 }, (_, m) => {
    progress((m / modules) ** 3);
    const betaOf = (n: readonly number[]): number => {
      const key = String.fromCharCode(...n);
      if (!solved.has(key)) solved.set(key, leastWeights(classes, n, modules)[classes.length]);
      return (solved.get(key) as LeastWeights)[m];
    };
    if (!Number.isFinite(betaOf(fewest))) return undefined;
    const solveA1 = (theta: number): number[] =>
      addClusters(
        classes,
        m,
        (n, i) => marginalReward(classes[i], n[i]) - theta * (betaOf(n.with(i, n[i] + 1)) - betaOf(n)),
      );

    const between = (rich: number[], safe: number[]): number[][] => {
      if (!exceeds(betaOf(rich), betaOf(safe))) return [];
      const n = solveA1(Math.max(0, rhoOf(rich) - rhoOf(safe)) / (betaOf(rich) - betaOf(safe)));
      const isNew = exceeds(betaOf(rich), betaOf(n)) && exceeds(betaOf(n), betaOf(safe));
      return isNew ? [...between(rich, n), n, ...between(n, safe)] : [n];
    };
    const richest = solveA1(0);
    return hullOfCounts(classes, [richest, ...between(richest, fewest), fewest], m);
  });
};
