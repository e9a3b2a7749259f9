/** The controller's journal, as a plain list of events, and the tables that are kept beside it. */
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { MissionEvent } from '../../controller/core/events.js';
import { withFileSource } from '../../controller/journal/disk.js';
import { type JournalRecord, type Opening, readRecords } from '../../controller/journal/records.js';
import { keptTablePath } from '../../controller/journal/state-folder.js';
import type { Table } from '../../tables/table/table.js';
import { readTable } from '../../tables/table/table-file.js';
import type { EventLog, JournalLog, Notes, TimedEvent } from './log.js';
import type { ModuleIds } from './module-ids.js';
import { parseNumber } from './numbers.js';
import { flagReader } from './times.js';

/** Looks in the state folder, for its own journal and for one in its archive. */
export function keptTable({ path }: JournalLog, id: string): Table | undefined {
  const kept = [dirname(path), dirname(dirname(path))].map((folder) => keptTablePath(folder, id)).find(existsSync);
  return kept === undefined ? undefined : readTable(kept);
}

/** Returns how many bytes at the end are not a whole record. */
export function forEachRecord({ path }: JournalLog, visit: (record: JournalRecord) => void): number {
  return withFileSource(path, (source) => {
    let whole = 0;
    for (const { record, end } of readRecords(source)) {
      visit(record);
      whole = end;
    }
    return source.size - whole;
  });
}

export function eventsOfJournal(journal: JournalLog, ids: ModuleIds, notes: Notes): EventLog & { tables: string[] } {
  const found: TimedEvent[] = [];
  const tables: string[] = [];
  let opening: Opening | undefined;
  let [from, remaining, elapsed] = [0, 0, 0];
  const torn = forEachRecord(journal, (record) => {
    const { event } = record;
    if (event.type === 'open') [opening, from, remaining] = [event, record.remaining, record.remaining];
    elapsed += Math.max(0, remaining - record.remaining);
    remaining = event.type === 'set-remaining' ? event.to : record.remaining;
    if (event.type === 'open' || event.type === 'table') tables.push(event.table);
    else if (event.type !== 'tick' && event.type !== 'resume')
      found.push({ time: elapsed, remaining: record.remaining, event });
  });
  if (torn > 0) notes.warnings.push(`Ignored the journal's last ${torn} bytes, which are not a whole record.`);
  const { mission, inheritance } = opening as Opening;
  notes.notes.push(`The journal of the mission ${mission}.`);

  const own = keptTable(journal, tables[0]);
  ids.reserve([
    ...(inheritance?.failed ?? []),
    ...found.flatMap(({ event }) => ('module' in event ? event.module : [])),
  ]);
  const renamed = (event: MissionEvent): MissionEvent =>
    'module' in event ? { ...event, module: ids.require(event.module) } : event;
  return {
    kind: 'events',
    axis: 'elapsed',
    unit: own?.model.timeUnit,
    modules: own?.system.modules,
    flown: {
      from,
      to: remaining,
      unit: own?.model.timeUnit,
      inheritance: inheritance && { ...inheritance, failed: inheritance.failed.map((id) => ids.require(id)) },
    },
    events: found.map((timed) => ({ ...timed, event: renamed(timed.event) })),
    first: 0,
    last: elapsed,
    timeOf: flagReader((text) => parseNumber(text, '.')),
    tables,
  };
}
