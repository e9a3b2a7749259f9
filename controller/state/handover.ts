/** How the state of stateful classes enters a mission, and becomes assignments. */
import { type HandoverStep, openingHandover, reassignInSteps, restoreDuties, stateAfter } from '../handover/index.js';
import { type Decision, lastEpochOf } from '../mission/index.js';
import type { Opening } from './entry.js';
import type { MissionState } from './mission-state.js';

/** For a mission that has just been opened, and has the assignments of its checkpoint or none. */
export function openHandover(mission: MissionState, { inheritance, replaces }: Opening): void {
  const { handover: inherited, clusters, failed = [], estate } = inheritance ?? {};
  const { table, health, current } = mission;
  const seats = estate?.seats;
  const handover = openingHandover({
    table,
    epoch: current.epoch,
    inherited,
    running: clusters,
    hasPredecessor: inheritance !== undefined || replaces !== undefined,
    isLatest: seats !== undefined || current.epoch === 1,
    keepsEpochs: seats !== undefined,
  });
  if (handover === undefined) return;
  mission.handover = handover;
  if (seats && inherited && clusters) restoreDuties(health, inherited, { clusters, failed, spares: seats.spares });
  reassignInSteps(health, handover, current, { epoch: current.epoch, concerned: new Set() }, new Set());
}

/** Follows an entry's decisions. Adds to `reassigned` the modules whose assignment has changed. */
export function takeStep(
  mission: MissionState,
  step: HandoverStep | undefined,
  decisions: readonly Decision[],
  reassigned: Set<string>,
): void {
  const before = mission.handover;
  if (step) [mission.handover, mission.stepEpoch] = [stateAfter(before, step), step.epoch];
  const { handover, health, current, table } = mission;
  if (handover === undefined || (step === undefined && decisions.length === 0)) return;
  const concerned = new Set(decisions.flatMap(({ modules = [] }) => modules));
  reassignInSteps(health, handover, current, { epoch: lastEpochOf(mission), concerned }, reassigned);
  // A member that a table has removed has no record in which to see a change.
  if (mission.removed === undefined) return;
  const kept = new Set(handover.clusters);
  for (const { members } of [...(before?.clusters.filter((old) => !kept.has(old)) ?? []), ...(step?.clusters ?? [])])
    for (const { module } of members) if (!table.hasModule(module)) reassigned.add(module);
}
