/** The one way in for every log. The format is told from the content, never from the name. */
import * as fs from 'node:fs';
import { isJournal, journalAt, journalPathIn } from '../../controller/for-sim/journal.js';
import { explainFileError } from '../../tables/io/files.js';
import { codeOf, InputError } from '../../tables/io/input-error.js';
import { formatBytes, LIMITS } from '../../tables/io/limits.js';
import { chunkDecoder, decodeText, markedEncoding } from '../../tables/io/text.js';
import { isTableFile } from '../../tables/table/table-file.js';
import { CaptureReader } from './capture/capture.js';
import { captureShapeOf, readMessages } from './capture/lines.js';
import { Columns } from './columns.js';
import { readEventTable } from './event-table.js';
import { readLifetimeTable } from './lifetime-table.js';
import type { EventLog, JournalLog, LifetimeLog, Notes, ReadOptions } from './log.js';
import type { ModuleIds } from './module-ids.js';
import { sheetOf } from './sheet.js';

export type Log = EventLog | LifetimeLog | JournalLog;

const CHUNK_BYTES = 128 * 1024;
const PACKED: [signature: string, cure: string][] = [
  ['PK\x03\x04', 'this is a workbook or a zip file. Save the sheet as CSV.'],
  ['\xd0\xcf\x11\xe0', 'this is a workbook. Save the sheet as CSV.'],
  ['\x1f\x8b', 'this is compressed. Unpack it, or pipe it in as /dev/stdin.'],
];

/** Full chunks, even from a pipe. */
function* chunksOf(fd: number): Generator<Buffer> {
  for (let isAtEnd = false; !isAtEnd; ) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let length = 0;
    while (length < CHUNK_BYTES && !isAtEnd) {
      const read = fs.readSync(fd, chunk, length, CHUNK_BYTES - length, null);
      length += read;
      isAtEnd = read === 0;
    }
    yield chunk.subarray(0, length);
  }
}

function readCapture(
  shape: 'json' | 'stamped',
  chunks: Iterable<Buffer>,
  head: Buffer,
  ids: ModuleIds,
  options: ReadOptions,
  notes: Notes,
): EventLog {
  // A payload may be binary, so unless the file is UTF-16 each byte is kept as one character.
  const encoding = markedEncoding(head);
  const isWide = encoding?.startsWith('utf-16') === true;
  const decode = isWide
    ? chunkDecoder(encoding as string)
    : (chunk: Buffer) => chunk.toString('latin1', chunk === head && encoding ? 3 : 0);
  const reader = new CaptureReader(ids, options, (text) =>
    Buffer.from(text, isWide || /[\u0100-\uffff]/.test(text) ? 'utf8' : 'latin1'),
  );
  function* text(): Generator<string> {
    for (const chunk of chunks) yield decode(chunk);
  }
  readMessages(shape, text(), (message) => reader.take(message), notes);
  return reader.finish(notes);
}

function readWhole(chunks: Iterable<Buffer>, size: number): Buffer {
  const all: Buffer[] = [];
  for (const chunk of chunks) {
    if (Math.max(size, all.push(chunk) * CHUNK_BYTES - CHUNK_BYTES) > LIMITS.logTableBytes) {
      throw new InputError(`larger than ${formatBytes(LIMITS.logTableBytes)}, the limit for a table of events.`);
    }
  }
  return Buffer.concat(all);
}

function readOpenFile(path: string, fd: number, ids: ModuleIds, options: ReadOptions, notes: Notes): Log {
  const stats = fs.fstatSync(fd);
  const rest = chunksOf(fd);
  const head = rest.next().value as Buffer;
  if (isJournal(head)) {
    if (!stats.isFile()) throw new InputError('a journal cannot be read from a pipe. Give its path.');
    return { kind: 'journal', ...journalAt(path) };
  }
  if (isTableFile(head)) throw new InputError('this is a table, and a log is needed.');
  const packed = PACKED.find(([signature]) => head.toString('latin1', 0, signature.length) === signature);
  if (packed) throw new InputError(packed[1]);

  function* chunks(): Generator<Buffer> {
    yield head;
    let done = head.length;
    for (const chunk of rest) {
      done += chunk.length;
      options.progress?.('reading', stats.size > 0 ? done / stats.size : 0);
      yield chunk;
    }
  }
  const sample = decodeText(head, { encoding: options.encoding });
  const shape = captureShapeOf(sample);
  if (shape) return readCapture(shape, chunks(), head, ids, options, notes);
  const oddCharacters = sample.replace(/\0+/g, '\0').match(/[^\P{Cc}\s]/gu)?.length ?? 0;
  if (oddCharacters > 2 + sample.length / 20)
    throw new InputError('this is not text, and not a journal with an intact start.');

  const text = decodeText(readWhole(chunks(), stats.size), {
    ...options,
    warn: (message) => notes.warnings.push(`The file is ${message}`),
  });
  if (text.includes('\0'))
    notes.warnings.push('Ignored zero bytes, such as a power cut leaves. Rows may be missing there.');
  if (/^\s*"?missionTime"?\s*:/m.test(sample) && /^\s*"?classes"?\s*:/m.test(sample))
    throw new InputError('this is a model, and a log is needed.');
  const sheet = sheetOf(text.replaceAll('\0', ''), options, notes);
  if (sheet.names.length === 0)
    return { kind: 'events', axis: 'elapsed', unit: undefined, events: [], first: 0, last: 0, timeOf: () => 0 };
  const columns = new Columns(sheet.names, options.columns);
  return readLifetimeTable(sheet, columns, options, notes) ?? readEventTable(sheet, columns, ids, options, notes);
}

/** Runs `use` on the log at `path`, and puts the path before the message of any InputError. */
export function withLog<T>(path: string, ids: ModuleIds, options: ReadOptions, notes: Notes, use: (log: Log) => T): T {
  let fd: number | undefined;
  try {
    const file = fs.statSync(path).isDirectory() ? journalPathIn(path) : path;
    if (file !== path && !fs.existsSync(file))
      throw new InputError('this folder holds no journal. Give a state folder or a file.');
    fd = fs.openSync(file, 'r');
    return use(readOpenFile(file, fd, ids, options, notes));
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${path}: ${error.message}`);
    throw codeOf(error) ? explainFileError(path, error) : error;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
