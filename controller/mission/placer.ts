/** What the paper's rule asks of a placement, and which method gives it. */
import { runsOf } from '../../tables/model/system.js';
import type { RunningEntry } from '../../tables/table/entry.js';
import type { Table } from '../../tables/table/table.js';
import type { Cluster, Placement } from './cluster.js';
import { place } from './placement.js';
import { meetsQuotas, placeFromPools } from './pool-placement.js';
import { Seating } from './seating.js';

/** What a placement is made from. */
export interface Placing {
  readonly table: Table;
  readonly remaining: number;
  readonly previous: readonly Cluster[];
  /** In the table's order. */
  readonly failed: readonly string[];
  readonly configuration: Pick<RunningEntry, 'n' | 'r' | 'sizes' | 'quotas'>;
}

/** A live mission uses `placeAnew`. A journal is read with a placer that gives what was placed in that epoch. */
export type Placer = (placing: Placing, epoch: number) => Placement;

/** The index of each placement that has not yet been followed by another, by its list of clusters. */
const seatings = new WeakMap<readonly Cluster[], Seating>();

export function healthyIn({ table, failed }: Pick<Placing, 'table' | 'failed'>): string[] {
  const isOut = new Set(failed);
  return table.moduleIds.filter((id) => !isOut.has(id));
}

export function classNamesOf({ model }: Table): string[] {
  return model.classes.map(({ name }) => name);
}

export function placeAnew(placing: Placing): Placement {
  const { table, previous, failed, configuration } = placing;
  const { poolRows } = table;
  if (poolRows && configuration.quotas)
    return placeFromPools(previous, healthyIn(placing), classNamesOf(table), configuration.quotas, poolRows.poolOf);
  const known = seatings.get(previous);
  const seating = known?.table === table ? known : new Seating(table, previous, undefined);
  seatings.delete(previous);
  seating.setFailed(failed);
  const placement = seating.change(place(seating, configuration));
  seatings.set(placement.clusters, seating);
  return placement;
}

/** Whether the clusters have the sizes and pools that the configuration asks for, and hold each healthy module at most once. */
export function realises(clusters: readonly Cluster[], placing: Omit<Placing, 'remaining' | 'previous'>): boolean {
  const { table, configuration } = placing;
  const [classNames, poolOf] = [classNamesOf(table), table.poolRows?.poolOf];
  const unplaced = new Set(healthyIn(placing));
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
