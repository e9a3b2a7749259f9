/** Topics and messages. These are the parts that `sim/` reads a capture with. */

export {
  validateAssignmentMessage,
  validateProbe,
  validatePublishedConfiguration,
  validateResponse,
} from '../validators.generated.js';
export { numberedClusters } from './configuration.js';
export { MAX_STATE_BYTES, peekPayload, readBeat, readFault, readRequest } from './payload.js';
export type { PublishedConfiguration } from './schemas.js';
export { type Address, addressOf, DEFAULT_PREFIX, outcomeAddressOf, PROBE_ID } from './topics.js';
