/**
 * What each module is told on the way to the target. A member of a stateful cluster has its place there. A module that
 * waits for such a place, or for power, is a spare. Any other has its place in the target.
 */
import {
  type Assignment,
  type Cluster,
  forEachRole,
  type Health,
  type ModuleRecord,
  type Role,
  type Roles,
  writableRecordOf,
} from '../mission/index.js';
import type { HandoverState } from './handover-state.js';
import type { ClusterMember, StatefulCluster } from './stateful-cluster.js';

function viewOf({ class: name, cluster, members, functioning }: StatefulCluster): Cluster {
  const others = members.flatMap(({ module }) => (module === functioning ? [] : module));
  return { class: name, cluster, modules: functioning === undefined ? others : [functioning, ...others] };
}

function assignmentIn(cluster: StatefulCluster, view: Cluster, member: ClusterMember): Assignment {
  const { epoch, generation, functioning = '' } = cluster;
  const { module, stateFrom, instance, joined } = member;
  const duty = { generation, functioning, stateFrom, instance, joined };
  return { epoch, role: module === functioning ? 'functioning' : 'redundant', cluster: view, duty };
}

/** For a module that a table has removed, which has no record and may still be a member. */
export function memberAssignmentOf({ clusters }: HandoverState, module: string): Assignment | undefined {
  for (const cluster of clusters) {
    const member = cluster.members.find((one) => one.module === module);
    if (member) return assignmentIn(cluster, viewOf(cluster), member);
  }
  return undefined;
}

/** Gives each module of the target its place, unless its assignment `isCurrent`. `epochOf` is for one that is no member. */
function assign(
  health: Health,
  state: HandoverState,
  target: Roles,
  rule: {
    isCurrent(module: string, old: Assignment, role: Role, cluster: Cluster | undefined): boolean;
    epochOf(old: Assignment | undefined): number;
  },
  changed = new Set<string>(),
): void {
  const memberOf = new Map<string, StatefulCluster>();
  for (const cluster of state.clusters) for (const { module } of cluster.members) memberOf.set(module, cluster);
  const powered = state.power && new Set(state.power.on);
  const outdated = new Set<StatefulCluster>();
  const records = new Map<string, ModuleRecord>();
  forEachRole(target, (module, wantedRole, wanted) => {
    const record = writableRecordOf(health, module);
    const [old, own] = [record.assignment, memberOf.get(module)];
    if (own) {
      if (old?.duty && old.epoch === own.epoch) return;
      outdated.add(own);
      records.set(module, record);
    } else {
      const waits = wanted && (state.classes.includes(wanted.class) || powered?.has(module) === false);
      const [role, cluster] = waits ? ['spare' as const, undefined] : [wantedRole, wanted];
      if (old && rule.isCurrent(module, old, role, cluster)) return;
      record.assignment = { epoch: rule.epochOf(old), role, cluster };
    }
    changed.add(module);
  });
  for (const cluster of outdated) {
    const view = viewOf(cluster);
    for (const member of cluster.members) {
      const record = records.get(member.module);
      if (record) record.assignment = assignmentIn(cluster, view, member);
    }
  }
}

/** For assignments that have been restored from their epochs alone, as if the target had been reached. */
export function restoreDuties(health: Health, state: HandoverState, target: Roles): void {
  assign(health, state, target, { isCurrent: () => false, epochOf: (old) => (old as Assignment).epoch });
}

/** Adds to `changed` the modules whose assignment changes. The `concerned` have gone out or come back, and are told anew. */
export function reassignInSteps(
  health: Health,
  state: HandoverState,
  target: Roles,
  { epoch, concerned }: { epoch: number; concerned: ReadonlySet<string> },
  changed: Set<string>,
): void {
  const all = [...(state.power?.stopping ?? [])];
  for (const { standingDown } of state.clusters) if (standingDown.length > 0) all.push(...standingDown);
  // A module can confirm only an epoch that it has been given.
  const awaited = new Map(all.sort((a, b) => a[1] - b[1]));
  const isCurrent = (module: string, old: Assignment, role: Role, cluster: Cluster | undefined): boolean =>
    old.role === role &&
    old.cluster === cluster &&
    old.epoch >= (awaited.get(module) ?? 0) &&
    (role === 'failed' || !concerned.has(module));
  assign(health, state, target, { isCurrent, epochOf: () => epoch }, changed);
}
