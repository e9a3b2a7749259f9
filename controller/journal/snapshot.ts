/** A mission's state, written down. This is a stored format: journals can begin with a snapshot. */

import { restoreDuties } from '../handover/index.js';
import { epochsOf, healthOf, restoreAssignments, type StoredRecord, storedRecords } from '../mission/index.js';
import { cacheOf, type DuplicateCache, type MissionState, recall, type TableOf } from '../state/index.js';

export interface Snapshot extends Omit<MissionState, 'id' | 'table' | 'health' | 'handled'>, DuplicateCache {
  readonly mission: string;
  readonly records: readonly StoredRecord[];
  /** The epoch of each assignment, in the order of `forEachRole`. */
  readonly assignedIn: readonly number[];
  readonly transients: number;
  readonly crashes: number;
}

export function snapshotOf(mission: MissionState): Snapshot {
  const { id, table: _, health, handled, ...plain } = mission;
  return {
    mission: id,
    ...plain,
    ...cacheOf({ health, handled }),
    // Sorted, so that the bytes do not depend on the order in which the records were made.
    records: storedRecords(health.modules).sort((a, b) => (a.module < b.module ? -1 : 1)),
    assignedIn: epochsOf(health, plain.current),
    transients: health.transients,
    crashes: health.crashes,
  };
}

export function missionOf(snapshot: Snapshot, tableOf: TableOf): MissionState {
  const { mission: id, records, assignedIn, transients, crashes, faultIds, handled, refusals, ...plain } = snapshot;
  const health = { ...healthOf(records), transients, crashes };
  const mission: MissionState = { id, ...plain, table: tableOf(plain.tableId), health, handled: new Map() };
  restoreAssignments(health, plain.current, assignedIn);
  if (plain.handover) restoreDuties(health, plain.handover, plain.current);
  recall(mission, { faultIds, handled, refusals });
  return mission;
}
