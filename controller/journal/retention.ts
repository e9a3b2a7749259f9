/** Keeps a state folder under its limit, by dropping the oldest history. What recovery needs is never dropped. */
import type { Disk, StoredFile } from './disk.js';
import { archivedJournals, keptTables, TORN_TAIL, tableName } from './layout.js';

/** Under a limit, the journal is archived each time that it has grown by this share of it. */
export const JOURNAL_SHARE = 1 / 8;
/** Earlier tables let earlier journals be verified, but must not crowd them out. */
const EARLIER_TABLES_SHARE = 1 / 4;

export interface Needs {
  readonly maxBytes: number;
  readonly tableId: string;
  readonly snapshotBytes: number;
}

const totalOf = (files: readonly StoredFile[]): number => files.reduce((sum, { bytes }) => sum + bytes, 0);

/** The journal must name no table but `tableId`. */
export function dropHistory(
  disk: Disk,
  { maxBytes, tableId, snapshotBytes }: Needs,
): { dropped: string[]; fits: boolean } {
  const tables = keptTables(disk).sort((a, b) => a.modifiedMs - b.modifiedMs);
  const earlierTables = tables.filter(({ name }) => name !== tableName(tableId));
  const journals = [...disk.list('').filter(({ name }) => name === TORN_TAIL), ...archivedJournals(disk)];
  // At the fullest moment, a part that has passed its share by half is there twice, since it may have to be copied.
  // Both start with a snapshot, as does the next part, and there is the snapshot's own file.
  const reservedBytes = 3 * JOURNAL_SHARE * maxBytes + 4 * snapshotBytes + totalOf(tables) - totalOf(earlierTables);
  const dropped: string[] = [];
  while (reservedBytes + totalOf(earlierTables) + totalOf(journals) > maxBytes) {
    const areTablesFirst = journals.length === 0 || totalOf(earlierTables) > EARLIER_TABLES_SHARE * maxBytes;
    const oldest = (areTablesFirst ? earlierTables : journals).shift();
    if (oldest === undefined) break;
    disk.remove(oldest.name);
    dropped.push(disk.pathOf(oldest.name));
  }
  return { dropped, fits: reservedBytes <= maxBytes };
}
