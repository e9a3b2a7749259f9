/**
 * A placement, stored as its difference from the one before. The journal therefore says what was placed, and a later
 * release may place modules in a better way and still resume this one's missions.
 */
import type { Cluster, ClusterChange } from '../mission/index.js';

/** These modules leave their clusters. They join the end of the cluster that is named, if one is, in this order. */
export type Move = readonly [modules: readonly string[], className?: string, cluster?: number];

const keyOf = (className: string, cluster: number): string => `${cluster} ${className}`;

/** How many of a cluster's first members were in it before, and in the same order. */
function countStaying(before: readonly string[], after: readonly string[]): number {
  let staying = 0;
  for (const module of before) if (module === after[staying]) staying++;
  return staying;
}

/** Most clusters are the same objects in both, and in the same order. One that is out of order is in both lists. */
function changeBetween(before: readonly Cluster[], after: readonly Cluster[]): ClusterChange {
  const gone: Cluster[] = [];
  const come: Cluster[] = [];
  let b = 0;
  for (const cluster of after) {
    const at = before.indexOf(cluster, b);
    if (at < 0) come.push(cluster);
    else {
      while (b < at) gone.push(before[b++]);
      b++;
    }
  }
  return { gone: gone.concat(before.slice(b)), come };
}

export function movesBetween(before: readonly Cluster[], after: readonly Cluster[]): Move[] {
  const { gone, come } = changeBetween(before, after);
  const earlier = new Map<string, readonly string[]>();
  const leaving = new Set<string>();
  for (const { class: className, cluster, modules } of gone) {
    earlier.set(keyOf(className, cluster), modules);
    for (const module of modules) leaving.add(module);
  }
  const moves: Move[] = [];
  for (const { class: className, cluster, modules } of come) {
    const joining = modules.slice(countStaying(earlier.get(keyOf(className, cluster)) ?? [], modules));
    if (joining.length > 0) moves.push([joining, className, cluster]);
    for (const module of modules) leaving.delete(module);
  }
  if (leaving.size > 0) moves.push([[...leaving]]);
  return moves;
}

/** The reverse of `movesBetween`. A cluster that no move touches is the same object as before. */
export function clustersAfter(
  before: readonly Cluster[],
  moves: readonly Move[],
  classNames: readonly string[],
): Cluster[] {
  const moving = new Set(moves.flatMap(([modules]) => modules));
  const clusters = new Map<string, Cluster>();
  for (const old of before) {
    const modules = old.modules.filter((module) => !moving.has(module));
    if (modules.length > 0)
      clusters.set(keyOf(old.class, old.cluster), modules.length < old.modules.length ? { ...old, modules } : old);
  }
  for (const [joining, className, cluster] of moves) {
    if (className === undefined || cluster === undefined) continue;
    const key = keyOf(className, cluster);
    clusters.set(key, { class: className, cluster, modules: [...(clusters.get(key)?.modules ?? []), ...joining] });
  }
  const ranks = new Map(classNames.map((name, i) => [name, i]));
  const rankOf = (cluster: Cluster): number => ranks.get(cluster.class) ?? -1;
  return [...clusters.values()].sort((a, b) => rankOf(a) - rankOf(b) || a.cluster - b.cluster);
}
