/** The journal on a real disk. */
import * as fs from 'node:fs';
import { explainFileError, writeAtomically } from '../../tables/io/files.js';
import { messageOf } from '../../tables/io/input-error.js';
import { JOURNAL_HEADING, type Source } from './frames.js';

export interface Journal {
  /** Returns once the frame is on disk. After a throw, nothing more may be acknowledged. */
  append(frame: Buffer): void;
}

/** Sees the file as long as it was on opening, so it may be read while a controller appends. */
export function withFileSource<T>(path: string, work: (source: Source) => T): T {
  let fd: number;
  try {
    fd = fs.openSync(path, 'r');
  } catch (error) {
    throw explainFileError(path, error);
  }
  try {
    const { size } = fs.fstatSync(fd);
    const read = (offset: number, length: number): Buffer => {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
      return bytes.subarray(0, fs.readSync(fd, bytes, 0, bytes.length, offset));
    };
    return work({ size, read });
  } finally {
    fs.closeSync(fd);
  }
}

export class JournalFile implements Journal {
  readonly path: string;
  #fd: number | undefined;
  #failure: Error | undefined;

  constructor(path: string) {
    this.path = path;
  }

  get isWritable(): boolean {
    return this.#failure === undefined && this.#fd !== undefined && fs.fstatSync(this.#fd).nlink > 0;
  }

  /** Goes on with an existing file after its last whole record. Returns where a torn tail was put, if there was one. */
  continueAt(end: number): string | undefined {
    const fd = this.#open();
    const tail = withFileSource(this.path, (source) => source.read(end, source.size - end));
    const aside = tail.length > 0 ? `${this.path}.torn` : undefined;
    if (aside) {
      writeAtomically(aside, tail);
      fs.ftruncateSync(fd, end);
    }
    // The last process may have died between writing a record and syncing it.
    fs.fsyncSync(fd);
    return aside;
  }

  /** Without `continueAt`, the first frame replaces the file in one step. */
  append(frame: Buffer): void {
    if (this.#failure) throw this.#failure;
    try {
      if (this.#fd === undefined) {
        writeAtomically(this.path, Buffer.concat([JOURNAL_HEADING, frame]));
        this.#open();
        return;
      }
      for (let written = 0; written < frame.length; ) written += fs.writeSync(this.#fd, frame, written);
      fs.fdatasyncSync(this.#fd);
      // Writes to a deleted file succeed, and are lost all the same.
      if (!this.isWritable) throw new Error('it has been deleted');
    } catch (error) {
      // A failed sync is never tried again: the kernel may have dropped the pages, and would then report success.
      this.#failure = new Error(`cannot write the journal ${this.path}: ${messageOf(error)}`);
      throw this.#failure;
    }
  }

  close(): void {
    if (this.#fd !== undefined) fs.closeSync(this.#fd);
    this.#fd = undefined;
    this.#failure ??= new Error('the journal is closed');
  }

  #open(): number {
    try {
      this.#fd = fs.openSync(this.path, 'a');
      return this.#fd;
    } catch (error) {
      throw explainFileError(this.path, error);
    }
  }
}
