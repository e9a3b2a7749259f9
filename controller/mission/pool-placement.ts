/**
 * Placement with pools. An entry says how many modules of each pool a class has in its clusters of each size, and so
 * holds `runsOn` and the power budget. The fewest modules move when, in each class, the most stay in their clusters.
 */
import type { Quota } from '../../tables/table/entry.js';
import type { Cluster, Placement } from './cluster.js';
import { fatesOf } from './pool-fates.js';

/** The name of a module's pool. */
export type PoolOf = (id: string) => string;

/** By pool: the places of one quota that are still open. */
type Vacancies = Map<string, number>;

interface Plan {
  readonly number: number;
  readonly old?: Cluster;
  readonly size: number;
  readonly vacancies: Vacancies;
  /** The old cluster's healthy members, and those of them that stay. */
  readonly members: readonly string[];
  readonly staying: Set<string>;
}

/** Whether a class's clusters are just those that its quotas ask for. */
export function meetsQuotas(clusters: readonly Cluster[], quotas: readonly Quota[], poolOf: PoolOf): boolean {
  let others = clusters.length;
  for (const { size, count, modules } of quotas) {
    others -= count;
    for (const pool in modules) {
      let lacking = modules[pool];
      for (const { modules: ids } of clusters) {
        if (ids.length === size) for (const id of ids) if (poolOf(id) === pool) lacking--;
      }
      if (lacking !== 0) return false;
    }
  }
  return others === 0;
}

/**
 * Lets the most members stay in the clusters of one quota, by augmenting paths. First members are seated first and
 * unseated last, since they hold the work.
 */
function keepMembers(plans: readonly Plan[], { size }: Quota, vacancies: Vacancies, poolOf: PoolOf): void {
  const takeVacancy = (pool: string): boolean => {
    const open = vacancies.get(pool) ?? 0;
    if (open > 0) vacancies.set(pool, open - 1);
    return open > 0;
  };
  const keepAnother = (plan: Plan, firstToGo: number, tried: Set<string>): boolean => {
    const others = plan.members.filter((id) => !plan.staying.has(id));
    // A member that gives way to one of its own cluster frees a place of its pool.
    const freePlace = (pool: string): boolean =>
      plans.some((other) => {
        const leaving = other.members.findLast(
          (id, k) => k >= firstToGo && other.staying.has(id) && poolOf(id) === pool,
        );
        return leaving !== undefined && keepAnother(other, firstToGo, tried) && other.staying.delete(leaving);
      });
    const kept =
      others.find((id) => takeVacancy(poolOf(id))) ??
      others.find((id) => !tried.has(poolOf(id)) && tried.add(poolOf(id)) && freePlace(poolOf(id)));
    if (kept !== undefined) plan.staying.add(kept);
    return kept !== undefined;
  };

  for (const { members, staying } of plans)
    if (members.length > 0 && takeVacancy(poolOf(members[0]))) staying.add(members[0]);
  for (const firstToGo of [1, 0]) {
    for (let wanted = 1; wanted <= size; wanted++) {
      for (const plan of plans) if (plan.staying.size < wanted) keepAnother(plan, firstToGo, new Set());
    }
  }
}

/** The clusters that a class will have, with the members that stay in them. */
function planClass(old: readonly Cluster[], quotas: readonly Quota[], healthy: Set<string>, poolOf: PoolOf): Plan[] {
  const candidates = old.map((cluster) => {
    const members = cluster.modules.filter((id) => healthy.has(id));
    const pools = members.map(poolOf).sort();
    return { cluster, members, pools, kind: pools.join(), keepsHead: Number(members[0] === cluster.modules[0]) };
  });
  candidates.sort(
    (a, b) =>
      b.members.length - a.members.length ||
      b.keepsHead - a.keepsHead ||
      Number(a.kind > b.kind) - Number(a.kind < b.kind),
  );
  const fates = fatesOf(
    candidates.map(({ pools }) => pools),
    quotas,
  );
  const taken = new Set(old.map(({ cluster }) => cluster));
  let number = 0;
  const plans = quotas.flatMap((quota) => {
    const { size, count, modules } = quota;
    const vacancies = new Map(Object.entries(modules));
    const run = candidates
      .filter((_, j) => fates[j] === quota)
      .map(
        ({ cluster: old, members }): Plan => ({
          number: old.cluster,
          old,
          size,
          vacancies,
          members,
          staying: new Set(),
        }),
      );
    keepMembers(run, quota, vacancies, poolOf);
    while (run.length < count) {
      if (!taken.has(++number)) run.push({ number, size, vacancies, members: [], staying: new Set() });
    }
    return run;
  });
  return plans.sort((a, b) => a.number - b.number);
}

function filled(name: string, plan: Plan, draw: (pool: string) => string): Cluster {
  const { number, old, size, vacancies, members, staying } = plan;
  const modules = members.filter((id) => staying.has(id));
  if (old?.modules.length === size && modules.length === size) return old;
  for (const [pool, open] of vacancies) {
    const count = Math.min(open, size - modules.length);
    for (let k = 0; k < count; k++) modules.push(draw(pool));
    vacancies.set(pool, open - count);
  }
  return { class: name, cluster: number, modules };
}

/** `quotas` are by class. */
export function placeFromPools(
  previous: readonly Cluster[],
  healthy: readonly string[],
  classNames: readonly string[],
  quotas: readonly (readonly Quota[])[],
  poolOf: PoolOf,
): Placement {
  const unplaced = new Set(healthy);
  const classes = classNames.map((name, i) => {
    const old = previous.filter((cluster) => cluster.class === name);
    const isWhole = old.every(({ modules }) => modules.every((id) => unplaced.has(id)));
    const plans =
      isWhole && meetsQuotas(old, quotas[i], poolOf) ? undefined : planClass(old, quotas[i], unplaced, poolOf);
    for (const ids of plans?.map(({ staying }) => staying) ?? old.map(({ modules }) => modules)) {
      for (const id of ids) unplaced.delete(id);
    }
    return { name, old, plans };
  });

  // Modules that have lost their place move in any case, so they fill vacancies before a spare is disturbed.
  const displaced = previous.flatMap(({ modules }) => modules.filter((id) => unplaced.has(id)));
  const queue = new Set([...displaced, ...unplaced]);
  const draw = (pool: string): string => {
    for (const id of queue) if (poolOf(id) === pool && queue.delete(id)) return id;
    throw new Error('an entry asks for more modules than its row has. Please report this table.');
  };
  const clusters = classes.flatMap(({ name, old, plans }) => plans?.map((plan) => filled(name, plan, draw)) ?? old);
  return { clusters, spares: healthy.filter((id) => queue.has(id)) };
}
