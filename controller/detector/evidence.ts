/** What the failure detector is told by modules, and of the broker. */
import type { Holding } from '../handover/index.js';

/** What a heartbeat says, if it says anything. */
export interface Beat {
  readonly epoch?: number;
  readonly mission?: string;
  readonly instance?: string;
  readonly isFenced?: boolean;
  readonly isLeaving?: boolean;
  /** Its last health check has failed. */
  readonly isFailing?: boolean;
  /** The module stands down when it is cut off for so long, or never if this is 0. */
  readonly leaseMs?: number;
  /** The module has been offered an assignment of this mission, and ignores any up to this epoch. */
  readonly ignores?: { readonly mission: string; readonly epoch: number };
  /** The sender is `regroup agent`, of version 0.2 or later. */
  readonly isAgent?: boolean;
  /** Its own word on its place in a stateful cluster. */
  readonly holds?: Holding;
}

/** An agent of version 0.2 does not say whether it holds a lease. If it does, that is shorter than the timeout. */
export function leaseMsOf({ leaseMs, isAgent }: Beat, heartbeatTimeoutMs: number): number {
  return leaseMs ?? (isAgent ? heartbeatTimeoutMs : 0);
}

/** How the nodes of a clustered broker are heard. */
export interface NodeReport {
  readonly type: 'nodes';
  /** What any node was sent after this may not have been heard. It stands still from a loss until the rest have settled. */
  readonly heardUpToMs: number;
  /** When they last came to take clients again after a loss. */
  readonly settledMs: number;
}
