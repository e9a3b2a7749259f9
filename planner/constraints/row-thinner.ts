/** One row, made coarser. The cost of giving up a switch is the worth lost by joining the stretches on either side of it. */
import FlatQueue from 'flatqueue';
import type { AnyDraft, Appraiser } from '../solve/engine.js';
import type { Profile, Solution } from './solution.js';

/** Rows that a mission hardly ever sees still get a sensible configuration. */
const LEAST_PROBABILITY = 1e-9;
const POLISH_ROUNDS = 4;

/** Its cells are the row cut at its switch times and at the grid's times. */
export class RowThinner {
  /** By cell: the cost at which the switch at its start is given up. Infinite where it must stay. */
  readonly cost: number[] = [];

  readonly #appraiser: Appraiser;
  /** The time expected in the row, summed over the cells before each one. */
  readonly #time = [0];
  /** The cell that starts at a splice, if any does. */
  readonly #splice: number = -1;

  constructor(appraiser: Appraiser, { draft, splicedAt }: Solution, profile: Profile, row: number) {
    const { times, probability, samples } = profile;
    const switches = draft.rows[row].from;
    this.#appraiser = appraiser;
    for (let from = 0, j = 0, g = 0; g < times.length - 1; ) {
      const to = Math.min(switches[j + 1] ?? Number.POSITIVE_INFINITY, times[g + 1]);
      const time = Math.max(probability[g][row], LEAST_PROBABILITY) * (to - from);
      const cell = this.cost.length;
      if (from === splicedAt && from === switches[j]) this.#splice = cell;
      this.cost.push(appraiser.addCell(from, j, time, samples[g]) ? 0 : Number.POSITIVE_INFINITY);
      this.#time.push(this.#time[cell] + time);
      if (to === switches[j + 1]) j++;
      if (to === times[g + 1]) g++;
      from = to;
    }
    this.#rankSwitches();
  }

  /** Adds to `draft` this row with only the switches that cost more than `threshold`. */
  write(draft: AnyDraft, threshold: number): void {
    const starts: number[] = [];
    for (let cell = 0; cell < this.cost.length; cell++) if (this.cost[cell] > threshold) starts.push(cell);
    starts.push(this.cost.length);
    for (let round = 0; round < POLISH_ROUNDS; round++) {
      for (let k = 1; k < starts.length - 1; k++) starts[k] = this.#bestCut(starts[k - 1], starts[k], starts[k + 1]);
    }
    for (let k = 0; k < starts.length - 1; k++) this.#appraiser.write(draft, starts[k], starts[k + 1]);
  }

  #costOfJoining(start: number, cut: number, end: number): number {
    const appraiser = this.#appraiser;
    const lost = Math.max(0, appraiser.worth(start, cut) + appraiser.worth(cut, end) - appraiser.worth(start, end));
    if (cut !== this.#splice) return lost;
    // A splice is between equals, so it would seem free. It costs the reward that is traded for survival, or back.
    const step = Math.abs(appraiser.rewardRate(start, cut) - appraiser.rewardRate(cut, end));
    return lost + step * Math.min(this.#time[cut] - this.#time[start], this.#time[end] - this.#time[cut]);
  }

  /** Moves a switch for as long as that gains. */
  #bestCut(start: number, cut: number, end: number): number {
    if (!Number.isFinite(this.cost[cut]) || cut === this.#splice) return cut;
    const worthWith = (at: number): number => this.#appraiser.worth(start, at) + this.#appraiser.worth(at, end);
    while (cut + 1 < end && worthWith(cut + 1) > worthWith(cut)) cut++;
    while (cut - 1 > start && worthWith(cut - 1) > worthWith(cut)) cut--;
    return cut;
  }

  /** Joins stretches, the cheapest first. */
  #rankSwitches(): void {
    const { cost } = this;
    const before = cost.map((_, cell) => cell - 1);
    const after = cost.map((_, cell) => cell + 1);
    const isJoined = new Uint8Array(cost.length);
    const queue = new FlatQueue<number>();
    const offer = (cut: number): void => {
      if (!Number.isFinite(cost[cut])) return;
      cost[cut] = this.#costOfJoining(before[cut], cut, after[cut]);
      queue.push(cut, cost[cut]);
    };
    for (let cut = 1; cut < cost.length; cut++) offer(cut);
    for (let dearest = 0; queue.length > 0; ) {
      const offered = queue.peekValue() as number;
      const cut = queue.pop() as number;
      if (isJoined[cut] || offered !== cost[cut]) continue;
      isJoined[cut] = 1;
      cost[cut] = dearest = Math.max(dearest, offered);
      after[before[cut]] = after[cut];
      before[after[cut]] = before[cut];
      offer(before[cut]);
      offer(after[cut]);
    }
  }
}
