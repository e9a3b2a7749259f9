/**
 * Placement over failure domains, with pools. There the quotas cross, so it is no flow. It starts from the placement of
 * the fewest moves, and swaps two modules for as long as that lowers the exposure, or else the moves, or else spreads a
 * class more evenly. A swap keeps the quotas if both modules are of one pool, or both clusters of one class and size.
 */
import type { Domains } from '../../../tables/domains/domains.js';
import type { Cluster, Placement } from '../cluster.js';
import type { PoolOf } from '../pool-placement.js';
import { type CrowdingSteps, type Exposures, MOVE, NO_STEPS, stepAt } from './costs.js';
import { withHeads } from './heads.js';

/** A cluster, or the spares. */
interface Site {
  readonly cluster?: Cluster;
  readonly old?: Cluster;
  readonly steps: CrowdingSteps;
  /** By domain: its own members, and those of its class. */
  readonly counts: Int32Array;
  readonly ofClass: Int32Array;
}

interface Member {
  readonly id: string;
  readonly pool: string;
  /** Undefined if it is a domain by itself. */
  readonly domain: number | undefined;
  /** Where it was, unless that cluster has ended. */
  readonly home: Site | undefined;
  readonly isHead: boolean;
  site: Site;
}

const keyOf = ({ class: name, cluster }: Cluster): string => `${cluster} ${name}`;

function moveCostOf({ home, isHead }: Member, site: Site): number {
  return site === home ? 0 : MOVE + Number(isHead);
}

function count({ site, domain }: Member, change: 1 | -1): void {
  if (domain === undefined || site.cluster === undefined) return;
  site.counts[domain] += change;
  site.ofClass[domain] += change;
}

function maySwap(a: Member, b: Member): boolean {
  if (a.site === b.site) return false;
  const [own, other] = [a.site.cluster, b.site.cluster];
  return a.pool === b.pool || (own?.class === other?.class && own?.modules.length === other?.modules.length);
}

/** What the site of `leaving` gains in exposure, or its class in spread, if `joining` takes its place. */
function exposureGain({ site: { steps, counts }, domain: from }: Member, { domain: to }: Member): number {
  if (steps === NO_STEPS || from === to) return 0;
  return (
    (from === undefined ? 0 : stepAt(steps, counts[from] - 1)) - (to === undefined ? 0 : stepAt(steps, counts[to]))
  );
}

function spreadGain({ site: { cluster, ofClass }, domain: from }: Member, { site, domain: to }: Member): number {
  if (cluster === undefined || from === to || ofClass === site.ofClass) return 0;
  return (from === undefined ? 0 : ofClass[from] - 1) - (to === undefined ? 0 : ofClass[to]);
}

/** Makes the best swap that the module has, if any gains. */
function improve(a: Member, members: readonly Member[]): boolean {
  const best: { cost: number; spread: number; b?: Member } = { cost: 0, spread: 0 };
  for (const b of members) {
    if (!maySwap(a, b)) continue;
    const ofMoves = moveCostOf(a, a.site) + moveCostOf(b, b.site) - moveCostOf(a, b.site) - moveCostOf(b, a.site);
    const cost = ofMoves + exposureGain(a, b) + exposureGain(b, a);
    if (cost < best.cost) continue;
    const spread = spreadGain(a, b) + spreadGain(b, a);
    if (cost > best.cost || spread > best.spread) Object.assign(best, { cost, spread, b });
  }
  const { b } = best;
  if (b === undefined) return false;
  for (const member of [a, b]) count(member, -1);
  [a.site, b.site] = [b.site, a.site];
  for (const member of [a, b]) count(member, 1);
  return true;
}

/** In a swap that gains, one of the two has moved already, or shares its domain with another of its cluster. */
function improveAll(members: readonly Member[]): void {
  const hasMoved = ({ site, home }: Member): boolean => site !== home;
  const isCrowded = ({ site, domain }: Member): boolean => domain !== undefined && site.counts[domain] > 1;
  for (let isBetter = true; isBetter; ) {
    isBetter = false;
    for (const mayGain of [hasMoved, isCrowded]) {
      for (const member of members) if (mayGain(member) && improve(member, members)) isBetter = true;
    }
  }
}

export function swapped(
  previous: readonly Cluster[],
  { clusters, spares }: Placement,
  { domains, exposures, poolOf }: { domains: Domains; exposures: Exposures; poolOf: PoolOf },
): Cluster[] {
  const newCounts = (): Int32Array => new Int32Array(domains.modules.length);
  const byClass = (): Map<string, Int32Array> =>
    new Map(Array.from(new Set(clusters.map((own) => own.class)), (name) => [name, newCounts()]));
  const [ofClasses, olds] = [byClass(), new Map(previous.map((old) => [keyOf(old), old]))];
  const sites = clusters.map((cluster): Site => {
    const steps = exposures.stepsOf(cluster.class, cluster.modules.length);
    const ofClass = ofClasses.get(cluster.class) as Int32Array;
    return { cluster, old: olds.get(keyOf(cluster)), steps, counts: newCounts(), ofClass };
  });
  const bench: Site = { steps: NO_STEPS, counts: newCounts(), ofClass: newCounts() };
  const wasPlaced = new Set(previous.flatMap(({ modules }) => modules));
  const homes = new Map(sites.flatMap((site) => site.old?.modules.map((id) => [id, site]) ?? []));
  const members = [...sites, bench].flatMap((site) =>
    (site.cluster?.modules ?? spares).map((id): Member => {
      const [d, home] = [domains.of(id), wasPlaced.has(id) ? homes.get(id) : bench];
      const domain = d === domains.none ? undefined : d;
      return { id, pool: poolOf(id), domain, home, isHead: home?.old?.modules[0] === id, site };
    }),
  );
  for (const member of members) count(member, 1);
  improveAll(members);

  const idsAt = new Map(sites.map((site): [Site, string[]] => [site, []]));
  for (const { id, site } of members) idsAt.get(site)?.push(id);
  const drafts = Array.from(idsAt, ([{ cluster, old }, modules]) => ({ ...(cluster as Cluster), old, modules }));
  const heads = byClass();
  return withHeads(drafts, domains, (name) => heads.get(name) as Int32Array).map((cluster, k) => {
    const { old } = drafts[k];
    const isSame =
      old?.modules.length === cluster.modules.length && old.modules.every((id, j) => id === cluster.modules[j]);
    return isSame ? old : cluster;
  });
}
