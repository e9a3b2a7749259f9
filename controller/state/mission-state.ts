/** All of a mission that must outlive the process. It changes only by journal entries, and a snapshot stores it whole. */
import type { HandoverState } from '../handover/index.js';
import type { Decision, Mission } from '../mission/index.js';
import type { PreviousMission, ProcessStart, UnmatchedFault } from './entry.js';
import type { Term } from './term.js';

/** The host's clocks as of the last entry, at which the mission's `remaining` was left. */
export interface MissionClock extends ProcessStart {
  readonly monotonicMs: number;
  /** Never steps back, so a wall clock that was behind and is then put right does not look like time passing. */
  readonly latestWallMs: number;
}

/** A decision with no lists of modules, so that many can be kept. */
export interface DecisionSummary
  extends Pick<Decision, 'epoch' | 'remaining' | 'cause' | 'module' | 'm' | 'j' | 'n' | 'rewardRate'> {
  readonly moduleCount: number;
  /** An older snapshot may lack this field and the two below. */
  readonly earned?: number;
  readonly wallMs?: number;
  /** The reason that was given with the fault of `module`. */
  readonly reason?: string;
}

export interface MissionState extends Mission {
  /** The mission's name: the key `mission` in messages and in the journal. */
  readonly id: string;
  /** The mission that was on the broker before. */
  readonly replaces?: string;
  readonly previous?: PreviousMission;
  /** The modules of an earlier mission or table that this one leaves out. */
  removed?: readonly string[];
  readonly openedWallMs: number;
  tableId: string;
  /** The latest term in which the mission has been run, if it has ever left checkpoints. */
  term?: Term;
  /** How many entries the journal has had since the opening. */
  entries: number;
  clock: MissionClock;
  /** The epoch since which the clock has only run down, so that any later reading of it still holds. */
  timeSetIn?: number;
  /** A takeover could not tell how long the mission had been without a controller, and nobody has set the time since. */
  isTimeInDoubt?: boolean;
  /** The faults that have named no module, and are not yet settled. */
  unmatched?: readonly UnmatchedFault[];
  /** The classes that the alarm `work-failing` names. */
  suspectClasses?: readonly string[];
  /** Given once the mission, or one before it, has had a stateful class. */
  handover?: HandoverState;
  /** When the current decision was made, how fast the clock then ran, and why its failed modules were then out. */
  decided: { readonly wallMs: number; readonly speed: number; readonly whys?: string };
  /** The last few decisions, the latest last. */
  readonly recent: DecisionSummary[];
  /** By a message's fingerprint, the oldest first: why it was refused, if it was. */
  readonly handled: Map<number, string | undefined>;
}
