/** All that can come into a step. */
import type { Table } from '../../tables/table/table.js';
import type { AvailabilityReading, Beat, NodeReport } from '../detector/index.js';
import type { Peer } from '../election/index.js';
import type { Alarm } from '../log/index.js';
import type { FaultEvent, OutsideEvent, RackChange } from '../mission/index.js';
import type { Resumption, Term } from '../state/index.js';

/** How the broker knows a message that it wants acknowledged. */
export interface Delivery {
  readonly messageId: number;
  /** The fingerprint is the same when the broker sends the message again. */
  readonly fingerprint: number;
  /** The message may have been sent before. */
  readonly isRepeat: boolean;
}

export interface RequestInput {
  readonly type: 'request';
  readonly verb: string;
  readonly id?: string | number;
  /** The event of `fail`, `drain`, `restore`, `set-remaining`, `alert` or `resolve`. */
  readonly event?: OutsideEvent;
  /** Where an alert comes from, in case its module is none. */
  readonly instance?: string;
  /** A `new-mission` may abandon one that is running. */
  readonly isForced?: boolean;
  /** The request asks only what time it is here, so that the next request can say when it lapses. */
  readonly isPing?: boolean;
  /** The module whose drain the answer is to report on. */
  readonly watched?: string;
  /** The monotonic time at which its sender gives up. */
  readonly lapsesMs?: number;
  /** Given if the sender is so old that its answer must take another form. The step only passes it on. */
  readonly senderVersion?: '0.1' | '0.2';
}

export interface Answer extends Pick<RequestInput, 'verb' | 'id' | 'senderVersion' | 'watched'> {
  readonly error?: string;
  /** What came of the request, if there is more to say than that it was done. */
  readonly outcome?: string;
  readonly warning?: string;
  readonly drain?: { readonly state: 'in' | 'working' | 'stopping' | 'done'; readonly message: string };
  /** For a ping. */
  readonly nowMs?: number;
}

export type Result = Pick<Answer, 'error' | 'outcome' | 'warning'>;

export const REJECTIONS = {
  malformed: 'message-rejected',
  'unknown-module': 'unknown-module',
  retained: 'retained-ignored',
} as const;
export type Rejection = keyof typeof REJECTIONS;

export interface Rejected {
  readonly type: 'rejected';
  readonly why: Rejection;
  readonly message: string;
  readonly fields: Record<string, unknown>;
  readonly answer?: Answer;
  /** The module whose fault this was, or the name that it gave for one. */
  readonly faultOf?: string;
  /** A heartbeat under an id that the table does not have. */
  readonly unknownModule?: { readonly module: string; readonly beat: Beat };
}

/** A probe of another active controller. One of version 0.1 gives none of these fields. */
export interface RivalProbe {
  readonly type: 'rival-probe';
  readonly name?: string;
  readonly term?: Term;
  readonly mission?: string;
  readonly epoch?: number;
}

/** A message from the broker, decoded. */
export type Heard = { readonly delivery?: Delivery } & (
  | { readonly type: 'heartbeat'; readonly module: string; readonly beat: Beat }
  | AvailabilityReading
  | { readonly type: 'probe'; readonly sentMs: number }
  | RivalProbe
  | { readonly type: 'claim'; readonly term: Term }
  | { readonly type: 'peer'; readonly peer: Peer }
  /** The will of a predecessor can come late. */
  | { readonly type: 'said-offline' }
  | { readonly type: 'report'; readonly event: FaultEvent }
  | RequestInput
  | Rejected
  | { readonly type: 'empty' }
);

export interface NamedTable {
  readonly id: string;
  readonly table: Table;
}

/** The table file, as it was read for a batch. It comes before all else in any batch that has an input which needs it. */
export interface LoadedTable {
  readonly type: 'table-file';
  readonly path: string;
  /** The table, or why the file cannot be used. */
  readonly file: NamedTable | string;
  /** A new name, for a mission that starts with it. */
  readonly mission: string;
}

/** A mission that is about to start, with the table that it will run. */
export interface NextMission extends NamedTable {
  readonly mission: string;
  readonly change: RackChange;
  /** Given if an operator has asked for it. */
  readonly request?: RequestInput;
  readonly delivery?: Delivery;
}

export function needsTableFile(input: Input): boolean {
  if (input.type === 'request') return input.verb === 'reload' || input.verb === 'new-mission';
  return input.type === 'reload' || input.type === 'repeat';
}

export interface AlarmChange {
  readonly type: 'alarm';
  readonly alarm: Alarm;
  readonly isRaised: boolean;
  readonly reason?: string;
}

/** What a controller has found at the broker before it led. */
export interface Surroundings {
  /** Other controllers have been heard. */
  readonly hasPeers?: boolean;
  /** The mission has run before, and the broker has lost what it had retained of it. */
  readonly isBrokerBlank?: boolean;
  /** The term of the checkpoint that the broker holds, if the mission is resumed from its journal. */
  readonly storedTerm?: Term;
  /** The broker retains nothing of any mission. */
  readonly retainsNothing?: boolean;
  /** The modules that are out by what the broker retains. */
  readonly retainedFailed?: readonly string[];
}

/** The first input of a process is `open` or `resume`. */
export type Input =
  | Heard
  | { readonly type: 'open' }
  | Resumption
  | LoadedTable
  /** A reload that `isRoutine` comes with a start, and was not asked for. */
  | { readonly type: 'reload'; readonly isRoutine?: boolean }
  /** The mission is over, the world has been told, and the next is due. */
  | { readonly type: 'repeat' }
  /** With a term, checkpoints are left at the broker. */
  | ({ readonly type: 'connected'; readonly term?: Term } & Surroundings)
  /** What this controller knew as a standby. */
  | ({ readonly type: 'recollection' } & Pick<Peer, 'name' | 'outages'>)
  /** The last step of a connection, in which a standby is told to take over. */
  | { readonly type: 'hand-over' }
  | NodeReport
  | { readonly type: 'disconnected' }
  | { readonly type: 'congestion'; readonly isCongested: boolean }
  /** Something that was not published may be now. */
  | { readonly type: 'republish' }
  | AlarmChange
  | { readonly type: 'stop' };

/** Raises an alarm if there is a reason, and otherwise ends it. */
export function alarmInput(alarm: Alarm, reason?: string): AlarmChange {
  return { type: 'alarm', alarm, isRaised: reason !== undefined, reason };
}

/** Raises each alarm that is due and not yet `raised`, and ends each that is the reverse. */
export function alarmChanges(raised: ReadonlyMap<Alarm, unknown>, due: Partial<Record<Alarm, boolean>>): AlarmChange[] {
  const changes: AlarmChange[] = [];
  for (const alarm of Object.keys(due) as Alarm[]) {
    const isRaised = due[alarm] === true;
    if (isRaised !== raised.has(alarm)) changes.push({ type: 'alarm', alarm, isRaised });
  }
  return changes;
}
