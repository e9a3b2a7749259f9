/** The flags that the readers of captures share with `regroup run`. */
export { watchFlags } from '../process/watch-flags.js';
