/** A strategy with pools, reduced to what the equations need. */
import { phaseAbove } from '../model/system.js';
import type { Strategy } from '../table/strategy.js';
import { type Load, loadOf } from './allocation.js';
import type { PoolRows } from './pool-rows.js';

/** Parallel arrays, by ascending switch time. A lost entry has no load. */
export interface LoadRow<L extends Load = Load> {
  readonly from: number[];
  readonly loads: (L | undefined)[];
}

/** By row. */
export type PoolSchedule = readonly LoadRow[];

export function poolScheduleOf(rows: PoolRows, strategy: Strategy): PoolSchedule {
  return Array.from({ length: rows.count }, (_, row) => {
    const entries: LoadRow = { from: [], loads: [] };
    strategy.walkRow(row, (from, stored) => {
      entries.from.push(from);
      entries.loads.push(stored && loadOf(phaseAbove(rows.system, from), rows.allocationOf(stored)));
    });
    return entries;
  });
}
