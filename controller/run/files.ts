/** The files that a launch needs, behind an interface that the simulation replaces. */

import { existsSync, statSync } from 'node:fs';
import type { Table } from '../../tables/table/table.js';
import { tableIdOf } from '../../tables/table/table-bytes.js';
import { encodeTable, readTableFile, type TableFile } from '../../tables/table/table-file.js';
import type { Disk } from '../journal/disk.js';
import type { JournalPolicy } from '../journal/journal.js';
import { journalPathIn, StateFolder } from '../journal/state-folder.js';

export interface Files {
  readTable(path: string): TableFile;
  /** Changes when the file does. Undefined if it is not there. */
  stampOf(path: string): string | undefined;
  hasJournal(folder: string): boolean;
  open(folder: string): Pick<StateFolder, 'keep' | 'keptTable' | 'close'> & { readonly disk: Disk };
  readonly policy?: JournalPolicy;
}

export const REAL_FILES: Files = {
  readTable: readTableFile,
  stampOf(path) {
    try {
      const { ino, size, ctimeMs } = statSync(path);
      return `${ino} ${size} ${ctimeMs}`;
    } catch {
      return undefined;
    }
  },
  hasJournal: (folder) => existsSync(journalPathIn(folder)),
  open: (folder) => new StateFolder(folder),
};

/** For a table that the caller holds: it stands for a file that never changes. */
export function withTable(files: Files, table: Table): Files {
  const bytes = encodeTable(table);
  const file = { table, bytes, id: tableIdOf(bytes) };
  return { ...files, readTable: () => file, stampOf: () => file.id };
}
