/** What a configuration leaves unused loses its rent: the idle modules, and the rest of the power budget. */
import { mostPowerIn } from '../../tables/pools/pool-system.js';
import type { PoolStage } from './stage.js';

export class Leftovers {
  readonly #stage: PoolStage;
  /** For each vector of modules that could be used, with the last pool counting fastest. */
  readonly #idle: Int32Array;
  readonly #power: Float64Array;
  readonly #rent: Float64Array;
  #counts: readonly number[] = [];

  constructor(stage: PoolStage) {
    const { rowCount } = stage.system.lattice;
    this.#stage = stage;
    this.#idle = new Int32Array(rowCount);
    [this.#power, this.#rent] = [new Float64Array(rowCount), new Float64Array(rowCount)];
  }

  enter(counts: readonly number[]): void {
    this.#counts = counts;
    const length = this.#sumUp(
      this.#rent,
      counts.map(() => 1),
    );
    for (let at = 0; at < length; at++) this.#idle[at] = this.#rent[length - 1] - this.#rent[at];
    this.#sumUp(
      this.#power,
      this.#stage.system.pools.map(({ power }) => power),
    );
  }

  /** Sets the least loss for each number of idle modules. `rents` are by pool, and `total` is that of all the row has. */
  find(losses: Float64Array, rents: Float64Array, total: number): void {
    const idle = this.#idle;
    const mostPower = mostPowerIn(this.#stage.phase);
    const length = this.#sumUp(this.#rent, rents);
    losses.fill(Number.POSITIVE_INFINITY, 0, idle[0] + 1);
    for (let at = 0; at < length; at++) {
      const loss = total - this.#rent[at];
      if (loss < losses[idle[at]] && this.#power[at] <= mostPower) losses[idle[at]] = Math.max(0, loss);
    }
  }

  /** Returns the number of vectors. */
  #sumUp(sums: Float64Array, byPool: ArrayLike<number>): number {
    let length = 1;
    sums[0] = 0;
    for (let k = byPool.length - 1; k >= 0; k--) {
      const end = length * (this.#counts[k] + 1);
      for (let at = length; at < end; at++) sums[at] = sums[at - length] + byPool[k];
      length = end;
    }
    return length;
  }
}
