/** What `sim/` needs to hear captured messages as the controller would. */

export { CombinedAvailability } from '../availability/combined.js';
export { sourcesOf } from '../availability/options.js';
export type { AvailabilitySource, Sighting } from '../availability/source.js';
export { sparkplugSource } from '../availability/sparkplug.js';
export { type Evidence, isNotice, livenessSettings, probeIntervalMs, Verdicts } from '../detector/verdicts.js';
export { type Health, isOnlySilent, isOut, isOutFor, learn, startingHealth } from '../mission/health.js';
export { modulesOf, numberedClusters, placesJust } from '../protocol/configuration.js';
export { MAX_STATE_BYTES, peekPayload, readBeat, readFault, readRequest } from '../protocol/payload.js';
export type { PublishedConfiguration } from '../protocol/schemas.js';
export { type Address, addressOf, DEFAULT_PREFIX, outcomeAddressOf, PROBE_ID } from '../protocol/topics.js';
export { runDown } from '../state/clock.js';
export { endsMission, type HealthEvent, type OutsideEvent } from '../state/entry.js';
export {
  validateAssignmentMessage,
  validateProbe,
  validatePublishedConfiguration,
  validateResponse,
} from '../validators.generated.js';
