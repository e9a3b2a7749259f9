/** The state folder: `journal`, each table flown in `tables/`, earlier journals in `archive/`, and `lock`. */
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { explainFileError, syncFolder, writeAtomically } from '../../tables/io/files.js';
import { InputError } from '../../tables/io/input-error.js';
import { readTableFile, type TableFile } from '../../tables/table/table-file.js';
import { tryLock } from './lock.js';

export function journalPathIn(folder: string): string {
  return join(folder, 'journal');
}

export function keptTablePath(folder: string, id: string): string {
  return join(folder, 'tables', `${id}.table`);
}

function makeFolder(path: string): void {
  const first = fs.mkdirSync(path, { recursive: true });
  if (first !== undefined) for (const parent of new Set([dirname(first), dirname(path)])) syncFolder(parent);
}

export class StateFolder {
  readonly path: string;
  readonly journalPath: string;
  readonly #lock: number;

  /** Creates the folder if need be, and locks it. */
  constructor(path: string) {
    this.path = path;
    this.journalPath = journalPathIn(path);
    try {
      makeFolder(path);
      const lock = tryLock(join(path, 'lock'));
      if (lock === undefined) {
        throw new InputError(
          `${path}: locked by another controller, which is running. Stop it, or give another --state.`,
        );
      }
      this.#lock = lock;
    } catch (error) {
      throw explainFileError(path, error);
    }
  }

  get hasJournal(): boolean {
    return fs.existsSync(this.journalPath);
  }

  /** Must come before any record that names the table. Also mends a kept copy that has been damaged. */
  keep({ id, bytes }: TableFile): void {
    const path = keptTablePath(this.path, id);
    if (fs.existsSync(path) && fs.readFileSync(path).equals(bytes)) return;
    makeFolder(dirname(path));
    writeAtomically(path, bytes);
  }

  keptTable(id: string): TableFile {
    return readTableFile(keptTablePath(this.path, id));
  }

  /** Copies the journal aside. It stays in place until a new one replaces it, so a crash between the two loses nothing. */
  archiveJournal(): string {
    const folder = join(this.path, 'archive');
    makeFolder(folder);
    let number = 1;
    while (fs.existsSync(join(folder, `${number}.journal`))) number++;
    const path = join(folder, `${number}.journal`);
    writeAtomically(path, fs.readFileSync(this.journalPath));
    return path;
  }

  close(): void {
    fs.closeSync(this.#lock);
  }
}
