/**
 * The controller's placements, for many drawn missions. A small rack passes through the same few again and again, so each
 * step is worked out once. Neighbours in the table that share a pool and a domain are alike to the placement. So they
 * trade **labels** after each step, to be in a standard order, and placements that differ only in those become one.
 */
import { type Cluster, flippedIn, noClustersOf, type Placement, type Placing } from '../../controller/mission/index.js';
import type { Entry } from '../../tables/table/entry.js';
import type { Table } from '../../tables/table/table.js';

/** A larger rack seldom meets a placement twice. */
export const MOST_MODULES_KEPT = 32;
const MOST_STEPS = 100_000;

/** A placement. A module's label is the place in the table of the id that stands for it. */
export interface DrawnLayout {
  readonly clusters: readonly Cluster[];
  readonly failed: readonly string[];
  /** By label. */
  readonly clusterAt: readonly (Cluster | undefined)[];
  readonly steps: Map<number, LayoutStep>;
}

export interface LayoutStep {
  readonly layout: DrawnLayout;
  /** By label, the new one, unless all stay the same. */
  readonly labels?: readonly number[];
}

export class Layouts {
  /** Before the first placement. */
  readonly empty: DrawnLayout;
  /** Whether layouts are worth keeping. */
  readonly isSmall: boolean;

  readonly #table: Table;
  readonly #place: (placing: Placing) => Placement;
  /** By label, the first of the run of like modules that it is in. */
  readonly #runs: number[] = [];
  readonly #known = new Map<string, DrawnLayout>();
  #stepCount = 0;

  constructor(table: Table, place: (placing: Placing) => Placement) {
    this.#table = table;
    this.#place = place;
    this.isSmall = table.moduleIds.length <= MOST_MODULES_KEPT;
    const kinds = table.moduleIds.map((id) => `${table.domains?.of(id)} ${table.poolRows?.poolOf(id)}`);
    for (const [label, kind] of kinds.entries())
      this.#runs.push(kind === kinds[label - 1] ? this.#runs[label - 1] : label);
    this.empty = this.#layoutOf([], []);
  }

  /** The modules with these labels go out or come back. The step is kept under `key`, which must tell it from any other. */
  step(from: DrawnLayout, key: number, flipped: readonly number[], entry: Entry, remaining: number): LayoutStep {
    const { placement, failed } = this.#placed(from, flipped, entry, remaining);
    const isKept = this.isSmall && this.#stepCount++ < MOST_STEPS;
    const step = isKept ? this.#inOrder(placement, failed) : { layout: this.#layoutOf(placement.clusters, failed) };
    if (isKept || from === this.empty) from.steps.set(key, step);
    return step;
  }

  /** A first placement, with the modules of these labels out. */
  afresh(out: readonly number[], entry: Entry, remaining: number): DrawnLayout {
    const { placement, failed } = this.#placed(this.empty, out, entry, remaining);
    return this.#layoutOf(placement.clusters, failed);
  }

  #placed(
    from: DrawnLayout,
    flipped: readonly number[],
    entry: Entry,
    remaining: number,
  ): { placement: Placement; failed: string[] } {
    const table = this.#table;
    const failed = flippedIn(
      table,
      from.failed,
      flipped.map((label) => table.moduleIds[label]),
    );
    const configuration = entry.lost ? noClustersOf(table) : entry;
    return { placement: this.#place({ table, remaining, previous: from.clusters, failed, configuration }), failed };
  }

  /** In each run, the clusters' members get the first labels, then the spares, and then the failed. */
  #inOrder({ clusters, spares }: Placement, failed: readonly string[]): LayoutStep {
    const table = this.#table;
    const [labels, taken] = [this.#runs.map(() => 0), this.#runs.map(() => 0)];
    const relabelled = (id: string): string => {
      const label = table.rankOf(id);
      const run = this.#runs[label];
      labels[label] = run + taken[run]++;
      return table.moduleIds[labels[label]];
    };
    const ordered = clusters.map((cluster) => ({ ...cluster, modules: cluster.modules.map(relabelled) }));
    for (const id of spares) relabelled(id);
    const out = failed.map(relabelled);
    const name = JSON.stringify([ordered, out]);
    const layout = this.#known.get(name) ?? this.#layoutOf(ordered, out);
    this.#known.set(name, layout);
    return { layout, labels: labels.some((label, before) => label !== before) ? labels : undefined };
  }

  #layoutOf(clusters: readonly Cluster[], failed: readonly string[]): DrawnLayout {
    const clusterAt = new Array<Cluster | undefined>(this.#runs.length).fill(undefined);
    for (const cluster of clusters) for (const id of cluster.modules) clusterAt[this.#table.rankOf(id)] = cluster;
    return { clusters, failed, clusterAt, steps: new Map() };
  }
}
