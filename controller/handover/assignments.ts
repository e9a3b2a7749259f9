/**
 * What each module is told on the way to the target. A member of a stateful cluster has its place there. A module that
 * waits for such a place, or for power, is a spare. Any other has its place in the target.
 */
import {
  type Assignment,
  type Cluster,
  forEachRole,
  type Health,
  type Roles,
  writableRecordOf,
} from '../mission/index.js';
import type { HandoverState } from './handover-state.js';
import type { Member, StatefulCluster } from './replicas.js';

function viewOf({ class: name, cluster, members, functioning }: StatefulCluster): Cluster {
  const others = members.flatMap(({ module }) => (module === functioning ? [] : module));
  return { class: name, cluster, modules: functioning === undefined ? others : [functioning, ...others] };
}

function assignmentIn(cluster: StatefulCluster, view: Cluster, member: Member): Assignment {
  const { epoch, generation, functioning = '' } = cluster;
  const { module, stateFrom, instance, joined } = member;
  const duty = { generation, functioning, stateFrom, instance, joined };
  return { epoch, role: module === functioning ? 'functioning' : 'redundant', cluster: view, duty };
}

function membersAssignments({ clusters }: HandoverState): Map<string, Assignment> {
  const assignments = new Map<string, Assignment>();
  for (const cluster of clusters) {
    const view = viewOf(cluster);
    for (const member of cluster.members) assignments.set(member.module, assignmentIn(cluster, view, member));
  }
  return assignments;
}

/** For a module that a table has removed, which has no record and may still be a member. */
export function memberAssignmentOf({ clusters }: HandoverState, module: string): Assignment | undefined {
  for (const cluster of clusters) {
    const member = cluster.members.find((one) => one.module === module);
    if (member) return assignmentIn(cluster, viewOf(cluster), member);
  }
  return undefined;
}

/** Visits every module of the target. Only a member's place comes with an epoch. */
function forEachPlace(
  state: HandoverState,
  target: Roles,
  visit: (module: string, place: Omit<Assignment, 'epoch'> & { epoch?: number }) => void,
): void {
  const members = membersAssignments(state);
  const powered = state.power && new Set(state.power.on);
  forEachRole(target, (module, role, cluster) => {
    const waits = cluster && (state.classes.includes(cluster.class) || powered?.has(module) === false);
    visit(module, members.get(module) ?? (waits ? { role: 'spare', cluster: undefined } : { role, cluster }));
  });
}

/** For assignments that have been restored from their epochs alone, as if the target had been reached. */
export function restoreDuties(health: Health, state: HandoverState, target: Roles): void {
  forEachPlace(state, target, (module, place) => {
    const record = writableRecordOf(health, module);
    record.assignment = { epoch: (record.assignment as Assignment).epoch, ...place };
  });
}

/** Adds to `changed` the modules whose assignment changes. The `concerned` have gone out or come back, and are told anew. */
export function reassignInSteps(
  health: Health,
  state: HandoverState,
  target: Roles,
  { epoch, concerned }: { epoch: number; concerned: ReadonlySet<string> },
  changed: Set<string>,
): void {
  const all = [...state.clusters.flatMap(({ standingDown }) => standingDown), ...(state.power?.stopping ?? [])];
  // A module can confirm only an epoch that it has been given.
  const awaited = new Map(all.sort((a, b) => a[1] - b[1]));
  forEachPlace(state, target, (module, place) => {
    const record = writableRecordOf(health, module);
    const old = record.assignment;
    const isSame = place.duty
      ? old?.duty !== undefined && old.epoch === place.epoch
      : old?.role === place.role &&
        old.cluster === place.cluster &&
        old.epoch >= (awaited.get(module) ?? 0) &&
        (place.role === 'failed' || !concerned.has(module));
    if (isSame) return;
    record.assignment = { epoch, ...place };
    changed.add(module);
  });
}
