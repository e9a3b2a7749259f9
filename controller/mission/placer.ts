/** What the paper's rule asks of a placement, with pools or without. */
import { runsOf } from '../../tables/model/system.js';
import type { RunningEntry } from '../../tables/table/entry.js';
import { type Cluster, type Placement, place } from './placement.js';
import { meetsQuotas, type PoolOf, placeFromPools } from './pool-placement.js';

/** What a placement is made from. */
export interface Placing {
  /** The epoch of the decision that is being placed. */
  readonly epoch: number;
  readonly previous: readonly Cluster[];
  readonly healthy: readonly string[];
  readonly classNames: readonly string[];
  readonly configuration: Pick<RunningEntry, 'n' | 'r' | 'sizes' | 'quotas'>;
  /** Given if the table has pools. */
  readonly poolOf?: PoolOf;
}

/** A live mission uses `placeAnew`. A journal is read with a placer that gives what was placed then. */
export type Placer = (placing: Placing) => Placement;

export const placeAnew: Placer = ({ previous, healthy, classNames, configuration, poolOf }) =>
  poolOf && configuration.quotas
    ? placeFromPools(previous, healthy, classNames, configuration.quotas, poolOf)
    : place(previous, healthy, classNames, configuration);

/** Whether the clusters have the sizes and pools that the configuration asks for, and hold each healthy module at most once. */
export function realises(
  clusters: readonly Cluster[],
  { healthy, classNames, configuration, poolOf }: Omit<Placing, 'epoch' | 'previous'>,
): boolean {
  const unplaced = new Set(healthy);
  const wanted = classNames.map((_, i) =>
    runsOf(configuration, i).flatMap(({ size, count }) => new Array(count).fill(size)),
  );
  const sizes = new Map(classNames.map((name): [string, number[]] => [name, []]));
  for (const { class: name, modules } of clusters) {
    if (!sizes.get(name)?.push(modules.length) || !modules.every((id) => unplaced.delete(id))) return false;
  }
  const { quotas = [] } = configuration;
  const ofClass = (i: number): Cluster[] => clusters.filter((cluster) => cluster.class === classNames[i]);
  if (poolOf && !quotas.every((own, i) => meetsQuotas(ofClass(i), own, poolOf))) return false;
  return [...sizes.values()].every((own, i) => own.sort((a, b) => b - a).join() === wanted[i].join());
}

/** The healthy modules that are in no cluster are the spares. */
export function withSpares(clusters: readonly Cluster[], healthy: readonly string[]): Placement {
  const placed = new Set(clusters.flatMap(({ modules }) => modules));
  return { clusters, spares: healthy.filter((id) => !placed.has(id)) };
}
