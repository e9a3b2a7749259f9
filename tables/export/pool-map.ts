/** A table with pools has too many rows for one picture, so its map shows a few, one above the other. */
import { namedCounts } from '../io/format.js';
import type { PoolRows } from '../pools/pool-rows.js';
import type { PoolCounts } from '../table/entry.js';
import type { Table } from '../table/table.js';
import { mapOf, patchesOf, type StrategyMap } from './strategy-map.js';

/** A patch's `m` is the place of its row, from 1 at the bottom. */
export interface PoolMap extends StrategyMap {
  /** The healthy counts, from the bottom up. */
  readonly rows: readonly PoolCounts[];
}

/** A row, and those that one failure or one repair leads to. */
export function rowsAround({ system: { lattice } }: PoolRows, row: number): number[] {
  const counts = lattice.countsOf(row);
  const above = lattice.strides.flatMap((stride, k) => (counts[k] < lattice.sizes[k] ? row + stride : []));
  return [...above, row, ...lattice.strides.flatMap((stride, k) => (counts[k] > 0 ? row - stride : []))];
}

/** Of rows with as many modules, the earlier given stand higher. */
export function poolMap(table: Table, poolRows: PoolRows, shown: Iterable<number>): PoolMap {
  const fromTop = [...new Set(shown)].sort((a, b) => poolRows.modulesIn(b) - poolRows.modulesIn(a));
  const rows = fromTop.map((row) => poolRows.healthIn(row));
  const patches = rows.flatMap((counts, k) => {
    const m = rows.length - k;
    return patchesOf(table.row(counts), table.system.missionTime, { mLow: m, m }, namedCounts(counts));
  });
  return { ...mapOf(patches), rows: rows.reverse() };
}
