/** The paper's state machine: who is healthy, the table lookup, and the placement. Start at mission.ts. */
export { type AlertList, endsAlert, faultIdOf } from './alerts.js';
export { type Assignment, assignmentsOf, epochsOf, ROLES, reassign, WHYS, type Why } from './assignments.js';
export { CAUSES, type Cause, type Decision, endsMission, STATES, type State } from './decision.js';
export {
  FAULT_KINDS,
  type FaultEvent,
  type HealthEvent,
  isAlertEvent,
  isFatal,
  type MissionEvent,
  type OutsideEvent,
  type Resolution,
  type Verdict,
} from './events.js';
export {
  awaitsOperator,
  digestOf,
  forgetOldest,
  gravestCause,
  type Health,
  hasOtherReason,
  idsKeyOf,
  isLasting,
  isNews,
  isOnlySilent,
  isOut,
  isOutFor,
  isResolved,
  learn,
  OUT_CAUSES,
  type OutCause,
  rememberId,
  startingHealth,
  whyOut,
} from './health.js';
export {
  Batch,
  deadlineOf,
  horizonOf,
  isOver,
  type Mission,
  mismatchOf,
  rewardAt,
  type StartingPoint,
  startMission,
} from './mission.js';
export type { Cluster } from './placement.js';
export { awaitedBy, changeOf, type RackChange, removedAfter, strangenessOf } from './rack.js';
