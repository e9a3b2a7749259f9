/**
 * Placement with no entry to go by. The essential classes get what is left in rounds, each of which gives every cluster
 * one more module. So no cluster has a backup while another, which could use that module, has nothing.
 */
import { type Configuration, phaseAt } from '../../tables/model/system.js';
import { LeastConfiguration } from '../../tables/pools/least-configuration.js';
import { mostPowerIn } from '../../tables/pools/pool-system.js';
import type { Table } from '../../tables/table/table.js';
import type { Cluster } from './cluster.js';

/** A cluster in the making, of class i. */
interface Growing {
  readonly i: number;
  readonly number: number;
  readonly old?: Cluster;
  readonly modules: string[];
}

export function essentialClassesOf({ model }: Table): string[] {
  return model.classes.flatMap(({ name, essential }) => (essential ? name : []));
}

export function countsIn({ model }: Table, clusters: readonly Cluster[]): Configuration {
  const ofClasses = model.classes.map(({ name }) => clusters.filter((cluster) => cluster.class === name));
  return {
    n: ofClasses.map((own) => own.length),
    r: ofClasses.map((own) => own.reduce((sum, { modules }) => sum + modules.length - 1, 0)),
  };
}

/** Old clusters live on before new ones begin, and first those that still have a member. */
function clustersToGrow(i: number, count: number, old: Cluster[], isFree: (id: string) => boolean): Growing[] {
  old.sort((a, b) => Number(b.modules.some(isFree)) - Number(a.modules.some(isFree)));
  const byNumber = new Map<number, Cluster | undefined>(old.map((own) => [own.cluster, own]));
  for (let number = 1; byNumber.size < count; number++) byNumber.set(number, byNumber.get(number));
  return [...byNumber].slice(0, count).map(([number, own]) => ({ i, number, old: own, modules: [] }));
}

export function placeEssential(
  table: Table,
  remaining: number,
  previous: readonly Cluster[],
  healthy: readonly string[],
): Cluster[] {
  const { model, system, poolRows, domains } = table;
  const { classes } = phaseAt(system, remaining);
  // A model with no pools is one pool, with no budget.
  const pools = poolRows?.system.pools ?? [{ power: 0 }];
  const phase = poolRows && phaseAt(poolRows.system, remaining);
  const runsOn = phase?.runsOn ?? classes.map(() => [0]);
  const poolOf = (id: string): number => poolRows?.names.indexOf(poolRows.poolOf(id)) ?? 0;
  const free = new Set(healthy);
  const isFree = (id: string): boolean => free.has(id);
  const counts = pools.map((_, k) => healthy.filter((id) => poolOf(id) === k).length);
  let power = phase ? mostPowerIn(phase) : Number.POSITIVE_INFINITY;
  /** By class, the modules that this round has promised and not yet given. */
  const owed = classes.map(() => ({ minClusters: 0, minClusterSize: 1 }));
  const canPay = (left: readonly number[], powerBudget: number): boolean => {
    const least = new LeastConfiguration({ pools }, { classes: owed, runsOn, powerBudget });
    return !least.shortage(left) && least.power(left) <= powerBudget;
  };

  const all = classes.flatMap(({ name, minClusters }, i) => {
    const old = previous.filter((cluster) => cluster.class === name);
    return model.classes[i].essential ? clustersToGrow(i, Math.max(1, minClusters), old, isFree) : [];
  });
  const homes = new Map(all.flatMap((own) => own.old?.modules.map((id) => [id, own]) ?? []));
  const staying = (own: Growing): string[] => own.old?.modules.filter(isFree) ?? [];

  /** Gives a cluster its best module that leaves enough for the rest of the round. Returns whether it has. */
  function grow(own: Growing, onlyIfStaying: boolean): boolean {
    const { i, modules } = own;
    const crowding = new Map<number | undefined, number>();
    for (const id of modules) crowding.set(domains?.of(id), (crowding.get(domains?.of(id)) ?? 0) + 1);
    crowding.delete(domains?.none);
    // Another domain weighs most, then staying, then leaving other clusters alone, and then power.
    const costOf = (id: string): number =>
      3 * (crowding.get(domains?.of(id)) ?? 0) + (homes.has(id) ? 2 * Number(homes.get(id) !== own) : 1);
    const drawOf = (id: string): number => (homes.get(id) === own ? 0 : pools[poolOf(id)].power);
    owed[i].minClusters--;
    const usable = runsOn[i].filter(
      (k) => counts[k] > 0 && canPay(counts.with(k, counts[k] - 1), power - pools[k].power),
    );
    const candidates = [...staying(own), ...(onlyIfStaying && crowding.size === 0 ? [] : free)].filter((id) =>
      usable.includes(poolOf(id)),
    );
    const best = candidates.reduce(
      (a, b) => ((costOf(b) - costOf(a) || drawOf(b) - drawOf(a)) < 0 ? b : a),
      candidates[0],
    );
    if (onlyIfStaying && homes.get(best) !== own) {
      owed[i].minClusters++;
      return false;
    }
    modules.push(best);
    counts[poolOf(best)]--;
    power -= pools[poolOf(best)].power;
    return free.delete(best);
  }

  for (let round = all; round.length > 0; ) {
    round = round.filter(({ i, modules }) => {
      owed[i].minClusters++;
      const fits = modules.length < classes[i].maxClusterSize && canPay(counts, power);
      if (!fits) owed[i].minClusters--;
      return fits;
    });
    for (const own of round.filter((one) => !grow(one, true))) grow(own, false);
    // Only the first round goes by the model's order alone. An odd backup stays where it is.
    round.sort((a, b) => staying(b).length - staying(a).length);
  }
  return all
    .filter(({ modules }) => modules.length > 0)
    .sort((a, b) => a.i - b.i || a.number - b.number)
    .map(({ i, number, old, modules }) => {
      const kept = old?.modules.filter((id) => modules.includes(id)) ?? [];
      if (old?.modules.length === kept.length && kept.length === modules.length) return old;
      return { class: classes[i].name, cluster: number, modules: [...new Set([...kept, ...modules])] };
    });
}
