/**
 * What one class could do in a row, if it had the modules to itself and paid a rent for each. It then takes every module
 * from the pool that is cheapest for that size of cluster, so its best is quick to find. Its *options* are all the ways
 * to run it that fall short of that best by no more than a given loss.
 */
import { classRewardRate, type TaskClass } from '../../tables/model/system.js';
import { mostPowerIn } from '../../tables/pools/pool-system.js';
import type { PoolPrices } from './prices.js';
import type { PoolStage } from './stage.js';

/** So many modules in n clusters. */
export interface ClassShape {
  readonly n: number;
  readonly modules: number;
  /** Against the class's best. For a shape alone, this is with every module from the cheapest pool. */
  readonly loss: number;
}

export interface Option extends ClassShape {
  /** By pool. */
  readonly used: readonly number[];
  readonly rho: number;
  /** Of crashes and wear, without the rent. */
  readonly cost: number;
  readonly power: number;
}

/** Adds to the cost of an option. */
export type Penalty = (i: number, n: number, used: readonly number[]) => number;

export interface Terms {
  readonly prices: PoolPrices;
  /** By pool. */
  readonly rents: Float64Array;
  readonly penalty?: Penalty;
}

export class ClassOptions {
  /** Set by `price`: the most that the class is worth after its rent. */
  best = 0;

  readonly #stage: PoolStage;
  readonly #i: number;
  readonly #class: TaskClass;
  readonly #mostPower: number;
  /** By cluster size: crash(size), the cheapest pool, and all that a module of that pool costs. */
  readonly #crash: Float64Array;
  readonly #cheapest: Int32Array;
  readonly #moduleCost: Float64Array;
  #counts: readonly number[] = [];
  /** The pools that can serve the class in this row, and their healthy modules. */
  #open: number[] = [];
  #available = 0;
  #bestShape = { n: 0, modules: 0 };

  constructor(stage: PoolStage, i: number) {
    this.#stage = stage;
    this.#i = i;
    this.#class = stage.phase.classes[i];
    this.#mostPower = mostPowerIn(stage.phase);
    this.#crash = Float64Array.from(this.#class.clusterWeight, (weight, size) => size && weight / size);
    this.#cheapest = new Int32Array(this.#crash.length);
    this.#moduleCost = new Float64Array(this.#crash.length);
  }

  enter(counts: readonly number[]): void {
    const { system, phase } = this.#stage;
    this.#counts = counts;
    this.#open = phase.runsOn[this.#i].filter((k) => counts[k] > 0 && system.pools[k].power <= this.#mostPower);
    this.#available = this.#open.reduce((sum, k) => sum + counts[k], 0);
  }

  /** `rents` are by pool. */
  price(prices: PoolPrices, rents: Float64Array): void {
    const { minClusters, maxClusters, minClusterSize, maxClusterSize } = this.#class;
    const available = this.#available;
    for (let size = minClusterSize; size <= maxClusterSize && size <= available; size++) {
      let least = Number.POSITIVE_INFINITY;
      for (const k of this.#open) {
        const cost = prices[k] * this.#crash[size] + prices[rents.length + k] + rents[k];
        if (cost >= least) continue;
        least = cost;
        this.#cheapest[size] = k;
      }
      this.#moduleCost[size] = least;
    }
    let best = minClusters > 0 ? Number.NEGATIVE_INFINITY : 0;
    const shape = this.#bestShape;
    shape.n = shape.modules = 0;
    // The worth of n clusters is straight in their modules, between those counts that make the clusters all alike.
    for (let n = Math.max(1, minClusters); n <= maxClusters && n * minClusterSize <= available; n++) {
      for (let size = minClusterSize; size <= maxClusterSize; size++) {
        const modules = Math.min(n * size, available);
        const worth = this.#worth(n, modules);
        if (worth > best) {
          best = worth;
          shape.n = n;
          shape.modules = modules;
        }
        if (modules === available) break;
      }
    }
    this.best = best;
  }

  /** Adds the best's crash weights and modules to these, by pool, and returns its reward rate. */
  describeBest(beta: Float64Array, used: Float64Array): number {
    const { n, modules } = this.#bestShape;
    if (n === 0) return 0;
    const smaller = Math.floor(modules / n);
    const inLarger = (modules % n) * (smaller + 1);
    for (let size = smaller; size <= smaller + Math.sign(inLarger); size++) {
      const count = size > smaller ? inLarger : modules - inLarger;
      beta[this.#cheapest[size]] += count * this.#crash[size];
      used[this.#cheapest[size]] += count;
    }
    return classRewardRate(this.#class, n, modules - n);
  }

  /** Those that lose at most so much. This and the methods below go by the last `price`. */
  shapesWithin(allowed: number): ClassShape[] {
    const { minClusters, maxClusters, minClusterSize, maxClusterSize } = this.#class;
    const { best } = this;
    const shapes: ClassShape[] = minClusters === 0 && best <= allowed ? [{ n: 0, modules: 0, loss: best }] : [];
    for (let n = Math.max(1, minClusters); n <= maxClusters; n++) {
      const most = Math.min(n * maxClusterSize, this.#available);
      let before = n * minClusterSize <= most ? this.#worth(n, n * minClusterSize) : 0;
      for (let low = n * minClusterSize; low <= most; low += n) {
        const after = this.#worth(n, Math.min(low + n, most));
        const end = best - Math.max(before, after) <= allowed ? Math.min(low + n - 1, most) : 0;
        for (let modules = low; modules <= end; modules++) {
          const loss = best - this.#worth(n, modules);
          if (loss <= allowed) shapes.push({ n, modules, loss });
        }
        before = after;
      }
    }
    return shapes;
  }

  /** Adds the ways to fill the shape from the pools that lose at most so much. */
  addOptions(options: Option[], shape: ClassShape, allowed: number, { prices, rents, penalty }: Terms): void {
    const { n, modules } = shape;
    const { pools } = this.#stage.system;
    const rho = classRewardRate(this.#class, n, modules - n);
    const used = this.#counts.map(() => 0);
    this.#open.sort((k, l) => prices[l] - prices[k] || k - l);
    this.#split(modules, allowed - shape.loss, this.#surcharges(n, modules, prices, rents), used, () => {
      let rent = 0;
      let power = 0;
      for (const k of this.#open) {
        rent += rents[k] * used[k];
        power += pools[k].power * used[k];
      }
      const cost = this.#deal(n, modules, used, prices) + (penalty?.(this.#i, n, used) ?? 0);
      const loss = this.best - (rho - cost - rent);
      if (loss <= allowed && power <= this.#mostPower)
        options.push({ n, modules, used: used.slice(), rho, cost, power, loss });
    });
  }

  /** By pool, the option's modules that go into its larger clusters. */
  inLarger({ n, modules, used }: Option, prices: PoolPrices): number[] {
    const larger = used.map(() => 0);
    this.#deal(n, modules, used, prices, larger);
    return larger;
  }

  #worth(n: number, modules: number): number {
    const size = Math.floor(modules / n);
    const larger = modules - n * size;
    const { reward, efficiency } = this.#class;
    let cost = (n - larger) * size * this.#moduleCost[size];
    if (larger > 0) cost += larger * (size + 1) * this.#moduleCost[size + 1];
    return (efficiency ? classRewardRate(this.#class, n, modules - n) : reward[n]) - cost;
  }

  /** In the order of the open pools: the least that a module of each costs more than the cheapest. */
  #surcharges(n: number, modules: number, prices: PoolPrices, rents: Float64Array): number[] {
    const smaller = n && Math.floor(modules / n);
    const larger = n && Math.ceil(modules / n);
    return this.#open.map((k) => {
      const ofSmaller = prices[k] * this.#crash[smaller] - this.#moduleCost[smaller];
      const ofLarger = prices[k] * this.#crash[larger] - this.#moduleCost[larger];
      return Math.max(0, Math.min(ofSmaller, ofLarger) + prices[rents.length + k] + rents[k]);
    });
  }

  /** Visits each way to draw so many modules from the open pools whose surcharges stay within `slack`. */
  #split(modules: number, slack: number, surcharges: number[], used: number[], visit: () => void): void {
    const open = this.#open;
    const draw = (depth: number, wanted: number, left: number, available: number): void => {
      if (depth === open.length) {
        visit();
        return;
      }
      const healthy = this.#counts[open[depth]];
      const most = Math.min(wanted, healthy);
      for (let count = Math.max(0, wanted - available + healthy); count <= most; count++) {
        if (count * surcharges[depth] > left) break;
        used[open[depth]] = count;
        draw(depth + 1, wanted - count, left - count * surcharges[depth], available - healthy);
      }
      used[open[depth]] = 0;
    };
    draw(0, modules, slack, this.#available);
  }

  /** Returns the cost. The safer size takes the pools whose crashes cost most, which come first among the open ones. */
  #deal(n: number, modules: number, used: readonly number[], prices: PoolPrices, larger?: number[]): number {
    if (n === 0) return 0;
    const size = Math.floor(modules / n);
    const inLarger = (modules - n * size) * (size + 1);
    const ofSmaller = this.#crash[size];
    const ofLarger = this.#crash[inLarger > 0 ? size + 1 : size];
    const isLargerSafer = ofLarger <= ofSmaller;
    let safePlaces = isLargerSafer ? inLarger : modules - inLarger;
    let cost = 0;
    for (const k of this.#open) {
      const safe = Math.min(used[k], safePlaces);
      const count = isLargerSafer ? safe : used[k] - safe;
      safePlaces -= safe;
      cost += prices[k] * (count * ofLarger + (used[k] - count) * ofSmaller) + prices[used.length + k] * used[k];
      if (larger) larger[k] = count;
    }
    return cost;
  }
}
