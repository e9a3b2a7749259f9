/** Apart from the rest, since the library's public types load this one. */
export type { WatchOptions } from '../availability/options.js';
