/** A stateful cluster as it really is, which may not yet be what the table asks for. This is a stored format. */
import type { Cluster } from '../mission/index.js';

export type ClusterName = Pick<Cluster, 'class' | 'cluster'>;

/** The module has yet to confirm this epoch, or a later one. */
export type AwaitedEpoch = readonly [module: string, epoch: number];

export interface ClusterMember {
  readonly module: string;
  /** The instance that was given the place. An agent of version 0.1 has none. */
  instance?: string;
  /** Names this spell as a member. */
  joined: number;
  /** What the member was last told. Null is for one that starts the cluster afresh. */
  stateFrom: string | null;
  /** The epoch that it must confirm to be in sync. Absent once it has. */
  joiningIn?: number;
  /** It is out for `ctl drain`, and stays until it can be spared. */
  isDraining?: boolean;
  /** It is a spare that carries the state for a while, so that two clusters can swap their modules. */
  isRelay?: boolean;
}

export interface StatefulCluster extends ClusterName {
  /** Of every member's assignment. */
  epoch: number;
  generation: number;
  members: ClusterMember[];
  functioning?: string;
  /** The epoch that the functioning member must confirm. Absent once it has. */
  promotedIn?: number;
  /** The modules that may still be functioning, though they have been told not to. */
  standingDown: AwaitedEpoch[];
  /** Work has begun since the cluster was last lost or ended. */
  hasState?: boolean;
  /** The table has no place for the cluster without this drained module, so it stays as it is. */
  keptFor?: string;
}

export function keyOf(name: ClusterName): string {
  return `${name.cluster} ${name.class}`;
}

export function isInSync({ joiningIn }: ClusterMember): boolean {
  return joiningIn === undefined;
}

/** Whether the cluster is just what the target wants, with nothing left to confirm. */
export function isAt(cluster: StatefulCluster, { modules }: Cluster): boolean {
  const { members, functioning, promotedIn, standingDown, keptFor } = cluster;
  if (functioning !== modules[0] || members.length !== modules.length) return false;
  if (promotedIn !== undefined || keptFor !== undefined || standingDown.length > 0) return false;
  // Most often they are in the same order, which spares a large cluster the search.
  const isWanted = ({ module }: ClusterMember, k: number): boolean => module === modules[k] || modules.includes(module);
  return members.every((member, k) => isInSync(member) && !member.isDraining && isWanted(member, k));
}

export function copyOf(cluster: StatefulCluster): StatefulCluster {
  return { ...cluster, members: cluster.members.map((member) => ({ ...member })) };
}

/** Every assignment is made anew in this epoch, so no earlier one can confirm anything. */
export function renew(cluster: StatefulCluster, epoch: number): void {
  cluster.epoch = epoch;
  cluster.standingDown = cluster.standingDown.map(([module]) => [module, epoch]);
  if (cluster.promotedIn !== undefined) cluster.promotedIn = epoch;
  for (const member of cluster.members) if (!isInSync(member)) member.joiningIn = epoch;
}

/** For a cluster that has been running with no record of it. Its members are taken to be in sync until they are heard. */
export function presumed({ class: name, cluster, modules }: Cluster, epoch: number): StatefulCluster {
  const members = modules.map((module): ClusterMember => ({ module, joined: 0, stateFrom: module }));
  const [functioning] = modules;
  return { class: name, cluster, epoch, generation: 0, members, functioning, standingDown: [], hasState: true };
}
