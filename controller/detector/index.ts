/** The failure detector: evidence in, verdicts out. Start at failure-detector.ts. */
export { Confirmations } from './confirmations.js';
export type { Beat, NodeReport } from './evidence.js';
export { followRack, hearBeat, hearProbe, hearUnknownModule, reviewSigns } from './failure-detector.js';
export { Instances } from './instances.js';
export { ListeningClock } from './listening-clock.js';
export type { AvailabilityReading } from './liveness.js';
export { Probes } from './probes.js';
export { RepeatedFaults } from './repeated-faults.js';
export { UnknownModules } from './unknown-modules.js';
export {
  type Evidence,
  type Finding,
  isNotice,
  isReturnFromHold,
  type LivenessSettings,
  LONGEST_PROBE_INTERVAL_MS,
  livenessSettings,
  type Notice,
  probeIntervalMs,
  Verdicts,
} from './verdicts.js';
export { carriedOver, reviewWaits, type Waits } from './waits.js';
