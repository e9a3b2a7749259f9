/** What runs after the end. Nothing more is earned, and nobody knows for how long, so only safety counts. */
import type { FoundEntry } from '../../tables/table/entry.js';
import { describeRow } from '../../tables/table/rows.js';
import type { Table } from '../../tables/table/table.js';

/** Of the row's entries in the last phase, the least likely to crash, and of those the one that does the most work. */
export function safestEntry(table: Table, row: number): FoundEntry {
  const { rows, entries, system } = table;
  const all = describeRow(rows, entries, row);
  const safest = all.reduce((a, b) => {
    if (a.lost || b.lost || b.from >= system.phases[0].to) return a;
    return (b.crashProbability - a.crashProbability || a.rewardRate - b.rewardRate) < 0 ? b : a;
  });
  const found = { ...safest, m: rows.modulesIn(row), j: all.indexOf(safest) + 1, from: 0 };
  return found.lost ? found : { ...found, rewardRate: 0 };
}
