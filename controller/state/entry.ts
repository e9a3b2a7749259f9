/** What can happen to a mission. These are journaled, so a change here is a change of the journal's format. */
import type { AlertList, Cluster, MissionEvent, OutCause, RackChange } from '../mission/index.js';
import type { DuplicateCache } from './duplicate-cache.js';
import type { JournalPlace, Term } from './term.js';

export const UNCOUNTED_KINDS = ['unreadable', 'id-reused'] as const;
export type UncountedKind = (typeof UNCOUNTED_KINDS)[number];

/** A fault that could not be counted. It changes no decision, and is journaled so that its alarm outlives a restart. */
export interface UncountedFault {
  readonly type: 'doubt';
  readonly module: string;
  readonly kind: UncountedKind;
}

/** The module has shown both heartbeats and a level. Journaled, so that a restart does not settle for one of them. */
export interface BothSigns {
  readonly type: 'both-signs';
  readonly module: string;
}

export interface TableEvent extends RackChange {
  readonly type: 'table';
  /** Its id. */
  readonly table: string;
}

/** What a process needs to carry the clock on from an earlier one. */
export interface ProcessStart {
  readonly speed: number;
  /** Names the host's boot, within which monotonic times compare. */
  readonly boot?: string;
}

export interface Opening extends ProcessStart {
  readonly type: 'open';
  readonly mission: string;
  readonly table: string;
  /** The mission that was on the broker before. */
  readonly replaces?: string;
  /** The modules of that mission, or of the one in the state folder, that this one leaves out. */
  readonly removed?: readonly string[];
  readonly inheritance?: Inheritance;
  readonly term?: Term;
}

export interface TermEvent {
  readonly type: 'term';
  readonly term: Term;
}

/** A rival has flown beside this controller. Every assignment is made anew in this epoch, which is above the rival's. */
export interface Overruling {
  readonly type: 'overrule';
  readonly epoch: number;
}

export interface Resumption extends ProcessStart {
  readonly type: 'resume';
}

export type JournalEvent =
  MissionEvent | UncountedFault | BothSigns | TableEvent | Opening | Resumption | TermEvent | Overruling;

export interface Now {
  readonly wallMs: number;
  /** Comparable between processes of one boot. */
  readonly monotonicMs: number;
}

export interface AnsweredRequest {
  readonly verb: string;
  readonly id?: string | number;
  readonly error?: string;
  /** Of its message. */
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

/** What a mission that is taken over brings with it, or one that follows another. That starts at epoch 1. */
export interface Inheritance {
  /** Of the first configuration here. */
  readonly epoch: number;
  /** The reward until then, if it is known. */
  readonly earned?: number;
  /** They wait for an operator, unless `silent` or the estate says more. */
  readonly failed: readonly string[];
  /** Those of them that may rejoin. Only a replay can know. */
  readonly silent?: readonly string[];
  readonly clusters: readonly Cluster[];
  /** Where the predecessor's journal stood at its last checkpoint. What it wrote after that never took effect. */
  readonly follows?: JournalPlace;
  readonly estate?: Estate;
  readonly timeSetIn?: number;
  readonly isTimeInDoubt?: boolean;
}

/** All that is out of the ordinary about one module. */
export interface Condition {
  readonly module: string;
  readonly out?: OutCause[];
  /** Since when it has been out, by the wall clock. */
  readonly sinceMs?: number;
  readonly reason?: string;
  readonly flaps?: number;
  /** Since it last rejoined. */
  readonly inForMs?: number;
  readonly doubt?: UncountedKind;
  readonly needsBoth?: boolean;
  readonly alerts?: AlertList;
}

/** What a checkpoint holds that a configuration does not. */
export interface Estate {
  readonly conditions: readonly Condition[];
  readonly transients: number;
  readonly crashes?: number;
  /** The oldest first. */
  readonly memories: readonly DuplicateCache[];
  /** Given if no module can hold a later assignment than these. The epochs are in the order of `forEachRole`. */
  readonly seats?: { readonly spares: readonly string[]; readonly assignedIn: readonly number[] };
}

export function isMissionEvent(event: JournalEvent): event is MissionEvent {
  return event.type === 'set-remaining' || ('module' in event && event.type !== 'doubt' && event.type !== 'both-signs');
}
