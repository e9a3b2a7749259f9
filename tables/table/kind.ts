/**
 * The kinds of table, behind one interface. A running mission asks the kind for an entry, and never which kind it is.
 * Code that must differ by kind keeps a `Record<KindName, …>`, so the compiler lists what a new kind has yet to get.
 */

import type { StoredModel } from '../model/model-schema.js';
import type { System } from '../model/system.js';
import type { Entry, FoundEntry } from './entry.js';
import type { GoalMap } from './goal-map.js';
import { FINITE, type Horizon, INFINITE } from './horizon.js';
import { describeRow, type Rows } from './rows.js';
import type { Strategy } from './strategy.js';

/** A `timed` table is the paper's. */
export type KindName = 'timed' | 'goal' | 'continuous';

export interface TableKind {
  readonly name: KindName;
  readonly horizon: Horizon;
  /** What the mission clock reads at the start. */
  readonly start: number;
  /** The entry's j alone. Allocates nothing. */
  indexAt(row: number, remaining: number, earned: number): number;
  /** The entry holds until the clock falls to its `from`, or to the horizon's end if that is 0. */
  entryAt(row: number, remaining: number, earned: number): FoundEntry;
}

export function kindNameOf({ continuous, goal }: Pick<StoredModel, 'continuous' | 'goal'>): KindName {
  return continuous ? 'continuous' : goal ? 'goal' : 'timed';
}

/** The paper's table: a row of switch times for each m. */
function timedKind(system: System, rows: Rows, strategy: Strategy): TableKind {
  return {
    name: 'timed',
    horizon: FINITE,
    start: system.missionTime,
    indexAt: (row, remaining) => strategy.indexAt(row, remaining),
    entryAt(row, remaining) {
      const j = strategy.indexAt(row, remaining);
      const entry = rows.describe(row, strategy.switchTime(row, j), strategy.configuration(row, j));
      return { m: rows.modulesIn(row), j, ...entry };
    },
  };
}

/** Each row has one entry, which holds at any time. */
function continuousKind(system: System, rows: Rows, strategy: Strategy): TableKind {
  return { ...timedKind(system, rows, strategy), name: 'continuous', horizon: INFINITE, start: 0 };
}

function frozen(entry: Entry): Entry {
  if (!entry.lost) for (const list of [entry.n, entry.r, entry.sizes, ...(entry.sizes ?? [])]) Object.freeze(list);
  return entry;
}

/** A map gives the entry by the reward earned too. */
function goalKind(system: System, rows: Rows, map: GoalMap): TableKind {
  // A goal's rows are short, so each is described once, and its lookups share the lists.
  const described: (Entry[] | undefined)[] = [];
  return {
    name: 'goal',
    horizon: FINITE,
    start: system.missionTime,
    indexAt: (m, remaining, earned) => map.indexAt(m, remaining, earned),
    entryAt(m, remaining, earned) {
      const j = map.follow(m, remaining, earned);
      const from = map.switchTime;
      described[m] ??= describeRow(rows, map.entries, m).map(frozen);
      const entry = described[m][j - 1];
      if (entry.lost) return { m, j, from, lost: true };
      const { n, r, sizes, rewardRate, crashProbability } = entry;
      return sizes
        ? { m, j, from, n, r, sizes, rewardRate, crashProbability }
        : { m, j, from, n, r, rewardRate, crashProbability };
    },
  };
}

export function kindOf(system: System, rows: Rows, strategy: Strategy, goalMap: GoalMap | undefined): TableKind {
  if (goalMap) return goalKind(system, rows, goalMap);
  return (system.continuous ? continuousKind : timedKind)(system, rows, strategy);
}
