/** A configuration with pools: the paper's n and r, and where each class's modules come from. */
import { type Configuration, rewardRate, runsOf } from '../model/system.js';
import type { PoolPhase, PoolSystem } from './pool-system.js';

/**
 * A class's clusters have at most two sizes. With K pools, item i × K + k of each list counts the modules of pool k in
 * class i's clusters of that size. Clusters that are all alike count as the smaller.
 */
export interface Allocation extends Configuration {
  readonly larger: readonly number[];
  readonly smaller: readonly number[];
}

/** What the equations need of an allocation. */
export interface Load {
  readonly rho: number;
  /** By pool: the sum of crash(size) over its modules in clusters, and their number. */
  readonly beta: readonly number[];
  readonly used: readonly number[];
}

/** So many clusters of one size, and by pool, their modules. */
export interface Group {
  readonly size: number;
  readonly count: number;
  readonly modules: readonly number[];
}

/** A strategy stores pairs. Those of the classes come first, and then the larger and smaller of each class and pool. */
export function pairsOf({ n, r, larger, smaller }: Allocation): Configuration {
  return { n: [...n, ...larger], r: [...r, ...smaller] };
}

export function allocationOf({ n, r }: Configuration, classCount: number): Allocation {
  const cut = classCount;
  return { n: n.slice(0, cut), r: r.slice(0, cut), larger: n.slice(cut), smaller: r.slice(cut) };
}

/** The clusters of class i, largest first. */
export function groupsOf(allocation: Allocation, i: number): Group[] {
  const poolCount = allocation.larger.length / allocation.n.length;
  return runsOf(allocation, i).map(({ size, count }, g, runs) => {
    const list = g < runs.length - 1 ? allocation.larger : allocation.smaller;
    return { size, count, modules: list.slice(i * poolCount, (i + 1) * poolCount) };
  });
}

export function loadOf({ classes, failureRates }: PoolPhase, allocation: Allocation): Load {
  const { n, r, larger, smaller } = allocation;
  const [beta, used] = [failureRates.map(() => 0), failureRates.map(() => 0)];
  for (let i = 0; i < classes.length; i++) {
    if (n[i] === 0) continue;
    const { clusterWeight } = classes[i];
    const size = 1 + Math.floor(r[i] / n[i]);
    for (let k = 0, at = i * beta.length; k < beta.length; k++, at++) {
      beta[k] += (smaller[at] * clusterWeight[size]) / size;
      if (larger[at] > 0) beta[k] += (larger[at] * clusterWeight[size + 1]) / (size + 1);
      used[k] += smaller[at] + larger[at];
    }
  }
  return { rho: rewardRate(classes, allocation), beta, used };
}

export function powerOf({ pools }: PoolSystem, { used }: Load): number {
  return pools.reduce((sum, { power }, k) => sum + power * used[k], 0);
}

/** How many modules' worth of failures a pool has: those in use count whole, and spares by their dormancy. */
export function failingOf(healthy: number, used: number, dormancy: number): number {
  return used + dormancy * (healthy - used);
}

/** The chance that the next failure is fatal. If no module can fail, all are taken to be as likely to. */
export function crashProbabilityOf(phase: PoolPhase, counts: readonly number[], load: Load): number {
  let [fatal, all, weight, modules] = [0, 0, 0, 0];
  for (const [k, rate] of phase.failureRates.entries()) {
    fatal += rate * load.beta[k];
    all += rate * failingOf(counts[k], load.used[k], phase.dormancies[k]);
    weight += load.beta[k];
    modules += counts[k];
  }
  return all > 0 ? fatal / all : weight / modules;
}
