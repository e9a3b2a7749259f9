/** What the journal holds: one MessagePack map for each entry, with the decisions that followed from it. */
import { crc32 } from 'node:zlib';
import { InputError } from '../../tables/io/input-error.js';
import { pack, unpack } from '../../tables/io/message-pack.js';
import type { Decision } from '../mission/index.js';
import type { AnsweredRequest, AppliedEntry, JournalEntry, JournalEvent } from '../state/index.js';
import { type Anchor, type ByteSource, frameOf, readFrames } from './frames.js';
import { upgradedSnapshot } from './old-snapshot.js';
import type { Snapshot } from './snapshot.js';

export interface RecordedDecision
  extends Pick<Decision, 'epoch' | 'state' | 'cause' | 'module' | 'remaining' | 'm' | 'j' | 'n' | 'r'> {
  /** A checksum of who sits where. */
  readonly placement: number;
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

const EVENT_TYPES: Record<JournalEvent['type'], true> = {
  open: true,
  resume: true,
  table: true,
  fault: true,
  silence: true,
  rejoin: true,
  restore: true,
  resolve: true,
  'set-remaining': true,
  doubt: true,
  'both-signs': true,
  term: true,
  overrule: true,
};

export function recordedForm(decision: Decision): RecordedDecision {
  const { epoch, state, cause, module, remaining, m, j, n, r, clusters } = decision;
  const seats = clusters.map(({ cluster, modules }) => `${cluster}#${modules.join('/')}`).join('+');
  return { epoch, state, cause, module, remaining, m, j, n, r, placement: crc32(seats) };
}

export function entryRecordOf({ entry, decisions }: AppliedEntry): EntryRecord {
  const { wallMs, monotonicMs, remaining, events, requests, handled } = entry;
  const recorded = decisions.length > 0 ? decisions.map(recordedForm) : undefined;
  return { wallMs, monotonicMs, remaining, events, requests, handled, decisions: recorded };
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
    isFirst = false;
    yield { record, anchor };
  }
}
