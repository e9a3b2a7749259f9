/** Every module of a status, once, with all that is known of it. All lists and counts are made from this. */
import { modulesOf } from '../mission/index.js';
import type { Status } from '../protocol/schemas.js';

export type OutageMessage = NonNullable<Status['out']>[number];
export type HandoverMessage = NonNullable<Status['handovers']>[number];

/** With more modules, the healthy ones are summed up and not listed. */
export const MOST_LISTED = 64;

/** A cluster as it is now. During a handover that differs from the configuration's. */
export interface ShownCluster {
  readonly class: string;
  readonly cluster?: number;
  /** The functioning member comes first, if there is one. */
  readonly members: ShownModule[];
  readonly functioning?: ShownModule;
  readonly handover?: HandoverMessage;
}

export interface ShownModule {
  readonly id: string;
  /** A suspect has been silent for half a timeout or more. It has no verdict, and is not called healthy either. */
  health: 'healthy' | 'suspect' | 'out';
  /** A module that has been removed may still be draining, and a stranger only beats. */
  readonly isInTable: boolean;
  readonly pool?: string;
  readonly domain?: string;
  outage?: OutageMessage;
  cluster?: ShownCluster;
  /** The cluster that a handover has yet to bring it into. */
  joins?: Pick<ShownCluster, 'class' | 'cluster'>;
  isUnconfirmed?: boolean;
  /** It has been so for longer than the confirm timeout. */
  isOverdue?: boolean;
  /** It is a member of a stateful cluster, and lacks the state. */
  isCopying?: boolean;
}

export interface ShownRack {
  readonly status: Status;
  /** Those that are out come first, and of them the latest. */
  readonly modules: readonly ShownModule[];
  readonly clusters: readonly ShownCluster[];
}

export type Headcount = Record<ShownModule['health'] | 'total', number>;

export function clusterName({ class: name, cluster }: Pick<ShownCluster, 'class' | 'cluster'>): string {
  return `${name} #${cluster}`;
}

/**
 * `out` is the modules' health now, and `failed` that at the last decision. They differ after the mission's end. Only an
 * older controller, or a message that was cut, leaves `failed` to go by.
 */
function outagesOf({ out, failed, silent, omitted }: Status): OutageMessage[] {
  if (out && !omitted?.out) return out;
  const [known, quiet] = [new Set(out?.map(({ module }) => module)), new Set(silent)];
  const rest = failed.filter((module) => !known.has(module));
  return [...(out ?? []), ...rest.map((module) => ({ module, why: quiet.has(module) ? 'silence' : 'failed' }))];
}

function clustersOf({ clusters, handovers = [] }: Status, moduleOf: (id: string) => ShownModule): ShownCluster[] {
  const changing = new Map(handovers.map((handover) => [clusterName(handover), handover]));
  const asItIs = (handover: HandoverMessage): ShownCluster => {
    const { class: name, cluster, modules, functioning, inSync = modules } = handover;
    const members = modules.toSorted((a, b) => Number(b === functioning) - Number(a === functioning)).map(moduleOf);
    const holders = new Set(inSync);
    for (const member of members) member.isCopying = member.id !== functioning && !holders.has(member.id);
    return { class: name, cluster, members, functioning: functioning ? moduleOf(functioning) : undefined, handover };
  };
  const shown = clusters.map((target): ShownCluster => {
    const [members, handover] = [target.modules.map(moduleOf), changing.get(clusterName(target))];
    if (handover === undefined)
      return { class: target.class, cluster: target.cluster, members, functioning: members[0] };
    changing.delete(clusterName(target));
    const present = new Set(handover.modules);
    for (const member of members) if (!present.has(member.id)) member.joins = target;
    return asItIs(handover);
  });
  return [...shown, ...Array.from(changing.values(), asItIs)];
}

export function rackOf(status: Status): ShownRack {
  const { pools = {}, poolOf, domains, domainOf, suspects, unconfirmed, overdue, strangers = [] } = status;
  const poolNames = Object.keys(pools);
  const byId = new Map<string, ShownModule>();
  for (const [k, id] of modulesOf(status).entries()) {
    const [pool, domain] = [poolNames[poolOf?.[k] ?? -1], domains?.[domainOf?.[k] ?? -1]?.name];
    byId.set(id, { id, health: 'healthy', isInTable: true, pool, domain });
  }
  const moduleOf = (id: string): ShownModule => {
    if (!byId.has(id)) byId.set(id, { id, health: 'healthy', isInTable: false });
    return byId.get(id) as ShownModule;
  };
  for (const id of suspects) moduleOf(id).health = 'suspect';
  for (const id of unconfirmed) if (byId.has(id)) moduleOf(id).isUnconfirmed = true;
  for (const id of overdue) if (byId.has(id)) moduleOf(id).isOverdue = true;
  const out = outagesOf(status).map((outage) => Object.assign(moduleOf(outage.module), { health: 'out', outage }));
  const clusters = clustersOf(status, moduleOf);
  for (const cluster of clusters) for (const member of cluster.members) member.cluster = cluster;
  for (const id of strangers) moduleOf(id);
  return { status, clusters, modules: [...new Set([...out, ...byId.values()])] };
}

export function headcountOf(modules: readonly ShownModule[]): Headcount {
  const count = { healthy: 0, suspect: 0, out: 0, total: 0 };
  for (const { health, isInTable } of modules) {
    count[health] += Number(isInTable);
    count.total += Number(isInTable);
  }
  return count;
}

export function sparesOf({ modules }: ShownRack): ShownModule[] {
  return modules.filter(({ health, cluster, isInTable }) => isInTable && health !== 'out' && cluster === undefined);
}

/** The modules of each pool or domain, in the model's order. Empty if the controller has not said whose they are. */
export function groupsOf(
  { status, modules }: ShownRack,
  kind: 'pool' | 'domain',
): Map<string | undefined, ShownModule[]> {
  const [names, places] =
    kind === 'pool'
      ? [Object.keys(status.pools ?? {}), status.poolOf]
      : [status.domains?.map(({ name }) => name) ?? [], status.domainOf];
  const isCut = status.omitted?.[`${kind}Of`] ?? status.omitted?.[`${kind}s`];
  if (places === undefined || isCut) return new Map();
  const groups = new Map([...names, undefined].map((name): [string | undefined, ShownModule[]] => [name, []]));
  const inTable = modules.filter(({ isInTable }) => isInTable);
  for (const module of inTable) groups.get(module[kind])?.push(module);
  return new Map([...groups].filter(([, members]) => members.length > 0));
}
