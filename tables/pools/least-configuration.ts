/**
 * Whether the classes' minimum clusters can be run at all. A set of pools is a bit mask here. By Hall's theorem they can
 * be filled unless some set has fewer modules than the classes that run nowhere else need.
 */
import type { TaskClass } from '../model/system.js';
import { sumOf } from './lattice.js';
import { mostPowerIn, type Pool, type PoolPhase } from './pool-system.js';

/** These classes run only on these pools, and need more modules than those have. */
export interface Shortage {
  readonly classes: readonly number[];
  readonly pools: readonly number[];
  readonly needed: number;
}

/** As much of a phase as says what must run. */
interface Demand extends Pick<PoolPhase, 'runsOn' | 'powerBudget'> {
  readonly classes: readonly Pick<TaskClass, 'minClusters' | 'minClusterSize'>[];
}

export class LeastConfiguration {
  readonly #phase: Demand;
  readonly #powers: readonly number[];
  /** By class: the modules that it needs, and the set that it runs on. */
  readonly #needs: readonly number[];
  readonly #sets: readonly number[];
  /** By set: what the classes need that run nowhere else. */
  readonly #confined: readonly number[];

  constructor({ pools }: { readonly pools: readonly Pick<Pool, 'power'>[] }, phase: Demand) {
    this.#phase = phase;
    this.#powers = pools.map(({ power }) => power);
    this.#needs = phase.classes.map(({ minClusters, minClusterSize }) => minClusters * minClusterSize);
    this.#sets = phase.runsOn.map((some) => sumOf(some.map((k) => 1 << k)));
    this.#confined = Array.from({ length: 1 << pools.length }, (_, set) =>
      sumOf(this.#classesWithin(set).map((i) => this.#needs[i])),
    );
  }

  /** With no module at all a mission is lost, even if no class needs one. */
  fits(counts: readonly number[]): boolean {
    return sumOf(counts) > 0 && this.#lacking(counts).count === 0 && this.power(counts) <= mostPowerIn(this.#phase);
  }

  shortage(counts: readonly number[]): Shortage | undefined {
    const { set, count } = this.#lacking(counts);
    if (count === 0) return undefined;
    const pools = counts.flatMap((_, k) => (set & (1 << k) ? k : []));
    return { classes: this.#classesWithin(set), pools, needed: this.#confined[set] };
  }

  /** The least that it draws, if there is no shortage. The thriftiest pools fill all the places that they can. */
  power(counts: readonly number[]): number {
    const admitted = counts.map(() => 0);
    let [power, open] = [0, sumOf(this.#needs)];
    for (const k of [...counts.keys()].sort((a, b) => this.#powers[a] - this.#powers[b])) {
      admitted[k] = counts[k];
      const { count } = this.#lacking(admitted);
      power += (open - count) * this.#powers[k];
      open = count;
    }
    return power;
  }

  #classesWithin(set: number): number[] {
    return this.#needs.flatMap((need, i) => (need > 0 && (this.#sets[i] & ~set) === 0 ? i : []));
  }

  /** The places that stay empty at best, and the smallest set that shows it. */
  #lacking(counts: readonly number[]): { set: number; count: number } {
    const worst = { set: 0, count: 0 };
    for (let set = 0; set < this.#confined.length; set++) {
      let count = this.#confined[set];
      for (let k = 0; k < counts.length; k++) if (set & (1 << k)) count -= counts[k];
      if (count > worst.count) [worst.set, worst.count] = [set, count];
    }
    return worst;
  }
}
