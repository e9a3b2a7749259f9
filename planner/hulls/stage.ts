/** Adding one class to the hulls of the earlier ones. Its rows are independent, so two threads can share them. */
import type { TaskClass } from '../../tables/model/system.js';
import { type ClassHulls, type Frontier, frontierOf, verticesOf } from './hull.js';
import { HullMerger } from './hull-merge.js';
import { concatenate, type Frontiers } from './sampled-frontiers.js';

/** Plain data, which can be sent to a thread. */
export interface Stage {
  readonly id: number;
  readonly taskClass: TaskClass;
  readonly modules: number;
  readonly earlier: Frontiers;
  /** In shared memory: the rows below this one are not yet claimed. */
  readonly unclaimed: Int32Array;
}

/** Two words a vertex: the class's own vertex and its modules, and the vertex of the earlier classes that it builds on. */
export type Trail = Uint32Array;

export interface MergedRow {
  readonly m: number;
  /** Undefined where m is too few. */
  readonly frontier: Frontier | undefined;
  readonly trail: Trail;
}

const ROWS_PER_CLAIM = 8;

/** The rows that this thread is to merge next, or none. The largest go first, so that both threads end together. */
export function claimRows({ unclaimed }: Stage): number[] {
  const end = Atomics.sub(unclaimed, 0, ROWS_PER_CLAIM);
  return Array.from({ length: Math.max(0, Math.min(end, ROWS_PER_CLAIM)) }, (_, k) => end - 1 - k);
}

export function rowMergerOf({ modules, earlier }: Stage, own: ClassHulls): (m: number) => MergedRow {
  const frontiers = Array.from({ length: modules + 1 }, (_, used) => own.frontier(used));
  const merger = new HullMerger(earlier, concatenate(frontiers));
  return (m) => {
    merger.merge(m);
    const vertices = verticesOf(merger.rho, merger.beta, merger.count);
    const trail = new Uint32Array(2 * vertices.length);
    for (let v = 0; v < vertices.length; v++) {
      trail[2 * v] = (merger.ownVertex[vertices[v]] << 16) | merger.split[vertices[v]];
      trail[2 * v + 1] = merger.earlierVertex[vertices[v]];
    }
    return { m, frontier: vertices.length > 0 ? frontierOf(merger.rho, merger.beta, vertices) : undefined, trail };
  };
}
