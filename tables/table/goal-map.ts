/**
 * The strategy of a goal: for each m, a map over the remaining time and the reward earned.
 *
 * Time is cut into *spans*, and each row has a short list of *rules* for each span. A rule reads: "run entry j if what
 * is earned, plus `pace` for the rest of the span, comes to `level`". The first that holds is run. Most rules have
 * their own entry's reward rate as their pace, so their edge runs beside the path of a mission that runs them. Such a
 * mission can ride an edge without crossing it, where a grid of cells would make it chatter.
 */
import { tidy } from '../io/format.js';
import type { System } from '../model/system.js';
import { type Corridors, corridorsOf } from './corridors.js';
import type { GoalMapData } from './map-data.js';
import { scheduleOf } from './schedule.js';
import { lastBelow, type Strategy } from './strategy.js';

/** As a rule's entry: nothing can change the payoff any more, so the ordinary table is run from here on. */
export const SETTLED = 0;

/** A switch is timed for this share of the greatest reward past its edge, so that rounding cannot undo it. */
const OVERSHOOT = 1e-10;
const SLOTS = 1024;

export interface Rule {
  readonly entry: number;
  readonly pace: number;
  readonly level: number;
}

export class GoalMap {
  readonly data: GoalMapData;
  /** The entries that the rules name. The `from` of one that is not the ordinary table's only tells its phase. */
  readonly entries: Strategy;
  /** For each of them, in the same order: ρ as the controller counts it, and β. */
  readonly rho: Float64Array;
  readonly beta: Float64Array;
  /** The rules of row m and span s begin at ruleStart[m × spans + s]. */
  readonly ruleStart: Int32Array;
  readonly overshoot: number;
  /** Left by `follow`, which so allocates nothing. */
  switchTime = 0;

  readonly #spans: Float64Array;
  /** Even slots of time, each with a span that is not above any of its own, spare a binary search. */
  readonly #firstSpanOfSlot: Int32Array;
  readonly #slotsPerTime: number;
  readonly #entry: Int32Array;
  readonly #pace: Float64Array;
  readonly #level: Float64Array;
  readonly #corridors: Corridors;

  constructor(system: System, entries: Strategy, data: GoalMapData) {
    const schedule = scheduleOf(system, entries);
    this.data = data;
    this.entries = entries;
    this.rho = Float64Array.from(schedule.flatMap((row) => row.rho.map(tidy)));
    this.beta = Float64Array.from(schedule.flatMap((row) => row.beta));
    this.ruleStart = new Int32Array(data.ruleCounts.length + 1);
    for (const [k, count] of data.ruleCounts.entries()) this.ruleStart[k + 1] = this.ruleStart[k] + count;
    const fastest = [this.rho, data.pace].map((rates) => Array.from(rates).reduce((a, b) => Math.max(a, b)));
    this.overshoot = OVERSHOOT * system.missionTime * Math.max(...fastest);
    this.#spans = Float64Array.from(data.spans);
    this.#slotsPerTime = SLOTS / system.missionTime;
    this.#firstSpanOfSlot = Int32Array.from({ length: SLOTS + 1 }, (_, slot) =>
      lastBelow(this.#spans, (slot - 0.5) / this.#slotsPerTime),
    );
    this.#entry = Int32Array.from(data.entry);
    this.#pace = Float64Array.from(data.pace);
    this.#level = Float64Array.from(data.level);
    this.#corridors = corridorsOf(this, system.missionTime);
  }

  rules(m: number, span: number): Rule[] {
    const list = m * this.#spans.length + span;
    return Array.from({ length: this.data.ruleCounts[list] }, (_, k) => {
      const rule = this.ruleStart[list] + k;
      return { entry: this.#entry[rule], pace: this.#pace[rule], level: this.#level[rule] };
    });
  }

  /** The entry of the rule that holds here: a j, or SETTLED. */
  ruledAt(m: number, remaining: number, earned: number): number {
    return this.#entry[this.#ruleAt(m, this.#spanAt(remaining), remaining, earned)];
  }

  /** The j, counted from 1, that holds here. Allocates nothing. */
  indexAt(m: number, remaining: number, earned: number): number {
    const j = this.ruledAt(m, remaining, earned);
    return j === SETTLED ? this.#ordinaryAt(m, remaining) : j;
  }

  /**
   * The same j. It also sets `switchTime` to the remaining time at which that gives way if nothing fails, or to
   * `horizon` if that comes first.
   */
  follow(m: number, remaining: number, earned: number, horizon = 0): number {
    const spans = this.#spans;
    const row = this.entries.rowStart[m] - 1;
    let span = this.#spanAt(remaining);
    let rule = this.#ruleAt(m, span, remaining, earned);
    const first = this.#entry[rule];
    const j = first === SETTLED ? this.#ordinaryAt(m, remaining) : first;
    const rho = this.rho[row + j];
    let now = remaining;
    while (this.#entry[rule] === j) {
      const end = spans[span];
      now =
        end + this.#leavesWith(this.ruleStart[m * spans.length + span], rule, rho, earned + rho * (remaining - end));
      if (now === end) {
        span = this.#lastSureSpan(rule, span, earned + rho * remaining, horizon);
        now = spans[span--];
      }
      if (now <= horizon) break;
      rule = this.#ruleAt(m, span, now, earned + rho * (remaining - now));
    }
    const goesOn = this.#entry[rule] === SETTLED && (first === SETTLED || this.#ordinaryAt(m, now) === j);
    this.switchTime = Math.max(horizon, goesOn ? this.entries.from[row + j] : now);
    return j;
  }

  #spanAt(remaining: number): number {
    const spans = this.#spans;
    let span = this.#firstSpanOfSlot[Math.floor(remaining * this.#slotsPerTime)];
    while (span + 1 < spans.length && spans[span + 1] < remaining) span++;
    return span;
  }

  /** How far beyond its span a mission follows the corridors from `rule`, on its way to earning `total`. */
  #lastSureSpan(rule: number, from: number, total: number, horizon: number): number {
    const { low, high, next } = this.#corridors;
    const spans = this.#spans;
    let span = from;
    for (let at = next[rule]; at >= 0 && total >= low[at] && total <= high[at] && spans[span] > horizon; at = next[at])
      span--;
    return span;
  }

  #ordinaryAt(m: number, remaining: number): number {
    const first = this.entries.rowStart[m];
    return lastBelow(this.entries.from, remaining, first, first + this.data.ordinaryLengths[m] - 1) - first + 1;
  }

  /** The last rule of each list has a pace and a level of 0, and so always holds. */
  #ruleAt(m: number, span: number, remaining: number, earned: number): number {
    const pace = this.#pace;
    const level = this.#level;
    const left = remaining - this.#spans[span];
    let rule = this.ruleStart[m * this.#spans.length + span];
    while (earned + pace[rule] * left < level[rule]) rule++;
    return rule;
  }

  /** What is left of the span when a mission that would end it with `final` meets an earlier rule, or fails its own. */
  #leavesWith(first: number, own: number, rho: number, final: number): number {
    const pace = this.#pace;
    const level = this.#level;
    const { overshoot } = this;
    let left = 0;
    for (let rule = first; rule < own; rule++) {
      const excess = final - level[rule] - overshoot;
      if (excess > 0 && rho > pace[rule]) left = Math.max(left, excess / (rho - pace[rule]));
    }
    const lack = level[own] - final - overshoot;
    return lack > 0 && pace[own] > rho ? Math.max(left, lack / (pace[own] - rho)) : left;
  }
}
