/** What a controller that is not active has learnt of the mission, from the broker and from the last leader's probes. */

import type { Roles } from '../mission/index.js';
import type { Checkpoint, ClockReading, DuplicateCache, Term } from '../state/index.js';

/**
 * The broker's last word on the mission. If the leader left no checkpoint, its configuration stands in for one, and
 * gives only some of the fields.
 */
export type RetainedCheckpoint = Partial<Checkpoint> &
  Pick<Checkpoint, 'mission' | 'epoch' | 'state' | 'cause' | 'wallMs' | 'remaining' | 'horizon' | keyof Roles> & {
    /** The broker would not take the whole checkpoint. It says who is out, and little more of the modules. */
    readonly isShort?: boolean;
    /** The failed modules that may rejoin, if a configuration says so. */
    readonly silent?: readonly string[];
  };

export function isComplete(retained: RetainedCheckpoint): retained is Checkpoint {
  return retained.term !== undefined;
}

/** The mission clock as a probe gave it, and our own monotonic time when we heard that probe. */
export interface ClockSample extends ClockReading {
  readonly heardMs: number;
  readonly term?: Term;
}

export interface Observations {
  readonly retained: RetainedCheckpoint | undefined;
  /** Whether a retained message may still be on its way. */
  readonly mayLackRetained: boolean;
  /** The samples of the last leader that was heard, the oldest first, all since its clock was last set. */
  readonly samples: readonly ClockSample[];
  /** When the last checkpoint came, if it came as it was published. */
  readonly checkpointHeardMs: number | undefined;
  /** The parts of the checkpoint's duplicate cache, the oldest first. Undefined if the broker has lost one. */
  cachesOf(checkpoint: Checkpoint): DuplicateCache[] | undefined;
  /** Whether we have been connected without a break since the term was live, so that the broker has lost none of it. */
  hasFollowed(term: Term): boolean;
}
