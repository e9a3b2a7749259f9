/** A goal's map spelt out for readers: no paces, and the ordinary table's entries in their places. */
import { type GoalMap, SETTLED } from '../table/goal-map.js';
import type { Table } from '../table/table.js';

/** Holds where the reward earned is on or above a straight line, unless an earlier band does. */
export interface Band {
  readonly j: number;
  /** Nothing but the ordinary table's reward is at stake here. */
  readonly settled: boolean;
  /** The line's ends. */
  readonly earnedAtFrom: number;
  readonly earnedAtTo: number;
}

/** Holds while from < remaining ≤ to. The last band's line is 0. */
export interface Panel {
  readonly from: number;
  readonly to: number;
  readonly bands: readonly Band[];
}

/** Of row m, by ascending remaining time. */
export function panelsOf({ strategy, system, goalMap }: Table, m: number): Panel[] {
  const map = goalMap as GoalMap;
  const switchTimes = Array.from(strategy.from.subarray(strategy.rowStart[m], strategy.rowStart[m + 1]));
  return map.data.spans.flatMap((end, span, ends) => {
    const start = ends[span + 1] ?? system.missionTime;
    const rules = map.rules(m, span);
    const cuts = rules.some(({ entry }) => entry === SETTLED) ? switchTimes.filter((at) => at > end && at < start) : [];
    return [end, ...cuts].map((from, k) => {
      const to = cuts[k] ?? start;
      const bands = rules.map(({ entry, pace, level }) => ({
        j: entry === SETTLED ? strategy.indexAt(m, to) : entry,
        settled: entry === SETTLED,
        earnedAtFrom: level - pace * (from - end),
        earnedAtTo: level - pace * (to - end),
      }));
      return { from, to, bands };
    });
  });
}
