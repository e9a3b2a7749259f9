/** What the paper's rule asks of a placement, and which method gives it. */
import type { Domains } from '../../tables/domains/domains.js';
import { phaseAt, runsOf } from '../../tables/model/system.js';
import type { Quota, RunningEntry } from '../../tables/table/entry.js';
import type { Table } from '../../tables/table/table.js';
import type { Cluster, Placement } from './cluster.js';
import { Census } from './domains/census.js';
import { Exposures } from './domains/costs.js';
import { spread } from './domains/spread.js';
import { swapped } from './domains/swaps.js';
import { essentialClassesOf, placeEssential } from './essential.js';
import { place } from './placement.js';
import { meetsQuotas, type PoolOf, placeFromPools } from './pool-placement.js';
import { Seating } from './seating.js';
import { include } from './sorted.js';

/** What a placement is made from. */
export interface Placing {
  readonly table: Table;
  readonly remaining: number;
  readonly previous: readonly Cluster[];
  /** In the table's order. */
  readonly failed: readonly string[];
  readonly configuration: Pick<RunningEntry, 'n' | 'r' | 'sizes' | 'quotas'>;
  /** There is no entry to run, and the essential classes get what is left. */
  readonly onlyEssential?: boolean;
}

/** A live mission uses `placeAnew`. A journal is read with a placer that gives what was placed in that epoch. */
export type Placer = (placing: Placing, epoch: number) => Placement;

/** The index of each placement that has not yet been followed by another, by its list of clusters. */
const seatings = new WeakMap<readonly Cluster[], Seating>();

/** What a lost entry, or a crash, leaves running. */
export function noClustersOf({ model }: Table): Pick<RunningEntry, 'n' | 'r' | 'rewardRate' | 'crashProbability'> {
  const none = model.classes.map(() => 0);
  return { n: none, r: none, rewardRate: 0, crashProbability: 0 };
}

export function healthyIn({ table, failed }: Pick<Placing, 'table' | 'failed'>): string[] {
  const isOut = new Set(failed);
  return table.moduleIds.filter((id) => !isOut.has(id));
}

/** The failed modules, once each of these has gone out or come back. */
export function flippedIn(table: Table, failed: readonly string[], flipped: readonly string[]): string[] {
  const after = failed.slice();
  for (const id of flipped) include(after, id, !failed.includes(id), (other) => table.rankOf(other));
  return after;
}

export function classNamesOf({ model }: Table): string[] {
  return model.classes.map(({ name }) => name);
}

function placeWithPools(
  placing: Placing,
  quotas: readonly (readonly Quota[])[],
  poolOf: PoolOf,
  domains?: Domains,
): Placement {
  const [{ table, previous }, healthy] = [placing, healthyIn(placing)];
  const placement = placeFromPools(previous, healthy, classNamesOf(table), quotas, poolOf);
  if (domains === undefined) return placement;
  return withSpares(swapped(previous, placement, { domains, exposures: exposuresOf(placing), poolOf }), healthy);
}

function exposuresOf({ table, remaining }: Placing): Exposures {
  return Exposures.of(phaseAt(table.system, remaining).classes);
}

const hasCensus = (seating: Seating): seating is Seating<Census> => seating.counter !== undefined;

function placeOver(placing: Placing, domains: Domains | undefined): Placement {
  const { table, previous, failed, configuration } = placing;
  const { poolRows } = table;
  if (placing.onlyEssential) {
    const healthy = healthyIn(placing);
    return withSpares(placeEssential(table, placing.remaining, previous, healthy), healthy);
  }
  if (configuration.n.every((count) => count === 0)) return { clusters: [], spares: healthyIn(placing) };
  // The quotas of a single pool say no more than the sizes do, so the flow can find its least exposure.
  const isOnePool = domains !== undefined && poolRows?.names.length === 1;
  if (poolRows && configuration.quotas && !isOnePool)
    return placeWithPools(placing, configuration.quotas, poolRows.poolOf, domains);
  const known = seatings.get(previous);
  const isKnown = known?.table === table && hasCensus(known) === (domains !== undefined);
  const seating = isKnown ? known : new Seating(table, previous, domains && new Census(domains));
  seatings.delete(previous);
  seating.setFailed(failed);
  const placement = seating.change(
    hasCensus(seating) ? spread(seating, configuration, exposuresOf(placing)) : place(seating, configuration),
  );
  seatings.set(placement.clusters, seating);
  return placement;
}

export function placeAnew(placing: Placing): Placement {
  return placeOver(placing, placing.table.domains);
}

/** As if the table had no domains, to show what they gain. */
export function placeById(placing: Placing): Placement {
  return placeOver(placing, undefined);
}

/** Whether the clusters have the sizes and pools that the configuration asks for, and hold each healthy module at most once. */
export function realises(clusters: readonly Cluster[], placing: Omit<Placing, 'remaining' | 'previous'>): boolean {
  const { table, configuration } = placing;
  const [classNames, poolOf] = [classNamesOf(table), table.poolRows?.poolOf];
  const unplaced = new Set(healthyIn(placing));
  if (placing.onlyEssential) {
    const names = essentialClassesOf(table);
    return clusters.every((own) => names.includes(own.class) && own.modules.every((id) => unplaced.delete(id)));
  }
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
