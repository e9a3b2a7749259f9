/** What the failure detector is told by modules, and of the broker. */

/** What a heartbeat says, if it says anything. */
export interface Beat {
  readonly epoch?: number;
  readonly mission?: string;
  readonly instance?: string;
  readonly isFenced?: boolean;
  readonly isLeaving?: boolean;
}

/** How the nodes of a clustered broker are heard. */
export interface NodeReport {
  readonly type: 'nodes';
  /** What any node was sent after this may not have been heard. It stands still from a loss until the rest have settled. */
  readonly heardUpToMs: number;
  /** When they last came to take clients again after a loss. */
  readonly settledMs: number;
}
