/**
 * Gives the paper's counts names. A module stays put only if its cluster lives on and has room for it, so the fewest
 * move when, in each class, the fullest old clusters take the largest new sizes.
 */
import { type Configuration, type Run, runsOf } from '../../tables/model/system.js';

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

/** Modules that have lost their place move in any case, so they fill vacancies before a spare is disturbed. */
export function displacedFirst(previous: readonly Cluster[], unplaced: Set<string>): string[] {
  const queue: string[] = [];
  for (const cluster of previous) for (const id of cluster.modules) if (unplaced.delete(id)) queue.push(id);
  queue.push(...unplaced);
  return queue;
}

export function place(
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

  const queue = displacedFirst(previous, unplaced);
  let drawn = 0;
  const clusters: Cluster[] = [];
  for (const [i, ofClass] of plans.entries()) {
    for (const { number, old, members, size } of ofClass) {
      const isUnchanged = old?.modules.length === size && members.length === size;
      while (members.length < size) members.push(queue[drawn++]);
      clusters.push(isUnchanged ? old : { class: classNames[i], cluster: number, modules: members });
    }
  }
  const spares = new Set(queue.slice(drawn));
  return { clusters, spares: spares.size > 0 ? healthy.filter((id) => spares.has(id)) : [] };
}
