/** A table as a picture of m against remaining time, with no more patches than a screen can show. */

import type { Table } from '../table/table.js';
import { describeClusters } from './clusters.js';

const MOST_ROWS = 64;
const MOST_COLUMNS = 120;

export interface Patch {
  /** The rows that this patch stands for. It shows the highest. */
  readonly mLow: number;
  readonly m: number;
  readonly j: number;
  readonly from: number;
  to: number;
  /** From 0 for a row's richest entry, by rank, up to 1 for the safest of the longest row. Null where lost. */
  readonly shade: number | null;
  readonly label: string;
}

/** The rows from `lowest` up. Entries too short to see are covered by their neighbours. */
export function strategyMap(table: Table, lowest = 1): Patch[] {
  const { modules, missionTime } = table.system;
  const stride = Math.ceil((modules - lowest + 1) / MOST_ROWS);
  const patches: Patch[] = [];
  let deepest = 1;
  for (let m = modules; m >= lowest; m -= stride) {
    const entries = table.row(m);
    const rates = [...new Set(entries.flatMap((entry) => (entry.lost ? [] : entry.rewardRate)))].sort((a, b) => b - a);
    const ranks = new Map(rates.map((rate, rank) => [rate, rank]));
    deepest = Math.max(deepest, rates.length - 1);
    const narrowest = entries.length > MOST_COLUMNS / 2 ? missionTime / MOST_COLUMNS : 0;
    let last: Patch | undefined;
    for (const [k, entry] of entries.entries()) {
      const to = entries[k + 1]?.from ?? missionTime;
      if (last && last.to - last.from < narrowest && to - entry.from < narrowest) {
        last.to = to;
        continue;
      }
      const shade = entry.lost ? null : (ranks.get(entry.rewardRate) as number);
      const label = entry.lost ? 'lost' : describeClusters(entry);
      last = { mLow: Math.max(lowest, m - stride + 1), m, j: k + 1, from: entry.from, to, shade, label };
      patches.push(last);
    }
  }
  return patches.map((patch) => ({ ...patch, shade: patch.shade && patch.shade / deepest }));
}
