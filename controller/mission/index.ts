/** The paper's state machine: who is healthy, the table lookup, and the placement. Start at mission.ts. */
export { type AlertList, endsAlert, endsFaultId, faultIdOf, withAlert } from './alerts.js';
export {
  epochsOf,
  forEachRole,
  modulesOf,
  placesJust,
  type Roles,
  reassign,
  restoreAssignments,
  WHYS,
  type Why,
} from './assignments.js';
export type { Cluster, ClusterChange, Placement } from './cluster.js';
export { createMission, type MissionHandle } from './create-mission.js';
export { CAUSES, type Decision, endsMission, isFinal, isInOvertime, OUTCOMES, STATES, type State } from './decision.js';
export { essentialClassesOf } from './essential.js';
export {
  FAULT_KINDS,
  type FaultEvent,
  type HealthEvent,
  isAlertEvent,
  isFatal,
  isOfCheck,
  type MissionEvent,
  type OutsideEvent,
  type Resolution,
  type Restoration,
  type Verdict,
} from './events.js';
export { digestOf, hasOtherReason, idsKeyOf, isResolved, rememberId } from './fault-ids.js';
export {
  awaitsOperator,
  type Health,
  hasOneCause,
  healthOf,
  isLasting,
  isNews,
  isOnlySilent,
  isOut,
  isOutFor,
  isOutForReports,
  learn,
  modulesWhere,
  recordOf,
  startingHealth,
  whyOut,
  whyOutFor,
  writableRecordOf,
} from './health.js';
export {
  Batch,
  deadlineOf,
  horizonOf,
  isOver,
  lastEpochOf,
  type Mission,
  mismatchOf,
  rewardAt,
  type StartingPoint,
  startMission,
} from './mission.js';
export {
  type Assignment,
  type DeathList,
  hasCondition,
  type ModuleRecord,
  mainReasonOf,
  newRecord,
  OUT_CAUSES,
  type OutCause,
  putBack,
  type Reason,
  ROLES,
  type Role,
  type StoredRecord,
  type Strike,
  storedRecords,
  UNCOUNTED_KINDS,
  type UncountedKind,
} from './module-record.js';
export {
  classNamesOf,
  flippedIn,
  healthyIn,
  noClustersOf,
  type Placer,
  type Placing,
  placeAnew,
  placeById,
  realises,
  withSpares,
} from './placer.js';
export { awaitedBy, changeOf, type RackChange, removedAfter, strangenessOf } from './rack.js';
export type { SavedMission } from './saved-schema.js';
export { type MissionDecision, shownDecision } from './shown.js';
