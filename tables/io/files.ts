import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, messageOf } from './input-error.js';
import { formatBytes } from './limits.js';

const PATH_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path.',
  ENOTDIR: 'part of the path is not a folder. Check the path.',
  EEXIST: 'this is a file, and a folder is needed.',
  EISDIR: 'this is a folder, and a file is needed.',
  EACCES: 'permission denied. Check the owner and the mode.',
  EROFS: 'the file system is read-only. Choose another place.',
  ENAMETOOLONG: 'the name is too long.',
};

/** A bad path is the user's to mend. Anything else, such as a full disk, is a failure while running. */
export function explainFileError(path: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  const problem = PATH_PROBLEMS[codeOf(error) ?? ''];
  return problem ? new InputError(`${path}: ${problem}`) : new Error(`${path}: ${messageOf(error)}`);
}

/** Reads a whole file or pipe, and stops as soon as it proves larger than the limit. */
export function readLimited(path: string, limitBytes: number, kind: string): Buffer {
  let fd: number | undefined;
  try {
    fd = fs.openSync(path, 'r');
    const chunks: Buffer[] = [];
    const size = fs.fstatSync(fd).size;
    for (let total = 0; Math.max(size, total) <= limitBytes; ) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 65_536));
      const length = fs.readSync(fd, chunk);
      if (length === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    throw new InputError(`${path}: larger than ${formatBytes(limitBytes)}, the limit for ${kind}.`);
  } catch (error) {
    throw explainFileError(path, error);
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}

/** Makes a new or renamed file's name survive a power cut. */
export function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const fd = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Also makes the folders above it, and all so that they survive a power cut. */
export function makeFolder(path: string): void {
  const first = fs.mkdirSync(path, { recursive: true });
  if (first !== undefined) for (const parent of new Set([dirname(first), dirname(path)])) syncFolder(parent);
}

/** Whether this is what a crash in `writeAtomically` leaves behind. */
export function isTemporaryFile(path: string): boolean {
  return /^\..+\.\d+\.tmp$/.test(basename(path));
}

/** After a crash at any moment, `path` holds either what it held before or all of `data`. */
export function writeAtomically(path: string, data: Uint8Array | string): void {
  let temporary: string | undefined;
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // A rename would replace a device or a pipe instead of writing to it.
    if (existing && !existing.isFile()) {
      fs.writeFileSync(path, data);
      return;
    }
    const target = existing ? fs.realpathSync(path) : path;
    temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
    fs.writeFileSync(temporary, data, { flush: true, mode: existing?.mode });
    fs.renameSync(temporary, target);
    syncFolder(dirname(target));
  } catch (error) {
    if (temporary && fs.existsSync(temporary)) fs.rmSync(temporary);
    throw explainFileError(path, error);
  }
}

/** Refuses an output path that cannot be written or that names an input, before any long work is done. */
export function checkOutputPath(output: string, inputs: readonly string[]): void {
  try {
    const existing = fs.statSync(output, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new InputError(`${output}: ${PATH_PROBLEMS.EISDIR}`);
    if (!existing) fs.accessSync(dirname(output), fs.constants.W_OK);
    for (const input of existing?.isFile() ? inputs : []) {
      const other = fs.statSync(input, { throwIfNoEntry: false });
      if (other && other.ino === existing?.ino && other.dev === existing.dev) {
        throw new InputError(`${output}: this is also the input, and writing would destroy it. Choose another name.`);
      }
    }
  } catch (error) {
    throw explainFileError(output, error);
  }
}
