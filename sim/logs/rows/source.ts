/** The bytes of a file or a pipe, unpacked. A table is read more than once, so a pipe that holds one is kept. */
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, messageOf } from '../../../tables/io/input-error.js';
import { formatBytes, LIMITS } from '../../../tables/io/limits.js';
import { gunzip, isGzip } from './gzip.js';

const CHUNK_BYTES = 128 * 1024;
const LEAST_HEAD_BYTES = 32 * 1024;
const MOST_CHUNKS_HELD = 256;

/** Full chunks, even from a pipe, which has no `size`. A file that grows is read to the same place each time. */
function* chunksOf(fd: number, size?: number): Generator<Buffer> {
  for (let done = 0, isAtEnd = false; !isAtEnd; done += CHUNK_BYTES) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const wanted = Math.min(CHUNK_BYTES, (size ?? Number.POSITIVE_INFINITY) - done);
    let length = 0;
    while (length < CHUNK_BYTES && !isAtEnd) {
      const read = fs.readSync(fd, chunk, length, wanted - length, size === undefined ? null : done + length);
      length += read;
      isAtEnd = read === 0;
    }
    yield chunk.subarray(0, length);
  }
}

function checkSize(bytes: number): void {
  if (bytes <= LIMITS.logTableBytes) return;
  throw new InputError(`larger than ${formatBytes(LIMITS.logTableBytes)}, the limit for a table. Split it.`);
}

/** A file with no name, which goes when it is closed or the process dies. */
function scratchFile(): number {
  const folder = fs.mkdtempSync(join(tmpdir(), 'regroup-'));
  const fd = fs.openSync(join(folder, 'pipe'), 'w+');
  fs.rmSync(folder, { recursive: true });
  return fd;
}

export class Source {
  /** Enough of the beginning to tell the format by. */
  readonly head: Buffer;
  /** Whether it is a file that holds just these bytes. */
  readonly isPlainFile: boolean;

  readonly #isPacked: boolean;
  #size: number | undefined;
  #raw: () => Iterable<Buffer>;
  #scratch: number | undefined;

  constructor(fd: number) {
    const stats = fs.fstatSync(fd);
    const size = stats.isFile() && stats.size > 0 ? stats.size : undefined;
    const rest = chunksOf(fd, size);
    const first = rest.next().value as Buffer;
    this.#size = size;
    this.#raw = function* () {
      if (size === undefined) yield first;
      yield* size === undefined ? rest : chunksOf(fd, size);
    };
    this.#isPacked = isGzip(first);
    this.isPlainFile = stats.isFile() && !this.#isPacked;
    this.head = this.#isPacked ? Buffer.alloc(0) : first;
    for (const chunk of this.#isPacked ? gunzip([first]) : []) {
      this.head = Buffer.concat([this.head, chunk]);
      if (this.head.length >= LEAST_HEAD_BYTES) break;
    }
  }

  /** From the beginning. A pipe gives them only once. */
  chunks(progress?: (fraction: number) => void): Iterable<Buffer> {
    const [chunks, size] = [this.#raw(), this.#size];
    function* raw(): Generator<Buffer> {
      let done = 0;
      for (const chunk of chunks) {
        done += chunk.length;
        progress?.(size ? done / size : 0);
        yield chunk;
      }
    }
    return this.#isPacked ? gunzip(raw()) : raw();
  }

  /** The same, as often as wanted, and within the limit for a table. */
  *tableChunks(progress?: (fraction: number) => void): Generator<Buffer> {
    this.#size ??= this.#keep();
    checkSize(this.#size);
    let done = 0;
    for (const chunk of this.chunks(progress)) {
      done += chunk.length;
      checkSize(done);
      yield chunk;
    }
  }

  close(): void {
    if (this.#scratch !== undefined) fs.closeSync(this.#scratch);
  }

  /** Reads a pipe to its end, into memory if it is short and otherwise onto the disk. Returns its size. */
  #keep(): number {
    const held: Buffer[] = [];
    let size = 0;
    for (const chunk of this.#raw()) {
      size += chunk.length;
      checkSize(size);
      if (held.push(chunk) <= MOST_CHUNKS_HELD + 1 && this.#scratch === undefined) continue;
      try {
        this.#scratch ??= scratchFile();
        for (const waiting of held.splice(0)) fs.writeFileSync(this.#scratch, waiting);
      } catch (error) {
        throw new InputError(
          `so long a pipe needs room in ${tmpdir()}: ${messageOf(error)}. Give a file, or set TMPDIR.`,
        );
      }
    }
    const scratch = this.#scratch;
    this.#raw = () => (scratch === undefined ? held : chunksOf(scratch, size));
    return size;
  }
}
