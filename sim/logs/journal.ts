/** The controller's journal, as a plain list of events. */
import { forEachRecord, type JournalRecord, keptTable, tablesNamedIn } from '../../controller/for-sim/journal.js';
import { type Inheritance, isMissionEvent, type MissionEvent } from '../../controller/for-sim/mission.js';
import { figure } from '../../tables/io/format.js';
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

function beginningOf(first: JournalRecord, { warnings }: Notes): Beginning {
  if (!('snapshot' in first)) {
    const [opening] = first.events.filter((event) => event.type === 'open');
    return { mission: opening.mission, from: first.remaining, inheritance: opening.inheritance };
  }
  const { mission, current, causes, earned } = first.snapshot;
  const { epoch, clusters, failed } = current;
  warnings.push(
    `The history before epoch ${epoch} is not beside the journal, so this starts there. ` +
      `It leaves out the reward of ${figure(earned, 8)} that was earned until then.`,
  );
  const silent = causes.flatMap(([module, reasons]) => (reasons.join() === 'silence' ? module : []));
  return { mission, from: current.remaining, inheritance: { epoch, clusters, failed, silent } };
}

export function eventsOfJournal(journal: JournalLog, ids: ModuleIds, notes: Notes): EventLog & { tables: string[] } {
  const found: TimedEvent[] = [];
  const tables: string[] = [];
  let beginning: Beginning | undefined;
  let [remaining, elapsed, batch] = [0, 0, 0];
  const torn = forEachRecord(journal, (record) => {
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
  notes.notes.push(`The journal of the mission ${mission}.`);

  const own = keptTable(journal, tables[0]);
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
