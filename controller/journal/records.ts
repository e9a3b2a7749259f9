/** What the journal holds, version 1: one MessagePack map for each event, with the decisions that followed from it. */
import { crc32 } from 'node:zlib';
import { InputError } from '../../tables/io/input-error.js';
import { pack, unpack } from '../../tables/io/message-pack.js';
import type { Inheritance, MissionEvent } from '../core/events.js';
import type { Decision } from '../core/mission.js';
import { frameOf, readFrames, type Source } from './frames.js';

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
  readonly inheritance?: Inheritance;
}

export type JournalEvent =
  | MissionEvent
  | Opening
  | ({ readonly type: 'resume' } & Run)
  | { readonly type: 'table'; readonly table: string }
  | { readonly type: 'tick' };

export interface RecordedDecision
  extends Pick<Decision, 'epoch' | 'state' | 'cause' | 'module' | 'remaining' | 'm' | 'j' | 'n' | 'r'> {
  /** A checksum of who sits where. */
  readonly placement: number;
}

export interface JournalRecord {
  readonly wallMs: number;
  readonly monotonicMs: number;
  readonly remaining: number;
  readonly event: JournalEvent;
  readonly decisions?: readonly RecordedDecision[];
  /** The operator's request that this record answers. */
  readonly request?: { readonly verb: string; readonly id?: string | number; readonly error?: string };
  /** Fingerprints of the messages dealt with since the record before, to know them if the broker sends them again. */
  readonly handled?: readonly number[];
}

export function recordedForm(decision: Decision): RecordedDecision {
  const { epoch, state, cause, module, remaining, m, j, n, r, clusters } = decision;
  const seats = clusters.map(({ cluster, modules }) => `${cluster}#${modules.join('/')}`).join('+');
  return { epoch, state, cause, module, remaining, m, j, n, r, placement: crc32(seats) };
}

export function encodeRecord(record: JournalRecord): Buffer {
  return frameOf(pack(record));
}

export function* readRecords(source: Source): Generator<{ record: JournalRecord; end: number }> {
  let isFirst = true;
  for (const { payload, end } of readFrames(source)) {
    const record = unpack(payload) as JournalRecord;
    if (typeof record?.remaining !== 'number' || isFirst !== (record.event?.type === 'open')) {
      throw new InputError(`the journal is damaged: the record that ends at byte ${end} is out of place.`);
    }
    isFirst = false;
    yield { record, end };
  }
}
