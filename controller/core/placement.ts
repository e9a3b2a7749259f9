/**
 * Gives the paper's counts names. A module stays put only if its cluster lives on and has room for it, so the fewest
 * move when, in each class, the fullest old clusters take the largest new sizes.
 */
import type { Configuration } from '../../tables/model/system.js';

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

/** The n clusters that a class will have, with the members that stay in them. */
function planClass(old: readonly Cluster[], n: number, r: number, isHealthy: (id: string) => boolean): Plan[] {
  if (n === 0) return [];
  const size = 1 + Math.floor(r / n);
  const keepsHead = (plan: Plan): number => Number(plan.members[0] === plan.old?.modules[0]);
  const byUseAt = (room: number) => (a: Plan, b: Plan) =>
    Math.min(room, b.members.length) - Math.min(room, a.members.length) ||
    keepsHead(b) - keepsHead(a) ||
    a.members.length - b.members.length ||
    a.number - b.number;

  const candidates = old.map((c): Plan => ({ number: c.cluster, old: c, members: c.modules.filter(isHealthy), size }));
  const larger = candidates.sort(byUseAt(size + 1)).splice(0, r % n);
  const plans = [...larger, ...candidates.sort(byUseAt(size)).slice(0, n - larger.length)];
  if (plans.length < n) {
    const taken = new Set(plans.map((plan) => plan.number));
    for (let number = 1; plans.length < n; number++) if (!taken.has(number)) plans.push({ number, members: [], size });
  }
  for (const [rank, plan] of plans.entries()) {
    if (rank < r % n) plan.size++;
    if (plan.members.length > plan.size) plan.members.length = plan.size;
  }
  return plans.sort((a, b) => a.number - b.number);
}

export function place(
  previous: readonly Cluster[],
  healthy: readonly string[],
  classNames: readonly string[],
  { n, r }: Configuration,
): Placement {
  const unplaced = new Set(healthy);
  const isHealthy = (id: string): boolean => unplaced.has(id);
  const plans = classNames.map((name, i) =>
    planClass(
      previous.filter((cluster) => cluster.class === name),
      n[i],
      r[i],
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
