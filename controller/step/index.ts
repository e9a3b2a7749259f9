/** One batch of inputs through the other pure folders, with effects out. Start at step.ts. */
export { type ControllerState, type Settings, stateOf } from './controller-state.js';
export type { Effects, Outgoing } from './effects.js';
export { aftermathOf } from './ending.js';
export {
  alarmInput,
  type Delivery,
  type Heard,
  type Input,
  type LoadedTable,
  needsTableFile,
  REJECTIONS,
  type Rejected,
  type Rejection,
  type RequestInput,
  type Surroundings,
} from './inputs.js';
export { forgottenLine, nextMissionLine } from './log-lines.js';
export { alarmsOf, type ControllerStatus, type DatedDecision, type StandbyStatus, statusOf } from './status.js';
export { step } from './step.js';
