/**
 * Gives the paper's counts names. A module stays put only if its cluster lives on and has room for it, so the fewest
 * move when, in each class, the fullest old clusters take the largest new sizes.
 */
import { type Configuration, type Run, runsOf } from '../../tables/model/system.js';
import type { Cluster, ClusterChange } from './cluster.js';
import type { ClassSeats, Seating } from './seating.js';
import { firstWhere } from './sorted.js';

/** What becomes of a cluster. A new one has no `old`, and one that ends has the size 0. */
export interface Fate {
  readonly class: string;
  readonly number: number;
  readonly old?: Cluster;
  /** The old cluster's healthy members. */
  readonly members: readonly string[];
  readonly size: number;
}

export function fateOf(old: Cluster, size: number, members = old.modules): Fate {
  return { class: old.class, number: old.cluster, old, members, size };
}

/**
 * Of the whole clusters of one size, those with the lowest numbers are the first to grow, and those with the highest
 * the first to shrink. So all between keep their size, and are taken off the `runs` without a look.
 */
function candidatesOf({ whole, broken }: ClassSeats, runs: readonly Run[]): { old: Cluster[]; runs: Run[] } {
  const wanted = new Map(runs.map(({ size, count }) => [size, count]));
  let changing = broken.length;
  for (const size of new Set([...wanted.keys(), ...whole.keys()]))
    changing += Math.abs((wanted.get(size) ?? 0) - (whole.get(size)?.length ?? 0));
  const old = [...broken];
  for (const [size, alike] of whole) {
    const settled = Math.max(0, alike.length - 2 * changing);
    old.push(...alike.slice(0, changing), ...alike.slice(changing + settled));
    if (settled > 0) wanted.set(size, (wanted.get(size) as number) - settled);
  }
  return { old, runs: Array.from(wanted, ([size, count]) => ({ size, count })) };
}

/** Counts from 1 among the numbers that none of the clusters has. */
function freeNumber(all: readonly Cluster[], nth: number): number {
  return nth + firstWhere(all.length, (k) => all[k].cluster - (k + 1) >= nth);
}

const keepsHead = ({ members, old }: Fate): number => Number(members[0] === old?.modules[0]);

const byUseAt = (room: number) => (a: Fate, b: Fate) =>
  Math.min(room, b.members.length) - Math.min(room, a.members.length) ||
  keepsHead(b) - keepsHead(a) ||
  a.members.length - b.members.length ||
  a.number - b.number;

function fatesInClass(name: string, seats: ClassSeats, wanted: readonly Run[], { isHealthy }: Seating): Fate[] {
  const isSettled =
    seats.broken.length === 0 &&
    seats.whole.size === wanted.length &&
    wanted.every(({ size, count }) => seats.whole.get(size)?.length === count);
  if (isSettled) return [];
  const { old, runs } = candidatesOf(seats, wanted);
  const ending = old.map((cluster) => fateOf(cluster, 0, cluster.modules.filter(isHealthy)));
  let begun = 0;
  const living = runs.flatMap(({ size, count }) => {
    const run = ending.sort(byUseAt(size)).splice(0, count);
    // A cluster is new only once all the old ones live on.
    while (run.length < count) run.push({ class: name, number: freeNumber(seats.all, ++begun), members: [], size });
    return run.map((fate) => ({ ...fate, size }));
  });
  const changes = ({ old, members, size }: Fate): boolean => old?.modules.length !== size || members.length < size;
  return [...living, ...ending].filter(changes).sort((a, b) => a.number - b.number);
}

/** The clusters that must change, by class and then by number. */
export function fatesIn(seating: Seating, configuration: Configuration): Fate[] {
  const fates: Fate[] = [];
  let i = 0;
  for (const [name, seats] of seating.classes) {
    const runs = i < configuration.n.length ? runsOf(configuration, i++) : [];
    fates.push(...fatesInClass(name, seats, runs, seating));
  }
  return fates;
}

export function place(seating: Seating, configuration: Configuration): ClusterChange {
  const fates = fatesIn(seating, configuration);
  // Modules that have lost their place move in any case, so they fill vacancies before a spare is disturbed.
  const displaced = fates
    .filter(({ members, size }) => members.length > size)
    .map((fate) => ({ fate, at: seating.clusters.indexOf(fate.old as Cluster) }))
    .sort((a, b) => a.at - b.at)
    .flatMap(({ fate }) => fate.members.slice(fate.size));
  let drawn = 0;
  const come: Cluster[] = [];
  for (const { class: name, number, members, size } of fates) {
    const modules = members.slice(0, size);
    for (; modules.length < size; drawn++) modules.push(displaced[drawn] ?? seating.spares[drawn - displaced.length]);
    if (size > 0) come.push({ class: name, cluster: number, modules });
  }
  return { gone: fates.flatMap(({ old }) => old ?? []), come };
}
