/**
 * An index of the placement in force, which is handed on from one decision to the next. With it, a placement looks only
 * at the clusters that change. It holds nothing that the placement does not, so one that is built afresh, as after a
 * restart, leads to the same decisions.
 */
import type { Table } from '../../tables/table/table.js';
import type { Cluster, ClusterChange, Placement } from './cluster.js';
import { include } from './sorted.js';

/** The clusters of one class. Each list is in the order of their numbers. */
export interface ClassSeats {
  readonly all: Cluster[];
  /** By size, those whose members are all healthy. */
  readonly whole: Map<number, Cluster[]>;
  /** The rest. */
  readonly broken: Cluster[];
}

/** Keeps counts of its own, and is told of each change to them. */
export interface Counter {
  countWhole(cluster: Cluster, change: 1 | -1): void;
  countHealthy(id: string, change: 1 | -1): void;
}

const numberOf = ({ cluster }: Cluster): number => cluster;

export class Seating<C extends Counter | undefined = Counter | undefined> {
  readonly table: Table;
  readonly counter: C;
  /** By name, in the table's order. Until the first change, those that a new table has dropped come after them. */
  readonly classes = new Map<string, ClassSeats>();
  /** In the table's order. */
  readonly spares: string[];
  clusters: readonly Cluster[];

  readonly #rankOf: (id: string) => number;
  readonly #clusterOf = new Map<string, Cluster>();
  readonly #isOut = new Set<string>();
  #failed: readonly string[] = [];

  /** Every module of the table starts healthy. */
  constructor(table: Table, clusters: readonly Cluster[], counter: C) {
    this.table = table;
    this.counter = counter;
    this.clusters = clusters;
    this.#rankOf = (id) => table.rankOf(id);
    for (const { name } of table.model.classes) this.#seatsOf(name);
    for (const cluster of clusters.toSorted((a, b) => a.cluster - b.cluster)) {
      // Another program's configuration may give two clusters one number. The second is taken apart.
      if (cluster.cluster > (this.#seatsOf(cluster.class).all.at(-1)?.cluster ?? 0)) this.#seat(cluster, true);
    }
    this.spares = table.moduleIds.filter((id) => !this.#clusterOf.has(id));
  }

  readonly isHealthy = (id: string): boolean => !this.#isOut.has(id) && this.table.hasModule(id);

  clusterOf(id: string): Cluster | undefined {
    return this.#clusterOf.get(id);
  }

  /** `failed` is in the table's order. The clusters that this breaks must be among those that go in the next change. */
  setFailed(failed: readonly string[]): void {
    const before = this.#failed;
    const rankAt = (list: readonly string[], k: number): number =>
      k < list.length ? this.#rankOf(list[k]) : Number.POSITIVE_INFINITY;
    for (let [b, f] = [0, 0]; failed !== before && (b < before.length || f < failed.length); ) {
      if (before[b] === failed[f]) {
        b++;
        f++;
      } else if (rankAt(before, b) < rankAt(failed, f)) this.#putBack(before[b++]);
      else this.#takeOut(failed[f++]);
    }
    this.#failed = failed;
  }

  change({ gone, come }: ClusterChange): Placement {
    // Backwards, since a list loses its last item most cheaply.
    for (const cluster of gone.toReversed()) this.#seat(cluster, false);
    for (const cluster of come) this.#seat(cluster, true);
    for (const { modules } of gone.concat(come)) {
      for (const id of modules)
        if (this.isHealthy(id)) include(this.spares, id, !this.#clusterOf.has(id), this.#rankOf);
    }
    this.clusters = [];
    for (const { all } of this.classes.values()) this.clusters = this.clusters.concat(all);
    return { clusters: this.clusters, spares: this.spares.slice() };
  }

  #putBack(id: string): void {
    this.#isOut.delete(id);
    this.counter?.countHealthy(id, 1);
    include(this.spares, id, true, this.#rankOf);
  }

  #takeOut(id: string): void {
    const cluster = this.#clusterOf.get(id);
    if (cluster === undefined) include(this.spares, id, false, this.#rankOf);
    else if (cluster.modules.every(this.isHealthy)) {
      this.#listWhole(cluster, false);
      include(this.#seatsOf(cluster.class).broken, cluster, true, numberOf);
    }
    this.#isOut.add(id);
    this.counter?.countHealthy(id, -1);
  }

  #seat(cluster: Cluster, isIn: boolean): void {
    const { all, broken } = this.#seatsOf(cluster.class);
    const { modules } = cluster;
    include(all, cluster, isIn, numberOf);
    for (const id of modules) {
      if (isIn) this.#clusterOf.set(id, cluster);
      else this.#clusterOf.delete(id);
    }
    if (modules.every(this.isHealthy)) this.#listWhole(cluster, isIn);
    else include(broken, cluster, isIn, numberOf);
  }

  #listWhole(cluster: Cluster, isIn: boolean): void {
    const { whole } = this.#seatsOf(cluster.class);
    const size = cluster.modules.length;
    const alike = whole.get(size) ?? [];
    include(alike, cluster, isIn, numberOf);
    if (alike.length > 0) whole.set(size, alike);
    else whole.delete(size);
    this.counter?.countWhole(cluster, isIn ? 1 : -1);
  }

  #seatsOf(name: string): ClassSeats {
    if (!this.classes.has(name)) this.classes.set(name, { all: [], whole: new Map(), broken: [] });
    return this.classes.get(name) as ClassSeats;
  }
}
