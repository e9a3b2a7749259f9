/** What the commands share. These are the flags that `sim/` shares with `regroup run`. */
export { watchFlags } from './watch-flags.js';
