/** Which row of a table holds for a state of health. In the paper's table, row m is the one for m healthy modules. */
import { quote } from '../io/input-error.js';
import type { Configuration, Phase, System } from '../model/system.js';
import { describeEntry, type Entry, type PoolCounts } from './entry.js';
import { type Strategy, type StrategyShape, shapeOf } from './strategy.js';

export interface Rows {
  readonly system: System;
  /** They are numbered from 0, and the last has every module healthy. */
  readonly count: number;
  readonly shape: StrategyShape;
  /** For a caller's argument. Throws a RangeError if there is no such row. Allocates nothing. */
  find(healthy: number | PoolCounts): number;
  /** For the table's modules less these. */
  without(failed: readonly string[]): number;
  /** The paper's m. */
  modulesIn(row: number): number;
  /** `stored` is as the strategy gives it. */
  describe(row: number, from: number, stored: Configuration | undefined): Entry;
  /** Whether the row may hold it in this phase of `system`. Undefined stands for a lost entry. */
  fits(row: number, stored: Configuration | undefined, phase: Phase): boolean;
}

export function fits(configuration: Configuration | undefined, m: number, phase: Phase): boolean {
  if (configuration === undefined || m < phase.minModules) return configuration === undefined && m < phase.minModules;
  let used = 0;
  for (let i = 0; i < phase.classes.length; i++) {
    const { minClusters, maxClusters, minClusterSize, maxClusterSize } = phase.classes[i];
    const n = configuration.n[i];
    const r = configuration.r[i];
    if (n < minClusters || n > maxClusters || n + r < n * minClusterSize || n + r > n * maxClusterSize) return false;
    const sizes = configuration.sizes?.[i];
    if (sizes?.some((size) => size < minClusterSize || size > maxClusterSize)) return false;
    // A step that ends clusters which are not there leaves the sizes and the counts at odds.
    if (sizes && (sizes.length !== n || sizes.reduce((sum, size) => sum + size, 0) !== n + r)) return false;
    used += n + r;
  }
  return used <= m;
}

export function plainRows(system: System): Rows {
  const { modules } = system;
  return {
    system,
    count: modules + 1,
    shape: shapeOf(system),
    find(m) {
      if (typeof m === 'number' && Number.isInteger(m) && m >= 0 && m <= modules) return m;
      throw new RangeError(`m must be a whole number from 0 to ${modules}, not ${quote(m)}`);
    },
    without: (failed) => modules - failed.length,
    modulesIn: (m) => m,
    describe: (m, from, configuration) => describeEntry(system, m, from, configuration),
    fits: (m, configuration, phase) => fits(configuration, m, phase),
  };
}

export function describeRow(rows: Rows, strategy: Strategy, row: number): Entry[] {
  const entries: Entry[] = [];
  strategy.walkRow(row, (from, stored) => entries.push(rows.describe(row, from, stored)));
  return entries;
}
