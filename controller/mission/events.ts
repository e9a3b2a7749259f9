/** What can happen to a mission. These are journaled, so a change here is a change of the journal's format. */
import type { Alert } from './alerts.js';

export const FAULT_KINDS = ['permanent', 'transient', 'fatal'] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

export interface FaultEvent {
  readonly type: 'fault';
  readonly module: string;
  readonly kind: FaultKind;
  readonly id?: string;
  readonly reason?: string;
  /** With `adoption`, another host knew the module to be out, and not for a reported fault. */
  readonly by?: 'operator' | 'alert' | 'adoption';
  /** The module's own health check has failed, which may be the fault of its work. */
  readonly source?: 'check';
  /** Given if the fault is an alert's. */
  readonly alert?: Alert;
}

/** An alert has ended. It puts no module back by itself: the failure detector adds a restore or a silence. */
export interface Resolution {
  readonly type: 'resolve';
  readonly module: string;
  readonly id: string;
  readonly alert: Alert;
}

export interface Restoration {
  readonly type: 'restore';
  readonly module: string;
  /**
   * Only an operator vouches for the whole module, so with any of these its flaps and uncounted faults stay. A `retry`,
   * and the finding that the `work` was to blame, end nothing but its faults.
   */
  readonly by?: 'alert' | 'retry' | 'work';
}

export type Verdict =
  | { readonly type: 'silence'; readonly module: string; readonly flaps?: number; readonly reason?: string }
  | { readonly type: 'rejoin'; readonly module: string };

export type HealthEvent = FaultEvent | Verdict | Resolution | Restoration;

export type MissionEvent = HealthEvent | { readonly type: 'set-remaining'; readonly to: number };

/** What a module or an operator can bring about. Verdicts come from the failure detector alone. */
export type OutsideEvent = Exclude<MissionEvent, Verdict>;

export function isAlertEvent(event: OutsideEvent | undefined): event is (FaultEvent & { by: 'alert' }) | Resolution {
  return event?.type === 'resolve' || (event?.type === 'fault' && event.by === 'alert');
}

export function isFatal(event: HealthEvent): boolean {
  return event.type === 'fault' && event.kind === 'fatal';
}

/** Whether the module's work may have caused the fault. A fatal one counts whatever its source. */
export function isOfCheck({ source, kind }: FaultEvent): boolean {
  return source === 'check' && kind === 'permanent';
}
