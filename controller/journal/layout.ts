/** The names of the files in a state folder. */
import type { Disk, StoredFile } from './disk.js';

export const JOURNAL = 'journal';
export const TORN_TAIL = 'journal.torn';
export const SNAPSHOT = 'snapshot';
export const CLOCK = 'clock';
export const WAITS = 'waits';
export const LOCK = 'lock';
export const TRIAL = '.trial';
export const TABLES = 'tables';
export const ARCHIVE = 'archive';

export function tableName(id: string): string {
  return `${TABLES}/${id}.table`;
}

export function keptTables(disk: Disk): StoredFile[] {
  return disk.list(TABLES).filter(({ name }) => /\/[0-9a-f]{16}\.table$/.test(name));
}

function numberOf({ name }: Pick<StoredFile, 'name'>): number {
  return Number(/\/(\d+)\.journal$/.exec(name)?.[1]);
}

export function isArchived(name: string): boolean {
  return name.startsWith(`${ARCHIVE}/`) && numberOf({ name }) > 0;
}

/** The oldest first. */
export function archivedJournals(disk: Disk): StoredFile[] {
  return disk
    .list(ARCHIVE)
    .filter(({ name }) => isArchived(name))
    .sort((a, b) => numberOf(a) - numberOf(b));
}

export function nextArchiveName(disk: Disk): string {
  const last = archivedJournals(disk).at(-1);
  return `${ARCHIVE}/${last ? numberOf(last) + 1 : 1}.journal`;
}
