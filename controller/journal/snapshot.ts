/** A flight, written down. This is a stored format: journals can begin with it. */

import { type AlertList, assignmentsOf, epochsOf, type OutCause } from '../mission/index.js';
import {
  type Absence,
  cacheOf,
  type DuplicateCache,
  type MissionState,
  recall,
  type TableOf,
  type UncountedKind,
} from '../state/index.js';

type Unlisted = Omit<
  MissionState,
  'id' | 'table' | 'health' | 'assignments' | 'rejoined' | 'doubts' | 'needingBoth' | 'absences' | 'handled' | 'entries'
>;

export interface Snapshot extends Unlisted, DuplicateCache {
  readonly mission: string;
  readonly entries?: number;
  /** Until the current decision, which in older snapshots does not hold it. */
  readonly earned: number;
  readonly causes: [module: string, OutCause[]][];
  readonly flaps: [module: string, number][];
  readonly alerts?: [module: string, AlertList][];
  readonly transients: number;
  readonly crashes?: number;
  readonly rejoined?: [module: string, wallMs: number][];
  readonly doubts?: [module: string, UncountedKind][];
  readonly needingBoth?: string[];
  readonly absences?: [module: string, Absence][];
  /** The epoch of each assignment, in the order of the seats of `current`. */
  readonly assignedIn: number[];
}

export function snapshotOf(mission: MissionState): Snapshot {
  const { id, table: _, health, assignments, rejoined, doubts, needingBoth, absences, handled, ...plain } = mission;
  return {
    mission: id,
    ...plain,
    earned: plain.current.earned,
    ...cacheOf({ health, handled }),
    causes: Array.from(health.causes, ([module, causes]) => [module, [...causes]]),
    flaps: [...health.flaps],
    alerts: Array.from(health.alerts, ([module, open]) => [module, [...open]]),
    transients: health.transients,
    crashes: health.crashes,
    rejoined: [...rejoined],
    doubts: [...doubts],
    needingBoth: [...needingBoth],
    absences: [...absences],
    assignedIn: epochsOf(assignments, plain.current),
  };
}

export function missionOf(snapshot: Snapshot, tableOf: TableOf): MissionState {
  const { causes, flaps, alerts = [], transients, crashes = 0, faultIds, handled, refusals, ...rest } = snapshot;
  const { mission: id, earned, rejoined, doubts, needingBoth, absences, assignedIn, ...plain } = rest;
  const mission: MissionState = {
    id,
    entries: 0,
    ...plain,
    current: { ...plain.current, earned },
    table: tableOf(plain.tableId),
    health: {
      causes: new Map(causes.map(([module, list]) => [module, new Set(list)])),
      flaps: new Map(flaps),
      alerts: new Map(alerts.map(([module, open]) => [module, new Map(open)])),
      faultIds: new Map(),
      transients,
      crashes,
    },
    assignments: assignmentsOf(plain.current, assignedIn),
    rejoined: new Map(rejoined),
    doubts: new Map(doubts),
    needingBoth: new Set(needingBoth),
    absences: new Map(absences),
    handled: new Map(),
  };
  recall(mission, { faultIds, handled, refusals });
  return mission;
}
