/** The files of one folder, behind an interface that the simulation replaces. */
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { explainFileError, makeFolder, syncFolder, writeAtomically } from '../../tables/io/files.js';
import { InputError } from '../../tables/io/input-error.js';
import type { ByteSource } from './frames.js';

export interface StoredFile {
  readonly name: string;
  readonly bytes: number;
  readonly modifiedMs: number;
}

/** Names are paths within the folder. Each change but `remove` and `jot` returns only when it is on disk. */
export interface Disk {
  pathOf(name: string): string;
  has(name: string): boolean;
  list(folder: string): StoredFile[];
  /** Sees the file as long as it was on opening, so it may be read while a controller appends. */
  read<T>(name: string, work: (source: ByteSource) => T): T;
  append(name: string, bytes: Buffer): void;
  /** Whether the file that is being appended to has been deleted. Writes to it succeed, and are lost all the same. */
  isLost(name: string): boolean;
  /** Writes over the file's start, in place. */
  overwrite(name: string, bytes: Buffer): void;
  /** As `overwrite`, but creates the file if need be, and does not wait for the disk. */
  jot(name: string, bytes: Buffer): void;
  /** After a crash, the file is either as it was or all new. */
  replace(name: string, bytes: Uint8Array): void;
  truncate(name: string, size: number): void;
  /** Gives a file a second name, or failing that a copy. */
  duplicate(name: string, to: string): void;
  remove(name: string): void;
}

function writeAndSync(fd: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length; ) written += fs.writeSync(fd, bytes, written);
  fs.fdatasyncSync(fd);
}

/** The folder was fit when it was locked. What goes wrong in writing to it later is no bad input, and may pass. */
function changing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new Error(error.message, { cause: error }) : error;
  }
}

export class RealDisk implements Disk {
  readonly #folder: string;
  readonly #appending = new Map<string, number>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  pathOf(name: string): string {
    return join(this.#folder, name);
  }

  has(name: string): boolean {
    return fs.existsSync(this.pathOf(name));
  }

  list(folder: string): StoredFile[] {
    return (this.has(folder) ? fs.readdirSync(this.pathOf(folder)) : []).flatMap((entry) => {
      const name = join(folder, entry);
      const stats = fs.statSync(this.pathOf(name), { throwIfNoEntry: false });
      return stats?.isFile() ? { name, bytes: stats.size, modifiedMs: stats.mtimeMs } : [];
    });
  }

  read<T>(name: string, work: (source: ByteSource) => T): T {
    return this.#withOpen(name, 'r', (fd) => {
      const { size } = fs.fstatSync(fd);
      const read = (offset: number, length: number): Buffer => {
        const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
        return bytes.subarray(0, fs.readSync(fd, bytes, 0, bytes.length, offset));
      };
      return work({ size, read });
    });
  }

  append(name: string, bytes: Buffer): void {
    // Never creates the file: one that has been deleted must not come back without its start.
    if (!this.#appending.has(name))
      this.#appending.set(name, this.#open(name, fs.constants.O_WRONLY | fs.constants.O_APPEND));
    writeAndSync(this.#appending.get(name) as number, bytes);
  }

  isLost(name: string): boolean {
    const fd = this.#appending.get(name);
    return fd === undefined ? !this.has(name) : fs.fstatSync(fd).nlink === 0;
  }

  overwrite(name: string, bytes: Buffer): void {
    this.#withOpen(name, 'r+', (fd) => writeAndSync(fd, bytes));
  }

  jot(name: string, bytes: Buffer): void {
    this.#withOpen(name, fs.constants.O_WRONLY | fs.constants.O_CREAT, (fd) => fs.writeFileSync(fd, bytes));
  }

  replace(name: string, bytes: Uint8Array): void {
    const path = this.pathOf(name);
    makeFolder(dirname(path));
    changing(() => writeAtomically(path, bytes));
    this.#release(name);
  }

  truncate(name: string, size: number): void {
    this.#withOpen(name, 'r+', (fd) => {
      fs.ftruncateSync(fd, size);
      fs.fsyncSync(fd);
    });
  }

  duplicate(name: string, to: string): void {
    const [source, target] = [fs.realpathSync(this.pathOf(name)), this.pathOf(to)];
    makeFolder(dirname(target));
    try {
      fs.linkSync(source, target);
    } catch {
      // FAT has no links, and none crosses from one disk to another.
      fs.copyFileSync(source, target);
      this.#withOpen(to, 'r+', fs.fsyncSync);
    }
    syncFolder(dirname(target));
  }

  remove(name: string): void {
    fs.rmSync(this.pathOf(name), { force: true });
    this.#release(name);
  }

  close(): void {
    for (const name of this.#appending.keys()) this.#release(name);
  }

  #release(name: string): void {
    const fd = this.#appending.get(name);
    if (fd !== undefined) fs.closeSync(fd);
    this.#appending.delete(name);
  }

  #open(name: string, flags: fs.OpenMode): number {
    const open = (): number => {
      try {
        return fs.openSync(this.pathOf(name), flags);
      } catch (error) {
        throw explainFileError(this.pathOf(name), error);
      }
    };
    return flags === 'r' ? open() : changing(open);
  }

  #withOpen<T>(name: string, flags: fs.OpenMode, work: (fd: number) => T): T {
    const fd = this.#open(name, flags);
    try {
      return work(fd);
    } finally {
      fs.closeSync(fd);
    }
  }
}
