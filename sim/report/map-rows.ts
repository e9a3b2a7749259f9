/** Which rows of the table a report's map shows, and at which height. */
import type { ScaleOptions } from '@observablehq/plot';
import { poolMap, rowsAround } from '../../tables/export/pool-map.js';
import { type StrategyMap, strategyMap } from '../../tables/export/strategy-map.js';
import type { PoolRows } from '../../tables/pools/pool-rows.js';
import type { Table } from '../../tables/table/table.js';
import { type ReplayedDecision, timeOf } from '../replay/history.js';

const MOST_POOL_ROWS = 24;

export interface ReportMap extends StrategyMap {
  readonly lowest: number;
  readonly highest: number;
  readonly axis: ScaleOptions;
  /** The letters of the longest label on that axis. */
  readonly labelLength: number;
  /** NaN if the decision's row is not shown. */
  heightOf(decision: ReplayedDecision): number;
}

/** The rows in which the mission spent the most time, and if there is room, those around its last. */
function mapOfPools(table: Table, poolRows: PoolRows, decisions: readonly ReplayedDecision[]): ReportMap {
  const times = new Map<number, number>();
  let last = poolRows.count - 1;
  for (const decision of decisions) {
    last = poolRows.rowFor(decision.pools) ?? last;
    times.set(last, (times.get(last) ?? 0) + Math.abs(timeOf(decision) - decision.until));
  }
  const longest = [...times].sort(([, a], [, b]) => b - a).map(([row]) => row);
  const shown = [...new Set([last, ...longest, ...rowsAround(poolRows, last)])].slice(0, MOST_POOL_ROWS);
  const { rows, ...map } = poolMap(table, poolRows, shown);
  const heights = new Map(rows.map((counts, k) => [poolRows.rowFor(counts), k + 1]));
  const labels = rows.map((counts) => Object.values(counts).join(', '));
  return {
    ...map,
    lowest: 1,
    highest: rows.length,
    axis: {
      label: `healthy: ${poolRows.names.join(', ')}`,
      ticks: [...heights.values()],
      tickFormat: (height) => labels[height - 1],
    },
    labelLength: Math.max(...labels.map(({ length }) => length)),
    heightOf: ({ pools }) => heights.get(poolRows.rowFor(pools)) ?? Number.NaN,
  };
}

/** A large machine spends its mission in its top rows, so the map starts a little below the lowest that was run. */
export function mapAround(table: Table, decisions: readonly ReplayedDecision[]): ReportMap {
  if (table.poolRows) return mapOfPools(table, table.poolRows, decisions);
  const { modules } = table.system;
  const fewest = decisions.reduce((least, { m }) => Math.min(least, m), modules);
  const highest = decisions.reduce((most, { m }) => Math.max(most, m), modules);
  const lowest = modules <= 48 ? 1 : Math.max(1, Math.min(modules - 23, fewest - Math.ceil((modules - fewest) / 5)));
  return {
    ...strategyMap(table, lowest),
    lowest: Math.min(fewest, lowest),
    highest,
    axis: { label: 'healthy modules', tickFormat: 'd', ticks: Math.min(12, highest) },
    labelLength: String(highest).length,
    heightOf: ({ m }) => m,
  };
}
