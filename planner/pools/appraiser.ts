/** For thinning. A stretch of a row takes whichever of its own entries is best at its mean prices. */
import { phaseAbove } from '../../tables/model/system.js';
import type { Appraiser } from '../solve/engine.js';
import type { PoolDraft } from './draft.js';
import { costOf, newPrices, type PoolCandidate, type PoolPrices, setPrices } from './prices.js';
import type { PoolStage } from './stage.js';

export class PoolAppraiser implements Appraiser<PoolDraft> {
  readonly #stages: readonly PoolStage[];
  readonly #draft: PoolDraft;
  readonly #row: number;
  /** By cell: its start, and the entry that it lies in. */
  readonly #from: number[] = [];
  readonly #entry: number[] = [];
  /** Summed over the cells before each one: the time, and after it each price weighted by the time. */
  readonly #sums: number[];
  readonly #prices: PoolPrices;

  constructor(stages: readonly PoolStage[], draft: PoolDraft, row: number) {
    this.#stages = stages;
    this.#draft = draft;
    this.#row = row;
    this.#prices = newPrices(stages[0]);
    this.#sums = [0, ...this.#prices];
  }

  addCell(from: number, j: number, time: number, values: Float64Array): boolean {
    const { system } = this.#draft;
    const phase = phaseAbove(system, from);
    const prices = setPrices(this.#prices, this.#stages[system.phases.indexOf(phase)], this.#row, values);
    for (const factor of [1, ...prices])
      this.#sums.push(this.#sums[this.#sums.length - prices.length - 1] + time * factor);
    this.#from.push(from);
    this.#entry.push(j);
    return from > phase.from;
  }

  worth(start: number, end: number): number {
    return this.#best(start, end).worth;
  }

  rewardRate(start: number, end: number): number {
    return this.#best(start, end).candidate?.rho ?? 0;
  }

  write(draft: PoolDraft, start: number, end: number): void {
    draft.add(this.#row, this.#from[start], this.#best(start, end).candidate);
  }

  #best(start: number, end: number): { candidate?: PoolCandidate; worth: number } {
    const [sums, prices] = [this.#sums, this.#prices];
    const [low, high] = [start * (prices.length + 1), end * (prices.length + 1)];
    for (let d = 0; d < prices.length; d++) prices[d] = sums[high + 1 + d] - sums[low + 1 + d];
    const { loads } = this.#draft.rows[this.#row];
    let [candidate, most]: [PoolCandidate | undefined, number] = [undefined, 0];
    for (let j = this.#entry[start]; j <= this.#entry[end - 1]; j++) {
      const load = loads[j];
      const worth = load ? load.rho * (sums[high] - sums[low]) - costOf(load, prices) : 0;
      if (candidate === undefined || worth > most) [candidate, most] = [load, worth];
    }
    return { candidate, worth: most };
  }
}
