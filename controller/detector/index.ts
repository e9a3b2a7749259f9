/** The failure detector: evidence in, verdicts out. Start at failure-detector.ts. */
export { isOnBench } from './bench-faults.js';
export { ownEpochIn } from './confirmations.js';
export { type Beat, leaseMsOf, type NodeReport } from './evidence.js';
export { FailureDetector } from './failure-detector.js';
export type { ForeignEpoch } from './foreign-epochs.js';
export type { AvailabilityReading } from './liveness.js';
export { hostOf, ModuleNames } from './module-names.js';
export { dueRetries, retryMsOf, retryNotesOf, waitMsAfter } from './retries.js';
export {
  type DetectorSettings,
  type LivenessSettings,
  LONGEST_PROBE_INTERVAL_MS,
  limitOnLink,
  livenessSettings,
  probeIntervalMs,
} from './settings.js';
export type { WorkFinding } from './suspect-work.js';
export { type Evidence, type Finding, isNotice, type Notice, Verdicts } from './verdicts.js';
export type { Waits } from './waits.js';
