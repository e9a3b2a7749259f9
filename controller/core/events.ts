/** What can happen to a mission. These are journaled, so a change here is a change of the journal's format. */
import type { Cluster } from './placement.js';

export const FAULT_KINDS = ['permanent', 'transient', 'fatal'] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export const STATES = ['running', 'starved', 'crashed', 'complete'] as const;
export type State = (typeof STATES)[number];

export const CAUSES = [
  'start',
  'fault',
  'silence',
  'switch-time',
  'rejoin',
  'restore',
  'set-remaining',
  'table',
  'adopt',
  'end',
] as const;
export type Cause = (typeof CAUSES)[number];

export interface FaultEvent {
  readonly type: 'fault';
  readonly module: string;
  readonly kind: FaultKind;
  readonly id?: string;
  readonly reason?: string;
  readonly by?: 'operator';
}

export type Verdict =
  | { readonly type: 'silence'; readonly module: string; readonly flaps?: number }
  | { readonly type: 'rejoin'; readonly module: string };

export type HealthEvent = FaultEvent | Verdict | { readonly type: 'restore'; readonly module: string };

export type MissionEvent = HealthEvent | { readonly type: 'set-remaining'; readonly to: number };

/** What a module or an operator can bring about. Verdicts come from the judge alone. */
export type OutsideEvent = Exclude<MissionEvent, Verdict>;

export type DoubtKind = 'unreadable' | 'id-reused';

/** A fault that could not be counted. It changes no decision, and is journaled so that its alarm outlives a restart. */
export interface Doubt {
  readonly type: 'doubt';
  readonly module: string;
  readonly kind: DoubtKind;
}

export interface TableEvent {
  readonly type: 'table';
  /** Its id. */
  readonly table: string;
}

/** What a process needs to carry the clock on from an earlier one. */
export interface Run {
  readonly speed: number;
  /** Names the host's boot, within which monotonic times compare. */
  readonly boot?: string;
}

export interface Opening extends Run {
  readonly type: 'open';
  readonly mission: string;
  readonly table: string;
  /** The mission that was on the broker before. */
  readonly replaces?: string;
  /** The modules of that mission, or of the one in the state folder, that this one leaves out. */
  readonly removed?: readonly string[];
  readonly inheritance?: Inheritance;
}

export interface Resumption extends Run {
  readonly type: 'resume';
}

export type JournalEvent = MissionEvent | Doubt | TableEvent | Opening | Resumption;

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
export interface Entry extends Now {
  readonly remaining: number;
  readonly events: readonly JournalEvent[];
  readonly requests?: readonly AnsweredRequest[];
  /** Fingerprints of the messages dealt with since the entry before, to know them if the broker sends them again. */
  readonly handled?: readonly number[];
}

/** What a mission that is taken over brings with it. */
export interface Inheritance {
  /** Of the first configuration here. */
  readonly epoch: number;
  /** They wait for an operator, since the broker does not say which were only silent. */
  readonly failed: readonly string[];
  /** Those of them that may rejoin. Only a replay can know. */
  readonly silent?: readonly string[];
  readonly clusters: readonly Cluster[];
}

/** Also true of a mission that ran out of time while starved, whose state is not a final one. */
export function endsMission({ state, cause }: { state: State; cause: Cause }): boolean {
  return state === 'crashed' || state === 'complete' || cause === 'end';
}
