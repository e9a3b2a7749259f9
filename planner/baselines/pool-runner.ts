/** A strategy with pools, run along a given path of rows. */
import type { Load } from '../../tables/pools/allocation.js';
import type { LoadRow, PoolSchedule } from '../../tables/pools/pool-schedule.js';
import { lastBelow } from '../../tables/table/strategy.js';
import type { Contender } from './baselines.js';

export class PoolRunner {
  /** Earned so far. */
  reward = 0;

  readonly #schedule: PoolSchedule;
  readonly #isPassive: boolean;
  #row: LoadRow;
  #entry = 0;
  #remaining = 0;

  constructor({ schedule, isPassive }: Pick<Contender<PoolSchedule>, 'schedule' | 'isPassive'>) {
    this.#schedule = schedule;
    this.#isPassive = isPassive;
    this.#row = schedule[0];
  }

  /** Of the entry that was run last. Undefined if that is lost. */
  get load(): Load | undefined {
    return this.#row.loads[this.#entry];
  }

  /** The remaining time at which that entry gives way, or −∞. */
  get nextSwitch(): number {
    return this.#isPassive || this.#entry === 0 ? Number.NEGATIVE_INFINITY : this.#row.from[this.#entry];
  }

  /** After a change of row, or of the clock. */
  enter(row: number, remaining: number): void {
    this.#row = this.#schedule[row];
    this.#remaining = remaining;
    this.#entry = lastBelow(this.#row.from, remaining);
  }

  runTo(remaining: number): void {
    for (; remaining <= this.nextSwitch; this.#entry--) this.#earnUntil(this.nextSwitch);
    this.#earnUntil(remaining);
  }

  #earnUntil(remaining: number): void {
    this.reward += (this.load?.rho ?? 0) * (this.#remaining - remaining);
    this.#remaining = remaining;
  }
}
