/** Keeps the state of stateful classes alive on the way to the table's entry. Start at rules.ts. */
export { memberAssignmentOf, reassignInSteps, restoreDuties } from './assignments.js';
export {
  type HandoverState,
  type HandoverStep,
  openingHandover,
  stateAfter,
  statefulClassesOf,
} from './handover-state.js';
export { type Holding, type Report, Reports } from './reports.js';
export { nextStep } from './rules.js';
export {
  type ClusterMember,
  type ClusterName,
  isAt,
  isInSync,
  keyOf,
  type StatefulCluster,
} from './stateful-cluster.js';
export type { HandoverNotice, HandoverWait, Situation } from './step-plan.js';
export { isWithheld } from './survey.js';
