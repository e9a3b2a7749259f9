/**
 * The journal's framing. After a line that names the format, each record is
 *
 *     length (4) | CRC-32 of length (4) | payload | CRC-32 of payload (4) | 0xA5
 *
 * A crash can leave only the last record unfinished, and that one was never acknowledged. The length has a checksum of
 * its own and the frame a last byte that is not zero, so that damage to a finished record never looks like that.
 */
import { crc32 } from 'node:zlib';
import { InputError } from '../../tables/io/input-error.js';

const NAME = 'regroup-journal ';
const VERSION = 3;
export const JOURNAL_HEADING = Buffer.from(`${NAME}${VERSION}\n`);

const HEAD_BYTES = 8;
const FOOT_BYTES = 5;
const END_MARK = 0xa5;
const CHUNK_BYTES = 65_536;

export interface ByteSource {
  readonly size: number;
  /** Fewer bytes than asked for only at the end. */
  read(offset: number, length: number): Buffer;
}

/** Names a journal as it was when a frame had just ended it. */
export interface Anchor {
  readonly end: number;
  /** The checksum of that frame's payload. */
  readonly crc: number;
}

/** `bytes` end with a frame, at the offset `end`. */
export function anchorOf(bytes: Buffer, end: number): Anchor {
  return { end, crc: bytes.readUInt32BE(bytes.length - FOOT_BYTES) };
}

export function holds(source: ByteSource, { end, crc }: Anchor): boolean {
  return end <= source.size && source.read(end - FOOT_BYTES, FOOT_BYTES).readUInt32BE(0) === crc;
}

export function isJournal(head: Buffer): boolean {
  return head.toString('latin1', 0, NAME.length) === NAME;
}

export function frameOf(payload: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(HEAD_BYTES + payload.length + FOOT_BYTES);
  frame.writeUInt32BE(payload.length, 0);
  frame.writeUInt32BE(crc32(frame.subarray(0, 4)), 4);
  frame.set(payload, HEAD_BYTES);
  frame.writeUInt32BE(crc32(payload), HEAD_BYTES + payload.length);
  frame[frame.length - 1] = END_MARK;
  return frame;
}

/** The size of the frame that starts here, if a sound head does. */
function frameSize(bytes: Buffer, at = 0): number | undefined {
  if (at + HEAD_BYTES > bytes.length || crc32(bytes.subarray(at, at + 4)) !== bytes.readUInt32BE(at + 4))
    return undefined;
  return HEAD_BYTES + bytes.readUInt32BE(at) + FOOT_BYTES;
}

/** The payload of the frame that starts these bytes, if it is whole. */
export function payloadOf(bytes: Buffer): Buffer | undefined {
  const size = frameSize(bytes);
  if (size === undefined || bytes[size - 1] !== END_MARK) return undefined;
  const payload = bytes.subarray(HEAD_BYTES, size - FOOT_BYTES);
  return bytes.readUInt32BE(size - FOOT_BYTES) === crc32(payload) ? payload : undefined;
}

function endWithoutZeros(source: ByteSource, start: number): number {
  for (let end = source.size; end > start; end -= CHUNK_BYTES) {
    const from = Math.max(start, end - CHUNK_BYTES);
    const last = source.read(from, end - from).findLastIndex((byte) => byte !== 0);
    if (last >= 0) return from + last + 1;
  }
  return start;
}

/** Whether all from `offset` on can be one record that was never finished. */
function isTornTail(source: ByteSource, offset: number): boolean {
  const length = endWithoutZeros(source, offset) - offset;
  const tail = source.read(offset, Math.min(length, CHUNK_BYTES));
  const size = frameSize(tail);
  if (size !== undefined) return length < size;
  if (length <= HEAD_BYTES) return true;
  return length < CHUNK_BYTES && tail.at(-1) !== END_MARK && !tail.some((_, at) => frameSize(tail, at) !== undefined);
}

/** Throws an InputError for a first line that this release cannot read. */
export function versionOf(source: ByteSource): number {
  const head = source.read(0, 32);
  const version = isJournal(head) ? Number(/^(\d+)\n/.exec(head.toString('latin1', NAME.length))?.[1]) : Number.NaN;
  if (version >= 1 && version <= VERSION) return version;
  throw new InputError(
    version > VERSION
      ? `the journal has format version ${version}, and this release reads up to ${VERSION}. Upgrade Regroup.`
      : 'the journal is damaged at its start.',
  );
}

/** Yields each payload after the first line, or after an anchor. Stops at a torn tail, and throws at other damage. */
export function* readFrames(source: ByteSource, after?: Anchor): Generator<{ payload: Buffer; anchor: Anchor }> {
  let offset = after?.end ?? JOURNAL_HEADING.length;
  let ahead: Buffer = Buffer.alloc(0);
  // The first record is written in one step with the file, so it can be neither missing nor torn.
  while (offset === JOURNAL_HEADING.length || offset < source.size) {
    if (ahead.length < HEAD_BYTES) ahead = source.read(offset, CHUNK_BYTES);
    const size = frameSize(ahead) ?? Number.POSITIVE_INFINITY;
    if (size > ahead.length && offset + size <= source.size) ahead = source.read(offset, Math.max(size, CHUNK_BYTES));
    const payload = payloadOf(ahead);
    if (payload === undefined) {
      if (offset > JOURNAL_HEADING.length && isTornTail(source, offset)) return;
      throw new InputError(`the journal is damaged at byte ${offset}.`);
    }
    offset += size;
    yield { payload, anchor: anchorOf(ahead.subarray(0, size), offset) };
    ahead = ahead.subarray(size);
  }
}
