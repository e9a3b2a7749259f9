/** The controller's journal, as a plain list of events. */

import { forEachRecordOf, type JournalRecord, keptTable, tablesNamedIn } from '../../controller/for-sim/journal.js';
import { type Inheritance, isMissionEvent, type MissionEvent } from '../../controller/for-sim/mission.js';
import { figure } from '../../tables/io/format.js';
import type { Table } from '../../tables/table/table.js';
import type { EventLog, JournalLog, TimedEvent } from './log.js';
import type { ModuleIds } from './module-ids.js';
import type { Notes } from './notes.js';
import { parseNumber } from './values/numbers.js';
import { flagReader } from './values/times.js';

interface Beginning {
  readonly mission: string;
  readonly from: number;
  readonly inheritance?: Inheritance;
}

export function tableBeside({ legs }: JournalLog, id: string): Table | undefined {
  return legs.reduce<Table | undefined>((found, leg) => found ?? keptTable(leg, id), undefined);
}

function beginningOf(first: JournalRecord, { notes, warnings }: Notes): Beginning {
  if (!('snapshot' in first)) {
    const [{ mission, inheritance }] = first.events.filter((event) => event.type === 'open');
    if (inheritance?.earned === undefined) return { mission, from: first.remaining, inheritance };
    const { epoch, earned, clusters, failed, estate } = inheritance;
    notes.push(
      `This starts at the takeover in epoch ${epoch}, and leaves out the reward of ${figure(earned, 8)} that ` +
        "was earned until then. For the whole mission, give every controller's state folder to replay.",
    );
    const silent = estate?.conditions.flatMap(({ module, out }) => (out?.join() === 'silence' ? module : []));
    return { mission, from: first.remaining, inheritance: { epoch, earned, clusters, failed, silent } };
  }
  const { mission, current, causes, earned } = first.snapshot;
  const { epoch, clusters, failed } = current;
  warnings.push(
    `The history before epoch ${epoch} is not beside the journal, so this starts there. ` +
      `It leaves out the reward of ${figure(earned, 8)} that was earned until then.`,
  );
  const silent = causes.flatMap(([module, reasons]) => (reasons.join() === 'silence' ? module : []));
  return { mission, from: current.remaining, inheritance: { epoch, earned, clusters, failed, silent } };
}

export function eventsOfJournal(journal: JournalLog, ids: ModuleIds, notes: Notes): EventLog & { tables: string[] } {
  const found: TimedEvent[] = [];
  const tables: string[] = [];
  let beginning: Beginning | undefined;
  let [remaining, elapsed, batch] = [0, 0, 0];
  const torn = forEachRecordOf(journal.legs, (record) => {
    if (beginning === undefined) {
      beginning = beginningOf(record, notes);
      remaining = beginning.from;
    }
    tables.push(...tablesNamedIn(record));
    const { remaining: now, events } = 'snapshot' in record ? { ...record.snapshot, events: [] } : record;
    elapsed += Math.max(0, remaining - now);
    remaining = now;
    batch++;
    for (const event of events) {
      if (!isMissionEvent(event)) continue;
      found.push({ time: elapsed, remaining, event, batch });
      if (event.type === 'set-remaining') remaining = event.to;
    }
  });
  if (torn > 0) notes.warnings.push(`Ignored the journal's last ${torn} bytes, which are not a whole record.`);
  const { mission, from, inheritance } = beginning as Beginning;
  const { length } = journal.legs;
  notes.notes.push(`${length > 1 ? `${length} journals, joined,` : 'The journal'} of the mission ${mission}.`);

  const own = tableBeside(journal, tables[0]);
  ids.reserve([
    ...(inheritance?.failed ?? []),
    ...found.flatMap(({ event }) => ('module' in event ? event.module : [])),
  ]);
  const idOf = (module: string): string => ids.require(module);
  const renamed = (event: MissionEvent): MissionEvent =>
    'module' in event ? { ...event, module: idOf(event.module) } : event;
  return {
    kind: 'events',
    axis: 'elapsed',
    unit: own?.model.timeUnit,
    modules: own?.system.modules,
    flown: {
      from,
      to: remaining,
      unit: own?.model.timeUnit,
      inheritance: inheritance && {
        ...inheritance,
        failed: inheritance.failed.map(idOf),
        silent: inheritance.silent?.map(idOf),
      },
    },
    events: found.map((timed) => ({ ...timed, event: renamed(timed.event) })),
    first: 0,
    last: elapsed,
    timeOf: flagReader((text) => parseNumber(text, '.')),
    tables,
  };
}
