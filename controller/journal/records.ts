import { InputError } from '../../tables/io/input-error.js';
import { pack, unpack } from '../../tables/io/message-pack.js';
import type { Decision } from '../mission/index.js';
import {
  type AnsweredRequest,
  type AppliedEntry,
  type JournalEntry,
  type JournalEvent,
  MISSION_EVENTS,
} from '../state/index.js';
import { type Anchor, type ByteSource, frameOf, readFrames, versionOf } from './frames.js';
import { type Move, movesBetween } from './moves.js';
import { upgradedSnapshot } from './old-snapshot.js';
import type { Snapshot } from './snapshot.js';

export interface RecordedDecision
  extends Pick<Decision, 'epoch' | 'state' | 'cause' | 'module' | 'remaining' | 'm' | 'j' | 'n' | 'r'> {
  /** From the placement of the decision before. */
  readonly moves?: readonly Move[];
  /** Before version 3, a checksum of the placement stood in the place of the moves. */
  readonly placement?: number;
}

export interface EntryRecord extends JournalEntry {
  readonly decisions?: readonly RecordedDecision[];
}

/** The first record of a journal that carries on from an earlier one. */
export interface Continuation {
  readonly follows: Anchor;
  readonly snapshot: Snapshot;
}

export type JournalRecord = EntryRecord | Continuation;

/** Version 1 has one event to a record. A journal that began as version 1 holds both kinds. */
interface Version1Record extends Omit<EntryRecord, 'events' | 'requests'> {
  readonly event: JournalEvent | { readonly type: 'tick' };
  readonly request?: AnsweredRequest;
}

const FIRST_VERSION_WITH_MOVES = 3;

const EVENT_TYPES: Record<JournalEvent['type'], true> = {
  ...MISSION_EVENTS,
  open: true,
  resume: true,
  table: true,
  doubt: true,
  reason: true,
  refiring: true,
  deaths: true,
  unmatched: true,
  'both-signs': true,
  'put-back': true,
  term: true,
  overrule: true,
  overtime: true,
  'retry-wait': true,
  'retry-forgiven': true,
  strike: true,
  'suspect-classes': true,
  handover: true,
};

export function entryRecordOf({ entry, decisions, clustersBefore }: AppliedEntry): EntryRecord {
  const { wallMs, monotonicMs, remaining, events, requests, handled } = entry;
  const recorded = decisions.map(({ epoch, state, cause, module, remaining, m, j, n, r, clusters }, k) => {
    const moves = movesBetween(k > 0 ? decisions[k - 1].clusters : clustersBefore, clusters);
    return { epoch, state, cause, module, remaining, m, j, n, r, moves };
  });
  return {
    wallMs,
    monotonicMs,
    remaining,
    events,
    requests,
    handled,
    decisions: recorded.length > 0 ? recorded : undefined,
  };
}

export function encodeRecord(record: JournalRecord): Buffer {
  return frameOf(pack(record));
}

export function tablesNamedIn(record: JournalRecord): string[] {
  if ('snapshot' in record) return [record.snapshot.tableId];
  return record.events.flatMap((event) => ('table' in event ? event.table : []));
}

function upgraded({ event, request, wallMs, monotonicMs, remaining, handled, decisions }: Version1Record): EntryRecord {
  const isOperators = event.type === 'fault' && request !== undefined;
  const events = event.type === 'tick' ? [] : [isOperators ? { ...event, by: 'operator' as const } : event];
  const requests = request && [{ ...request, fingerprint: handled?.at(-1) }];
  return { wallMs, monotonicMs, remaining, events, requests, handled, decisions };
}

function isInPlace(record: JournalRecord, isFirst: boolean): boolean {
  if ('snapshot' in record) return isFirst;
  const { remaining, events } = record;
  return typeof remaining === 'number' && Array.isArray(events) && isFirst === (events[0]?.type === 'open');
}

export function* readRecords(source: ByteSource, after?: Anchor): Generator<{ record: JournalRecord; anchor: Anchor }> {
  const version = versionOf(source);
  let isFirst = after === undefined;
  for (const { payload, anchor } of readFrames(source, after)) {
    const stored = Object(unpack(payload)) as JournalRecord | Version1Record;
    const record =
      'event' in stored
        ? upgraded(stored)
        : 'snapshot' in stored
          ? { ...stored, snapshot: upgradedSnapshot(stored.snapshot) }
          : stored;
    if (!isInPlace(record, isFirst)) {
      throw new InputError(`the journal is damaged: the record that ends at byte ${anchor.end} is out of place.`);
    }
    if ('events' in record && !record.events.every(({ type }) => Object.hasOwn(EVENT_TYPES, type))) {
      throw new InputError('the journal holds an event that this release does not know. Upgrade Regroup.');
    }
    // The first line has no checksum, and one wrong bit turns its 3 into a 2 or a 1.
    if (version < FIRST_VERSION_WITH_MOVES && 'events' in record && record.decisions?.[0]?.moves)
      throw new InputError('the journal is damaged at its start.');
    isFirst = false;
    yield { record, anchor };
  }
}
