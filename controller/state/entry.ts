/** A journal entry and its events. A change here is a change of the journal's format. */
import type { HandoverState, HandoverStep } from '../handover/index.js';
import type {
  AlertList,
  DeathList,
  MissionEvent,
  RackChange,
  Reason,
  StartingPoint,
  StoredRecord,
  Strike,
  UncountedKind,
} from '../mission/index.js';
import type { JournalPlace, Term } from './term.js';

/** A fault that could not be counted. It changes no decision, and is journaled so that its alarm outlives a restart. */
export interface UncountedFault {
  readonly type: 'doubt';
  readonly module: string;
  readonly kind: UncountedKind;
}

/** The module has shown both heartbeats and an availability. Journaled, so that a restart still asks for both. */
export interface BothSigns {
  readonly type: 'both-signs';
  readonly module: string;
}

/** The alerts that are awaited on a module. Journaled, since their sender has been told that they have arrived. */
export interface Refiring {
  readonly type: 'refiring';
  readonly module: string;
  readonly alerts?: AlertList;
}

/** What is known of the module's deaths on watched topics. Journaled, so that a restart believes no older word. */
export interface KnownDeaths {
  readonly type: 'deaths';
  readonly module: string;
  readonly deaths?: DeathList;
}

/** One more reason for a cause that the module is already out for. It changes no decision, and is no new failure. */
export interface FurtherReason {
  readonly type: 'reason';
  readonly module: string;
  readonly reason: Reason;
}

/** What another host knows of the module from before this term is out of date. It changes no decision. */
export interface PutBack {
  readonly type: 'put-back';
  readonly module: string;
  /** The count of another term, if that host's word has been taken, so that the next restore outdates it. */
  readonly count?: number;
}

/** The module begins to wait for its next try, or has been back for so long that its tries are forgotten. */
export interface RetryNote {
  readonly type: 'retry-wait' | 'retry-forgiven';
  readonly module: string;
}

/** With no strike, the module's last one no longer counts. */
export interface StrikeNote {
  readonly type: 'strike';
  readonly module: string;
  readonly strike?: Strike;
}

/** All the classes whose work is to blame for the failures of their members. */
export interface SuspectClasses {
  readonly type: 'suspect-classes';
  readonly classes?: readonly string[];
}

/** A fault that named no module. An alert's has its fingerprint. */
export interface UnmatchedFault {
  readonly name: string;
  readonly fingerprint?: string;
}

/** All such faults that are not yet settled. Journaled, so that their alarm outlives a restart. */
export interface Unmatched {
  readonly type: 'unmatched';
  readonly faults?: readonly UnmatchedFault[];
}

export interface TableEvent extends RackChange {
  readonly type: 'table';
  /** The table's id. */
  readonly table: string;
}

/** What a process needs to carry the clock on from an earlier one. */
export interface ProcessStart {
  readonly speed: number;
  /** Names the host's boot, within which monotonic times compare. */
  readonly boot?: string;
}

/** The ids of faults and the fingerprints of messages, as they are stored. Each list has the oldest first. */
export interface DuplicateCache {
  readonly faultIds: [kindAndModule: string, ids: string[], digests?: number[]][];
  readonly handled: number[];
  readonly refusals: [fingerprint: number, error: string][];
}

/** A module's record as it passes to another host, whose wall clock may differ. */
export interface Condition extends Omit<StoredRecord, 'rejoinedMs' | 'retry'> {
  readonly retry?: { readonly tries: number; readonly isWaiting: boolean; readonly forMs: number };
  /** How long ago the module last rejoined. */
  readonly inForMs?: number;
}

/** What a mission takes from the checkpoint of another controller, or from the mission before it. */
export interface CheckpointState extends StartingPoint {
  /** Where the predecessor's journal stood at its last checkpoint. What it wrote after that never took effect. */
  readonly follows?: JournalPlace;
  readonly timeSetIn?: number;
  readonly isTimeInDoubt?: boolean;
  readonly hasOvertime?: boolean;
  readonly unmatched?: readonly UnmatchedFault[];
  readonly suspectClasses?: readonly string[];
  readonly handover?: HandoverState;
  /** What a checkpoint holds and a configuration does not. */
  readonly estate?: {
    readonly conditions: readonly Condition[];
    readonly transients: number;
    readonly crashes?: number;
    /** The oldest first. */
    readonly memories: readonly DuplicateCache[];
    /** Given if no module can hold a later assignment than these. The epochs are in the order of `forEachRole`. */
    readonly seats?: { readonly spares: readonly string[]; readonly assignedIn: readonly number[] };
  };
}

export const ENDINGS = ['complete', 'starved', 'crashed', 'abandoned'] as const;

/** How the mission before this one ended. With `--repeat`, nobody may have been there to see it. */
export interface PreviousMission {
  readonly outcome: (typeof ENDINGS)[number];
  readonly reward?: number;
  /** Given if it is known to have been paid in full for a goal, or not at all. */
  readonly goalMet?: boolean;
  /** When the next took its place. */
  readonly replacedMs: number;
}

export interface Opening extends ProcessStart {
  readonly type: 'open';
  readonly mission: string;
  readonly table: string;
  /** The mission that was on the broker before. */
  readonly replaces?: string;
  readonly previous?: PreviousMission;
  /** The modules of that mission, or of the one in the state folder, that this one leaves out. */
  readonly removed?: readonly string[];
  /** The modules that are put back on purpose, as by a `PutBack`. */
  readonly putBack?: readonly string[];
  readonly inheritance?: CheckpointState;
  readonly term?: Term;
}

export interface TermEvent {
  readonly type: 'term';
  readonly term: Term;
}

/** Another controller has run the mission too. Every assignment is made anew in this epoch, which is above its own. */
export interface Overruling {
  readonly type: 'overrule';
  readonly epoch: number;
}

/** Whether the controller was started with `--overtime`. Journaled, since the decision at the end depends on it. */
export interface OvertimeEvent {
  readonly type: 'overtime';
  readonly isAllowed: boolean;
}

export interface Resumption extends ProcessStart {
  readonly type: 'resume';
}

type ModuleNote =
  UncountedFault | BothSigns | Refiring | KnownDeaths | FurtherReason | PutBack | RetryNote | StrikeNote;

export type JournalEvent =
  | MissionEvent
  | ModuleNote
  | Unmatched
  | SuspectClasses
  | TableEvent
  | Opening
  | Resumption
  | TermEvent
  | Overruling
  | OvertimeEvent
  | HandoverStep;

export interface Now {
  readonly wallMs: number;
  /** Comparable between processes of one boot. */
  readonly monotonicMs: number;
}

export interface AnsweredRequest {
  readonly verb: string;
  readonly id?: string | number;
  readonly error?: string;
  /** The fingerprint of the request's message. */
  readonly fingerprint?: number;
}

/** One batch: all that the journal needs to make the same decisions again. With no events, it only notes the time. */
export interface JournalEntry extends Now {
  readonly remaining: number;
  readonly events: readonly JournalEvent[];
  readonly requests?: readonly AnsweredRequest[];
  /** Fingerprints of the messages dealt with since the entry before, to know them if the broker sends them again. */
  readonly handled?: readonly number[];
}

export const MISSION_EVENTS: Record<MissionEvent['type'], true> = {
  fault: true,
  silence: true,
  rejoin: true,
  restore: true,
  resolve: true,
  'set-remaining': true,
};

export function isMissionEvent(event: JournalEvent): event is MissionEvent {
  return event.type in MISSION_EVENTS;
}
