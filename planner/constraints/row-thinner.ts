/**
 * One row, made coarser. Running (ρ, β) over a stretch of time is worth ρ·P − β·Q to first order, where P is the time
 * expected in the row there and Q is that time weighted by θ. So the best single vertex for a stretch is the one at
 * θ = Q / P, and the cost of giving up a switch is the worth lost by joining the stretches on either side of it.
 */
import FlatQueue from 'flatqueue';
import { type Phase, phaseAbove } from '../../tables/model/system.js';
import { type Hull, vertexAt } from '../hulls/hull.js';
import type { Draft } from '../solve/draft.js';
import type { Profile, Solution } from './solution.js';

/** Rows that a mission hardly ever sees still get a sensible configuration. */
const LEAST_PROBABILITY = 1e-9;
const POLISH_ROUNDS = 4;

export class RowThinner {
  /** By cell: the cost at which the switch at its start is given up. Infinite where the hull changes. */
  readonly cost: number[] = [];

  readonly #m: number;
  /** The row cut at its switch times and at the grid's times. */
  readonly #from: number[] = [];
  readonly #phase: Phase[] = [];
  readonly #hull: (Hull | undefined)[] = [];
  /** P and Q, summed over the cells before each one. */
  readonly #p = [0];
  readonly #q = [0];
  /** The cell that starts at a splice, if any does. */
  readonly #splice: number = -1;

  constructor({ draft, splicedAt }: Solution, { times, probability, theta }: Profile, m: number) {
    const { rows, problem } = draft;
    this.#m = m;
    const row = rows[m];
    for (let from = 0, j = 0, g = 0; g < times.length - 1; ) {
      const to = Math.min(row.from[j + 1] ?? Number.POSITIVE_INFINITY, times[g + 1]);
      const phase = phaseAbove(problem.system, from);
      const hull = problem.hull(phase, m);
      // The grid is coarse, but the exact row tells between which two slopes θ lies.
      const slopes = hull ? [hull.slope[row.vertex[j] - 1] ?? 0, hull.slope[row.vertex[j]]] : [0, 0];
      const time = Math.max(probability[g][m], LEAST_PROBABILITY) * (to - from);
      const cell = this.#from.length;
      if (from === splicedAt && from === row.from[j]) this.#splice = cell;
      this.cost.push(cell > 0 && hull === this.#hull[cell - 1] ? 0 : Number.POSITIVE_INFINITY);
      this.#from.push(from);
      this.#phase.push(phase);
      this.#hull.push(hull);
      this.#p.push(this.#p[cell] + time);
      this.#q.push(
        this.#q[cell] + time * Math.min(slopes[1] * (1 - 1e-9), Math.max(slopes[0] * (1 + 1e-9), theta[g][m])),
      );
      if (to === row.from[j + 1]) j++;
      if (to === times[g + 1]) g++;
      from = to;
    }
    this.#rankSwitches();
  }

  /** Adds to `draft` this row with only the switches that cost more than `threshold`. */
  write(draft: Draft, threshold: number): void {
    const starts: number[] = [];
    for (let cell = 0; cell < this.cost.length; cell++) if (this.cost[cell] > threshold) starts.push(cell);
    starts.push(this.cost.length);
    for (let round = 0; round < POLISH_ROUNDS; round++) {
      for (let k = 1; k < starts.length - 1; k++) starts[k] = this.#bestCut(starts[k - 1], starts[k], starts[k + 1]);
    }
    for (let k = 0; k < starts.length - 1; k++) {
      draft.add(this.#m, this.#phase[starts[k]], this.#from[starts[k]], this.#bestVertex(starts[k], starts[k + 1]));
    }
  }

  #bestVertex(start: number, end: number): number {
    const hull = this.#hull[start];
    return hull ? vertexAt(hull.slope, (this.#q[end] - this.#q[start]) / (this.#p[end] - this.#p[start])) : 0;
  }

  #worth(start: number, end: number): number {
    const hull = this.#hull[start];
    if (hull === undefined) return 0;
    const vertex = this.#bestVertex(start, end);
    return hull.rho[vertex] * (this.#p[end] - this.#p[start]) - hull.beta[vertex] * (this.#q[end] - this.#q[start]);
  }

  #costOfJoining(start: number, cut: number, end: number): number {
    const lost = Math.max(0, this.#worth(start, cut) + this.#worth(cut, end) - this.#worth(start, end));
    const hull = this.#hull[cut];
    if (cut !== this.#splice || hull === undefined) return lost;
    // A splice is between equals, so it would seem free. It costs the reward that is traded for survival, or back.
    const step = Math.abs(hull.rho[this.#bestVertex(start, cut)] - hull.rho[this.#bestVertex(cut, end)]);
    return lost + step * Math.min(this.#p[cut] - this.#p[start], this.#p[end] - this.#p[cut]);
  }

  /** Moves a switch for as long as that gains. */
  #bestCut(start: number, cut: number, end: number): number {
    if (!Number.isFinite(this.cost[cut]) || cut === this.#splice) return cut;
    const worthWith = (at: number): number => this.#worth(start, at) + this.#worth(at, end);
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
