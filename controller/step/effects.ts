/** All that can come out of a step. */

import type { Horizon } from '../../tables/table/horizon.js';
import type { Waits } from '../detector/index.js';
import type { LogLine } from '../log/index.js';
import type { Assignment, Decision, Why } from '../mission/index.js';
import type { AppliedEntry, CachePart, Checkpoint, ClockReading, JournalEntry, Term } from '../state/index.js';
import type { Answer, Rejection } from './inputs.js';
import type { ControllerStatus, DatedDecision } from './status.js';

export type Outgoing =
  | { readonly type: 'configuration'; readonly configuration: DatedDecision }
  | {
      readonly type: 'assignment';
      readonly mission: string;
      readonly module: string;
      readonly assignment: Assignment;
      readonly excused?: string;
      readonly why?: Why;
    }
  | { readonly type: 'online' }
  | { readonly type: 'checkpoint'; readonly checkpoint: Checkpoint }
  | { readonly type: 'cache-part'; readonly cachePart: CachePart }
  | {
      readonly type: 'probe';
      readonly sentMs: number;
      readonly reading: ClockReading;
      readonly table: string;
      readonly term?: Term;
      readonly isLeaving?: true;
    }
  | { readonly type: 'answer'; readonly answer: Answer; readonly status?: ControllerStatus };

/** To be carried out in this order. If the journal fails, nothing else may be. */
export interface Effects {
  /** For the journal, to be synced. */
  record?: AppliedEntry;
  /** The first entry of the next mission's journal, to be written after `record`. */
  opening?: AppliedEntry;
  /** Only notes the time, so each may replace the one before. */
  note?: JournalEntry;
  /** Need not be synced, and replace those before. */
  waits?: Waits;
  readonly messages: Outgoing[];
  /** The numbers of messages, in the order in which they came. */
  acknowledgements: number[];
  readonly lines: LogLine[];
  /** `lateMs` is left out for a decision that no running process could have made in time. */
  readonly decided: { readonly decision: Decision; readonly horizon: Horizon; readonly lateMs?: number }[];
  readonly rejected: Rejection[];
  fatalFaults: number;
  /** A rival holds this higher term. Nothing is published or acknowledged, and the connection must be given up. */
  outrankedBy?: Term;
  /** The monotonic time at which the next step is due, if no input comes first. */
  wakeMs: number;
}
