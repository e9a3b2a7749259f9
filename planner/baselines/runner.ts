/** A strategy run along a given path of m, with no modules or messages: only its reward and its risk. */

import { lastBelow } from '../../tables/table/strategy.js';
import { MapRunner } from '../goal/map-runner.js';
import type { Contender } from './baselines.js';

export interface StrategyRunner {
  /** Earned so far. */
  reward: number;
  /** Of the entry that was run last. */
  readonly j: number;
  readonly crashProbability: number;
  /** After a change of m, or of the clock. */
  enter(m: number, remaining: number): void;
  runTo(remaining: number): void;
}

export function runnerOf(contender: Pick<Contender, 'schedule' | 'isPassive' | 'goalMap'>): StrategyRunner {
  return contender.goalMap ? new MapRunner(contender.goalMap) : new RowRunner(contender);
}

class RowRunner implements StrategyRunner {
  reward = 0;

  readonly #isPassive: boolean;
  readonly #rowStart: Int32Array;
  readonly #from: Float64Array;
  readonly #rho: Float64Array;
  readonly #beta: Float64Array;
  /** The reward of staying in the row from an entry's switch time down to 0. */
  readonly #below: Float64Array;
  #m = 0;
  #entry = 0;
  #remaining = 0;

  constructor({ schedule, isPassive }: Pick<Contender, 'schedule' | 'isPassive'>) {
    this.#isPassive = isPassive;
    this.#rowStart = new Int32Array(schedule.length + 1);
    for (const [m, row] of schedule.entries()) this.#rowStart[m + 1] = this.#rowStart[m] + row.from.length;
    const column = (name: 'from' | 'rho' | 'beta'): Float64Array =>
      Float64Array.from(schedule.flatMap((row) => row[name]));
    [this.#from, this.#rho, this.#beta] = [column('from'), column('rho'), column('beta')];
    this.#below = new Float64Array(this.#from.length);
    for (let e = 1; e < this.#from.length; e++) {
      if (this.#from[e] > 0)
        this.#below[e] = this.#below[e - 1] + this.#rho[e - 1] * (this.#from[e] - this.#from[e - 1]);
    }
  }

  get j(): number {
    return this.#entry - this.#rowStart[this.#m] + 1;
  }

  get crashProbability(): number {
    return this.#beta[this.#entry] / this.#m;
  }

  enter(m: number, remaining: number): void {
    this.#m = m;
    this.#remaining = remaining;
    this.#entry = this.#search(this.#rowStart[m + 1] - 1, remaining);
  }

  runTo(remaining: number): void {
    const was = this.#entry;
    const now = this.#isPassive || this.#from[was] < remaining ? was : this.#search(was, remaining);
    if (now === was) this.reward += this.#rho[was] * (this.#remaining - remaining);
    else {
      const toEndThen = this.#below[was] + this.#rho[was] * (this.#remaining - this.#from[was]);
      this.reward += toEndThen - this.#below[now] - this.#rho[now] * (remaining - this.#from[now]);
    }
    this.#entry = now;
    this.#remaining = remaining;
  }

  #search(high: number, remaining: number): number {
    return lastBelow(this.#from, remaining, this.#rowStart[this.#m], high);
  }
}
