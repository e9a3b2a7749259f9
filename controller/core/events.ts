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
}

export type Verdict =
  | { readonly type: 'silence'; readonly module: string; readonly flaps?: number }
  | { readonly type: 'rejoin'; readonly module: string };

export type HealthEvent = FaultEvent | Verdict | { readonly type: 'restore'; readonly module: string };

export type MissionEvent = HealthEvent | { readonly type: 'set-remaining'; readonly to: number };

/** What a mission that is taken over brings with it. */
export interface Inheritance {
  /** Of the first configuration here. */
  readonly epoch: number;
  /** All wait for an operator, since the broker does not say which were only silent. */
  readonly failed: readonly string[];
  readonly clusters: readonly Cluster[];
}

export function isFinal(state: State): boolean {
  return state === 'crashed' || state === 'complete';
}

/** Also true of a mission that ran out of time while starved, whose state is not a final one. */
export function endsMission({ state, cause }: { state: State; cause: Cause }): boolean {
  return isFinal(state) || cause === 'end';
}
