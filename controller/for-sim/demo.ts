/** What the demo needs to run a controller in its own process. */
export type { Log } from '../log/events.js';
export { DEFAULT_PREFIX } from '../protocol/topics.js';
export { Runtime } from '../run/runtime.js';
