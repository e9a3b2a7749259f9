/** The probability of each m in a mission still alive, carried forward in time while the configurations stay fixed. */
import type { Chain } from './chain.js';
import { march, Sdirk } from './sdirk.js';

/** Rows at the edges with less than this share of the probability are dropped. */
const NEGLIGIBLE = 1e-20;
/** Expected jumps in one series. More would underflow its first weight. */
const JUMPS_PER_SERIES = 32;
/** Beyond this many expected jumps, implicit steps are cheaper. */
const STIFF_JUMPS = 4000;

export class Occupancy {
  /** By m. Zero outside low…high. */
  readonly probability: Float64Array;
  /** Expected so far. */
  reward = 0;
  low: number;
  high: number;

  #term: Float64Array;
  #nextTerm: Float64Array;

  constructor(modules: number) {
    const vector = (): Float64Array => new Float64Array(modules + 2);
    [this.probability, this.#term, this.#nextTerm] = [vector(), vector(), vector()];
    this.probability[modules] = 1;
    this.low = this.high = modules;
  }

  get total(): number {
    let total = 0;
    for (let m = this.low; m <= this.high; m++) total += this.probability[m];
    return total;
  }

  loseBelow(minModules: number): void {
    this.probability.fill(0, 0, minModules);
    this.low = Math.max(this.low, minModules);
    this.high = Math.max(this.high, minModules);
  }

  /** Whether no probability worth counting can get to row m within `duration`. */
  isOutOfReach(chain: Chain, m: number, duration: number): boolean {
    const jumps = chain.fastest * duration;
    const distance = Math.max(this.low - m, m - this.high);
    return (m > this.high && !chain.hasRepair) || distance > 8 * Math.sqrt(jumps) + 2 * jumps + 12;
  }

  advance(chain: Chain, duration: number): void {
    const jumps = chain.fastest * duration;
    if (jumps > STIFF_JUMPS) {
      this.#integrate(chain, duration);
      return;
    }
    const series = Math.max(1, Math.ceil(jumps / JUMPS_PER_SERIES));
    for (let k = 0; k < series; k++) this.#uniformise(chain, duration / series);
  }

  #integrate(chain: Chain, duration: number): void {
    const sdirk = new Sdirk(chain, 'probabilities');
    march(chain, duration, (_done, h) => {
      const error = sdirk.attempt(this.probability, h);
      if (error <= 1) {
        this.probability.set(sdirk.next);
        this.reward += sdirk.earned;
      }
      return error;
    });
    [this.low, this.high] = [chain.first, chain.last];
  }

  /** Jensen's series: a Poisson mixture of powers of a stochastic matrix, with no term negative. */
  #uniformise(chain: Chain, duration: number): void {
    const { down, up, kill, rho, first, last } = chain;
    const { probability } = this;
    const jumps = chain.fastest * duration;
    const perRate = chain.fastest > 0 ? 1 / chain.fastest : 0;
    let [term, nextTerm] = [this.#term, this.#nextTerm];
    let { low, high } = this;
    let weight = Math.exp(-jumps);
    let rewardRates = 0;
    for (let m = low; m <= high; m++) {
      term[m] = probability[m];
      rewardRates += rho[m] * term[m];
      probability[m] *= weight;
    }
    // Given k jumps, each of the k + 1 states passed through lasts an equal share of the time on average.
    let meanRewardRate = weight * rewardRates;
    for (let k = 1; k <= jumps || weight * jumps > 1e-17 * k; k++) {
      weight *= jumps / k;
      if (low > first) low--;
      if (high < last && up[high] > 0) high++;
      for (let m = low; m <= high; m++) {
        const inflow = down[m + 1] * term[m + 1] + up[m - 1] * term[m - 1];
        const value = term[m] + perRate * (inflow - (down[m] + kill[m] + up[m]) * term[m]);
        nextTerm[m] = value;
        probability[m] += weight * value;
        rewardRates += rho[m] * value;
      }
      meanRewardRate += (weight * rewardRates) / (k + 1);
      [term, nextTerm] = [nextTerm, term];
    }
    this.reward += duration * meanRewardRate;
    term.fill(0, low, high + 1);
    nextTerm.fill(0, low, high + 1);
    [this.low, this.high] = [low, high];
    const negligible = Math.max(NEGLIGIBLE * this.total, 1e-290);
    while (this.low < this.high && probability[this.low] < negligible) probability[this.low++] = 0;
    while (this.high > this.low && probability[this.high] < negligible) probability[this.high--] = 0;
  }
}
