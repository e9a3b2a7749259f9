/** What `sim/` needs to fly a mission through the controller's own core. */

export { isLasting, type OutCause } from '../mission/health.js';
export { Batch, isOver, startMission } from '../mission/mission.js';
export { endsMission, type Inheritance, isMissionEvent, type MissionEvent, type State } from '../state/entry.js';
export type { Decision } from '../step/controller-state.js';
