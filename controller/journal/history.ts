/** All that is kept of a mission, for replay: its archived parts, its journal, and the last note of the time. */
import { basename, dirname, relative, resolve } from 'node:path';
import { InputError, within } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';
import { readTable } from '../../tables/table/table-file.js';
import { type Disk, RealDisk } from './disk.js';
import { type Anchor, type ByteSource, holds } from './frames.js';
import { archivedJournals, isArchived, JOURNAL, tableName } from './layout.js';
import { type JournalRecord, readRecords } from './records.js';
import { noteAfter } from './side-files.js';

/** A journal, and the folder in which to look for what belongs with it. */
export interface JournalAt {
  readonly disk: Disk;
  readonly name: string;
}

export function journalAt(path: string): JournalAt {
  const parent = dirname(resolve(path));
  const folder = isArchived(`${basename(parent)}/${basename(path)}`) ? dirname(parent) : parent;
  return { disk: new RealDisk(folder), name: relative(folder, path) };
}

/** Also looks one folder up, for a journal that was copied to a folder inside its state folder. */
export function keptTable({ disk }: JournalAt, id: string): Table | undefined {
  const name = [tableName(id), `../${tableName(id)}`].find((place) => disk.has(place));
  return name === undefined ? undefined : readTable(disk.pathOf(name));
}

function anchorFollowedBy(source: ByteSource): Anchor | undefined {
  const [{ record }] = readRecords(source);
  return 'follows' in record ? record.follows : undefined;
}

/** The archived parts that lead up to a journal with no gap, the oldest first. */
function partsBefore(disk: Disk, source: ByteSource): string[] {
  const parts: string[] = [];
  let follows = anchorFollowedBy(source);
  for (const { name, bytes } of follows ? archivedJournals(disk).reverse() : []) {
    const wanted = follows;
    if (wanted?.end !== bytes || !disk.read(name, (part) => holds(part, wanted))) continue;
    parts.unshift(name);
    follows = within(name, () => disk.read(name, anchorFollowedBy));
  }
  return parts;
}

/** Every journal in a state folder but those that are earlier parts of another, the latest first. */
export function journalsIn(disk: Disk): JournalAt[] {
  const names = [
    ...(disk.has(JOURNAL) ? [JOURNAL] : []),
    ...archivedJournals(disk)
      .map(({ name }) => name)
      .reverse(),
  ];
  const parts = new Set<string>();
  return names.flatMap((name) => {
    if (parts.has(name)) return [];
    try {
      for (const part of disk.read(name, (source) => partsBefore(disk, source))) parts.add(part);
    } catch (error) {
      // Whoever reads it will say so.
      if (!(error instanceof InputError)) throw error;
    }
    return { disk, name };
  });
}

/**
 * Only the first record can be a snapshot, and it is one if earlier parts have been dropped. Returns how many bytes at
 * the end are not a whole record.
 */
export function forEachRecord({ disk, name }: JournalAt, visit: (record: JournalRecord) => void): number {
  let last: Anchor | undefined;
  const visitAll = (source: ByteSource): void => {
    for (const { record, anchor } of readRecords(source)) {
      if (last === undefined || !('snapshot' in record)) visit(record);
      last = anchor;
    }
  };
  return disk.read(name, (source) => {
    for (const part of partsBefore(disk, source)) within(part, () => disk.read(part, visitAll));
    visitAll(source);
    const note = noteAfter(disk, last as Anchor);
    if (note) visit(note);
    return source.size - (last as Anchor).end;
  });
}
