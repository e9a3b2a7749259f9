/** One batch of inputs through the other pure folders, with effects out. Start at step.ts. */
export { type ControllerState, type Settings, stateOf } from './controller-state.js';
export type { Effects, Outgoing } from './effects.js';
export {
  type Answer,
  alarmInput,
  type Delivery,
  type Heard,
  type Input,
  type LoadedTable,
  needsTableFile,
  REJECTIONS,
  type Rejected,
  type Rejection,
} from './inputs.js';
export { forgottenLine, nextMissionLine } from './log-lines.js';
export { openingAfter, type Remains } from './next-mission.js';
export { alarmsOf, type ControllerStatus, type DatedDecision, type StandbyStatus, statusOf } from './status.js';
export { step } from './step.js';
