/**
 * A rent for each pool's modules and for power, at which the classes together want about what the row has. Any rents of
 * 0 or more bound the best configuration from above, and good ones bound it tightly. So nothing here can make a plan
 * wrong: it can only make the search slow.
 *
 * They are the duals of the linear programme in which a class may mix its options. The revised simplex method solves
 * that, with each class's best option as the next column, and carries its basis from one set of prices to the next.
 */
import type { ClassOptions } from './class-options.js';
import type { PoolPrices } from './prices.js';
import type { PoolStage } from './stage.js';

const PIVOTS_PER_CONSTRAINT = 20;
const LEAST_PIVOT = 1e-9;
/** A column must gain this share of the worth at stake. */
const LEAST_GAIN = 1e-9;

/** Its constraints are the pools, the budget, and then for each class that its mix sums to 1. */
interface BasisColumn {
  rho: number;
  readonly beta: Float64Array;
  readonly entries: Float64Array;
  /** A slack is what is left unused. An artificial column stands in for a class until that has an option. */
  kind: 'option' | 'slack' | 'artificial';
}

export class Rents {
  /** By pool, with the rent for its power. */
  readonly byPool: Float64Array;
  /** The rent for all that the row has. */
  total = 0;

  readonly #stage: PoolStage;
  readonly #classes: readonly ClassOptions[];
  /** By pool, as shares of the highest. All are 0 without a budget. */
  readonly #powers: readonly number[];
  readonly #budget: number;
  readonly #basis: BasisColumn[];
  readonly #inverse: Float64Array[];
  readonly #amounts: Float64Array;
  readonly #duals: Float64Array;
  readonly #direction: Float64Array;
  #entering: BasisColumn;
  #counts: readonly number[] = [];

  constructor(stage: PoolStage, classes: readonly ClassOptions[]) {
    const { pools } = stage.system;
    const { powerBudget } = stage.phase;
    const size = pools.length + 1 + classes.length;
    const vector = (): Float64Array => new Float64Array(size);
    const column = (): BasisColumn => ({
      rho: 0,
      beta: new Float64Array(pools.length),
      entries: vector(),
      kind: 'slack',
    });
    const unit = Number.isFinite(powerBudget) ? Math.max(...pools.map(({ power }) => power)) : 0;
    this.#stage = stage;
    this.#classes = classes;
    this.#powers = pools.map(({ power }) => unit && power / unit);
    this.#budget = unit && powerBudget / unit;
    this.byPool = new Float64Array(pools.length);
    this.#basis = Array.from({ length: size }, column);
    this.#inverse = Array.from({ length: size }, vector);
    [this.#amounts, this.#duals, this.#direction, this.#entering] = [vector(), vector(), vector(), column()];
  }

  enter(counts: readonly number[]): void {
    this.#counts = counts;
    this.#amounts.fill(1).set([...counts, this.#budget]);
    for (const [j, column] of this.#basis.entries()) {
      clear(column, j > counts.length ? 'artificial' : 'slack');
      this.#inverse[j].fill(0)[j] = 1;
    }
  }

  /** Leaves every class priced at the rents that it settles on. */
  settle(prices: PoolPrices): void {
    for (let pivots = PIVOTS_PER_CONSTRAINT * this.#basis.length; ; pivots--) {
      this.#setDuals(prices);
      const isSlackEntering = pivots > 0 && this.#chooseSlack();
      if (isSlackEntering && this.#pivot()) continue;
      for (const options of this.#classes) options.price(prices, this.byPool);
      if (pivots <= 0 || !this.#chooseOption() || !this.#pivot()) return;
    }
  }

  #setDuals(prices: PoolPrices): void {
    const { byPool } = this;
    const { length } = byPool;
    const duals = this.#duals.fill(0);
    for (let j = 0; j < duals.length; j++) {
      const { rho, beta, entries, kind } = this.#basis[j];
      if (kind === 'slack') continue;
      let worth = kind === 'artificial' ? -this.#prohibitive(prices) : rho;
      for (let k = 0; k < length; k++) worth -= prices[k] * beta[k] + prices[length + k] * entries[k];
      const row = this.#inverse[j];
      if (worth !== 0) for (let c = 0; c < duals.length; c++) duals[c] += worth * row[c];
    }
    const ofPower = Math.max(0, duals[length]);
    this.total = ofPower * this.#budget;
    for (let k = 0; k < length; k++) {
      const ofModule = Math.max(0, duals[k]);
      byPool[k] = ofModule + ofPower * this.#powers[k];
      this.total += ofModule * this.#counts[k];
    }
  }

  #prohibitive(prices: PoolPrices): number {
    const worst = (k: number): number => prices[k] + Math.abs(prices[this.byPool.length + k]);
    return 100 * this.#counts.reduce((sum, count, k) => sum + count * worst(k), this.#stage.rewardScale);
  }

  get #leastGain(): number {
    let atStake = this.total;
    for (let c = this.byPool.length + 1; c < this.#duals.length; c++) atStake += Math.abs(this.#duals[c]);
    return LEAST_GAIN * atStake;
  }

  /** A negative rent means that something is better left unused. */
  #chooseSlack(): boolean {
    const leastGain = this.#leastGain;
    for (let c = 0; c <= this.byPool.length; c++) {
      if (this.#duals[c] >= -leastGain) continue;
      clear(this.#entering, 'slack').entries[c] = 1;
      return true;
    }
    return false;
  }

  #chooseOption(): boolean {
    const { length } = this.byPool;
    let [chosen, most] = [-1, this.#leastGain];
    for (let i = 0; i < this.#classes.length; i++) {
      const gain = this.#classes[i].best - this.#duals[length + 1 + i];
      if (gain > most) [chosen, most] = [i, gain];
    }
    if (chosen < 0) return false;
    const column = clear(this.#entering, 'option');
    const { beta, entries } = column;
    column.rho = this.#classes[chosen].describeBest(beta, entries);
    for (let k = 0; k < length; k++) entries[length] += entries[k] * this.#powers[k];
    entries[length + 1 + chosen] = 1;
    return true;
  }

  /** Returns false if no column can make room for the entering one. */
  #pivot(): boolean {
    const [inverse, amounts, direction] = [this.#inverse, this.#amounts, this.#direction];
    const { entries } = this.#entering;
    const { length } = direction;
    let [leaving, amount] = [-1, Number.POSITIVE_INFINITY];
    for (let j = 0; j < length; j++) {
      let rate = 0;
      for (let c = 0; c < length; c++) rate += inverse[j][c] * entries[c];
      direction[j] = rate;
      // Of equals the last goes, since the artificial columns come last.
      if (rate > LEAST_PIVOT && amounts[j] / rate <= amount) [leaving, amount] = [j, amounts[j] / rate];
    }
    if (leaving < 0) return false;
    const pivotRow = inverse[leaving];
    for (let c = 0; c < length; c++) pivotRow[c] /= direction[leaving];
    for (let j = 0; j < length; j++) {
      amounts[j] = j === leaving ? amount : Math.max(0, amounts[j] - amount * direction[j]);
      if (j !== leaving) for (let c = 0; c < length; c++) inverse[j][c] -= direction[j] * pivotRow[c];
    }
    [this.#basis[leaving], this.#entering] = [this.#entering, this.#basis[leaving]];
    return true;
  }
}

function clear(column: BasisColumn, kind: BasisColumn['kind']): BasisColumn {
  column.rho = 0;
  column.kind = kind;
  column.beta.fill(0);
  column.entries.fill(0);
  return column;
}
