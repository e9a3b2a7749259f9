/** What one strategy makes of many missions. */

import type { Payoff } from '../../tables/model/payoff.js';

const MOST_KEPT_REWARDS = 1_000_000;

export interface Tallied {
  readonly meanReward: number;
  readonly standardError: number;
  readonly survival: number;
  readonly survivalStandardError: number;
  /** Given if the table has a goal. */
  readonly meanPayoff?: number;
  readonly payoffStandardError?: number;
  /** The reward's percentiles, over at most the first million missions. */
  readonly quantiles: Readonly<Record<'p5' | 'p25' | 'p50' | 'p75' | 'p95', number>>;
}

/** For a service, which has no missions. */
export const NO_TALLY: Tallied = {
  meanReward: Number.NaN,
  standardError: Number.NaN,
  survival: Number.NaN,
  survivalStandardError: Number.NaN,
  quantiles: { p5: Number.NaN, p25: Number.NaN, p50: Number.NaN, p75: Number.NaN, p95: Number.NaN },
};

/** Welford's running mean and variance. */
class Mean {
  count = 0;
  value = 0;
  #squares = 0;

  get standardError(): number {
    return Math.sqrt(this.#squares / (this.count - 1) / this.count);
  }

  add(sample: number): void {
    const deviation = sample - this.value;
    this.value += deviation / ++this.count;
    this.#squares += deviation * (sample - this.value);
  }
}

export class Tally {
  readonly #payoff: Payoff | undefined;
  readonly #kept: Float64Array;
  readonly #rewards = new Mean();
  readonly #payoffs = new Mean();
  #survivors = 0;

  constructor(missions: number, payoff: Payoff | undefined) {
    this.#payoff = payoff;
    this.#kept = new Float64Array(Math.min(missions, MOST_KEPT_REWARDS));
  }

  record(reward: number, hasSurvived: boolean): void {
    const { count } = this.#rewards;
    if (count < this.#kept.length) this.#kept[count] = reward;
    this.#rewards.add(reward);
    if (this.#payoff) this.#payoffs.add(this.#payoff.of(reward, hasSurvived));
    if (hasSurvived) this.#survivors++;
  }

  summary(): Tallied {
    const { count, value, standardError } = this.#rewards;
    const sorted = this.#kept.sort();
    const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1];
    const survival = this.#survivors / count;
    return {
      ...(this.#payoff && { meanPayoff: this.#payoffs.value, payoffStandardError: this.#payoffs.standardError }),
      meanReward: value,
      standardError,
      survival,
      survivalStandardError: Math.sqrt((survival * (1 - survival)) / count),
      quantiles: { p5: at(0.05), p25: at(0.25), p50: at(0.5), p75: at(0.75), p95: at(0.95) },
    };
  }
}
