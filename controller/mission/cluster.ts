/** Where the modules are. */

export interface Cluster {
  readonly class: string;
  /** From 1 within the class. A cluster keeps its number for as long as it lives. */
  readonly cluster: number;
  /** The first is the functioning module. */
  readonly modules: readonly string[];
}

export interface Placement {
  /** By class, then by number. A cluster that did not change is the same object as before. */
  readonly clusters: readonly Cluster[];
  readonly spares: readonly string[];
}

/** The difference between two placements. A cluster that changes is in both lists. */
export interface ClusterChange {
  readonly gone: readonly Cluster[];
  readonly come: readonly Cluster[];
}
