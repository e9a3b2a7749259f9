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
  // The broken clusters, and for each size the difference between the whole clusters and those that are wanted.
  let changing = broken.length;
  for (const alike of whole.values()) changing += alike.length;
  for (const { size, count } of runs) changing += count - 2 * Math.min(count, whole.get(size)?.length ?? 0);
  const old = broken.slice();
  const settledOf = (size: number): number => Math.max(0, (whole.get(size)?.length ?? 0) - 2 * changing);
  whole.forEach((alike, size) => {
    const settled = settledOf(size);
    for (let k = 0; k < alike.length - settled; k++) old.push(alike[k < changing ? k : k + settled]);
  });
  return { old, runs: runs.map(({ size, count }) => ({ size, count: count - settledOf(size) })) };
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

const changes = ({ old, members, size }: Fate): boolean => old?.modules.length !== size || members.length < size;

function fatesInClass(name: string, seats: ClassSeats, wanted: readonly Run[], { isHealthy }: Seating): Fate[] {
  const { old, runs } = candidatesOf(seats, wanted);
  const ending = old.map((cluster) => fateOf(cluster, 0, cluster.modules.filter(isHealthy)));
  const living: Fate[] = [];
  let begun = 0;
  for (const { size, count } of runs) {
    if (count === 0) continue;
    const run = ending.sort(byUseAt(size)).splice(0, count);
    for (const fate of run) living.push(fateOf(fate.old as Cluster, size, fate.members));
    // A cluster is new only once all the old ones live on.
    for (let k = run.length; k < count; k++)
      living.push({ class: name, number: freeNumber(seats.all, ++begun), members: [], size });
  }
  return living
    .concat(ending)
    .filter(changes)
    .sort((a, b) => a.number - b.number);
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
  const displaced: string[] = [];
  const shrinking = fates
    .filter(({ members, size }) => members.length > size)
    .map((fate) => ({ fate, at: seating.clusters.indexOf(fate.old as Cluster) }));
  for (const { fate } of shrinking.sort((a, b) => a.at - b.at)) displaced.push(...fate.members.slice(fate.size));
  let drawn = 0;
  const gone: Cluster[] = [];
  const come: Cluster[] = [];
  for (const { class: name, number, old, members, size } of fates) {
    const modules = members.slice(0, size);
    for (; modules.length < size; drawn++) modules.push(displaced[drawn] ?? seating.spares[drawn - displaced.length]);
    if (old) gone.push(old);
    if (size > 0) come.push({ class: name, cluster: number, modules });
  }
  return { gone, come };
}
