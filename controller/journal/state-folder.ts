/** A state folder that this process holds, with a copy of each table that is run. */
import * as fs from 'node:fs';
import { join } from 'node:path';
import { explainFileError, isTemporaryFile, makeFolder } from '../../tables/io/files.js';
import { codeOf, InputError, messageOf } from '../../tables/io/input-error.js';
import { readTableFile, type TableFile } from '../../tables/table/table-file.js';
import { RealDisk } from './disk.js';
import { ARCHIVE, JOURNAL, LOCK, TABLES, tableName } from './layout.js';
import { tryLock } from './lock.js';

export function journalPathIn(folder: string): string {
  return join(folder, JOURNAL);
}

export class StateFolder {
  readonly disk: RealDisk;
  readonly #lock: number;

  /** Creates the folder if need be, and locks it. */
  constructor(path: string) {
    this.disk = new RealDisk(path);
    try {
      makeFolder(path);
      const lock = tryLock(join(path, LOCK));
      if (lock === undefined) {
        throw new InputError(
          `${path}: locked by another controller, which is running. Stop it, or give another --state.`,
        );
      }
      this.#lock = lock;
      this.#removeUnfinishedFiles();
    } catch (error) {
      // A disk that has turned read-only under a folder in use is a fault, after which a restart may succeed.
      if (codeOf(error) === 'EROFS' && this.disk.has(LOCK)) throw new Error(`${path}: ${messageOf(error)}`);
      throw explainFileError(path, error);
    }
  }

  /** Must come before any record that names the table. Also mends a kept copy that has been damaged. */
  keep({ id, bytes }: TableFile): void {
    const name = tableName(id);
    if (!this.disk.has(name) || !fs.readFileSync(this.disk.pathOf(name)).equals(bytes)) this.disk.replace(name, bytes);
  }

  keptTable(id: string): TableFile {
    return readTableFile(this.disk.pathOf(tableName(id)));
  }

  close(): void {
    this.disk.close();
    fs.closeSync(this.#lock);
  }

  /** Each crash in the middle of a snapshot would otherwise leave one behind for good. */
  #removeUnfinishedFiles(): void {
    for (const { name } of ['', TABLES, ARCHIVE].flatMap((folder) => this.disk.list(folder))) {
      if (/^(\.(journal|snapshot|clock)\.|(tables|archive)\/)/.test(name) && isTemporaryFile(name))
        this.disk.remove(name);
    }
  }
}
