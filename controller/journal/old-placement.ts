/**
 * The placement of versions 0.1 and 0.2, frozen. Their journals hold only a checksum of each placement, so they can be
 * read only by placing the modules again in just this way. Never change this file. mission/placement.ts is free to.
 */
import { crc32 } from 'node:zlib';
import { type Configuration, type Run, runsOf } from '../../tables/model/system.js';
import type { Cluster, Placement } from '../mission/index.js';

interface Plan {
  readonly number: number;
  readonly old?: Cluster;
  readonly members: string[];
  size: number;
}

/** The clusters that a class will have, with the members that stay in them. */
function planClass(old: readonly Cluster[], runs: readonly Run[], isHealthy: (id: string) => boolean): Plan[] {
  const keepsHead = (plan: Plan): number => Number(plan.members[0] === plan.old?.modules[0]);
  const byUseAt = (room: number) => (a: Plan, b: Plan) =>
    Math.min(room, b.members.length) - Math.min(room, a.members.length) ||
    keepsHead(b) - keepsHead(a) ||
    a.members.length - b.members.length ||
    a.number - b.number;

  const candidates = old.map(
    (c): Plan => ({ number: c.cluster, old: c, members: c.modules.filter(isHealthy), size: 0 }),
  );
  // A cluster is new only once all the old ones live on.
  const taken = new Set(old.map(({ cluster }) => cluster));
  let number = 0;
  const plans = runs.flatMap(({ size, count }) => {
    const run = candidates.sort(byUseAt(size)).splice(0, count);
    while (run.length < count) if (!taken.has(++number)) run.push({ number, members: [], size });
    for (const plan of run) {
      plan.size = size;
      if (plan.members.length > size) plan.members.length = size;
    }
    return run;
  });
  return plans.sort((a, b) => a.number - b.number);
}

export function placeAsBefore(
  previous: readonly Cluster[],
  healthy: readonly string[],
  classNames: readonly string[],
  configuration: Configuration,
): Placement {
  const unplaced = new Set(healthy);
  const isHealthy = (id: string): boolean => unplaced.has(id);
  const plans = classNames.map((name, i) =>
    planClass(
      previous.filter((cluster) => cluster.class === name),
      runsOf(configuration, i),
      isHealthy,
    ),
  );
  for (const ofClass of plans) for (const plan of ofClass) for (const id of plan.members) unplaced.delete(id);

  // Modules that have lost their place move in any case, so they fill vacancies before a spare is disturbed.
  const pool: string[] = [];
  for (const cluster of previous) for (const id of cluster.modules) if (unplaced.delete(id)) pool.push(id);
  pool.push(...unplaced);

  let drawn = 0;
  const clusters: Cluster[] = [];
  for (const [i, ofClass] of plans.entries()) {
    for (const { number, old, members, size } of ofClass) {
      const isUnchanged = old?.modules.length === size && members.length === size;
      while (members.length < size) members.push(pool[drawn++]);
      clusters.push(isUnchanged ? old : { class: classNames[i], cluster: number, modules: members });
    }
  }
  const spares = new Set(pool.slice(drawn));
  return { clusters, spares: spares.size > 0 ? healthy.filter((id) => spares.has(id)) : [] };
}

export function checksumOf(clusters: readonly Cluster[]): number {
  return crc32(clusters.map(({ cluster, modules }) => `${cluster}#${modules.join('/')}`).join('+'));
}
