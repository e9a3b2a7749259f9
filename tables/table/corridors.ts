/**
 * Lets a lookup pass over the spans in which a mission is sure to keep its entry. What a mission would have earned at
 * t = 0 stays the same while it does, so a rule's *corridor* is a range of that one number.
 */

import type { GoalMapData } from './map-data.js';
import type { Strategy } from './strategy.js';

export interface Corridors {
  /** By rule: a mission from `low` to `high` runs it all through its span. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** The rule of the next span that has the same entry and the most of this corridor, or −1. */
  readonly next: Int32Array;
}

interface MapParts {
  readonly data: GoalMapData;
  readonly ruleStart: ArrayLike<number>;
  readonly entries: Strategy;
  readonly rho: ArrayLike<number>;
  readonly overshoot: number;
}

/** They keep clear of every edge by the map's overshoot, so no rounding makes them differ from the rules. */
export function corridorsOf({ data, ruleStart, entries, rho, overshoot }: MapParts, missionTime: number): Corridors {
  const { spans, ruleCounts, entry, pace, level } = data;
  const [low, high] = [new Float64Array(entry.length), new Float64Array(entry.length)];
  const next = new Int32Array(entry.length).fill(-1);
  for (let list = 0; list < ruleCounts.length; list++) {
    const [m, span] = [Math.floor(list / spans.length), list % spans.length];
    const duration = (spans[span + 1] ?? missionTime) - spans[span];
    for (let rule = ruleStart[list]; rule < ruleStart[list + 1]; rule++) {
      if (entry[rule] === 0) continue;
      const rate = rho[entries.rowStart[m] + entry[rule] - 1];
      let roof = Number.POSITIVE_INFINITY;
      for (let earlier = ruleStart[list]; earlier < rule; earlier++) {
        roof = Math.min(roof, level[earlier] - Math.max(0, pace[earlier] - rate) * duration);
      }
      low[rule] = level[rule] + Math.max(0, rate - pace[rule]) * duration + rate * spans[span] + overshoot;
      high[rule] = roof + rate * spans[span] - overshoot;
      for (let later = ruleStart[list - 1], most = 0; span > 0 && later < ruleStart[list]; later++) {
        const shared = Math.min(high[rule], high[later]) - Math.max(low[rule], low[later]);
        if (entry[later] === entry[rule] && shared > most) [next[rule], most] = [later, shared];
      }
    }
  }
  return { low, high, next };
}
