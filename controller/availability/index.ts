/** Availability topics, for `--watch`. These are the parts that `sim/` reads a capture with. */
export { CombinedAvailability } from './combined.js';
export { sourcesOf, type WatchOptions } from './options.js';
export { REST_MS } from './questions.js';
export type { AvailabilitySource, Sighting } from './source.js';
export { sparkplugSource } from './sparkplug.js';
