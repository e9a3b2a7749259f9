/** The controller's journal, as a plain list of events. */

import { forEachRecordOf, type JournalRecord, keptTable, tablesNamedIn } from '../../controller/journal/index.js';
import { isLasting, type OutCause, type StartingPoint, type StoredRecord } from '../../controller/mission/index.js';
import { figure } from '../../tables/io/format.js';
import type { Table } from '../../tables/table/table.js';
import type { EventLog, JournalLog, TimedEvent } from './log.js';
import type { ModuleIds } from './module-ids.js';
import type { Notes } from './notes.js';
import { RackChanges } from './rack-changes.js';
import { Uncounted } from './uncounted.js';
import { parseNumber } from './values/numbers.js';
import { flagReader } from './values/times.js';

interface Beginning {
  readonly mission: string;
  readonly from: number;
  readonly startingPoint?: StartingPoint;
  /** The failed modules that have been added, and not yet heard. */
  readonly awaited?: string[];
}

export function tableBeside({ chain }: JournalLog, id: string): Table | undefined {
  return chain.reduce<Table | undefined>((found, link) => found ?? keptTable(link, id), undefined);
}

const mayReturn = (causes: readonly OutCause[]): boolean => causes.length > 0 && !causes.some(isLasting);

function beginningAt(
  mission: string,
  from: number,
  point: StartingPoint,
  records: readonly Pick<StoredRecord, 'module' | 'out'>[],
): Beginning {
  const { epoch, earned, clusters, failed } = point;
  const silent = point.silent ?? records.flatMap(({ module, out = [] }) => (mayReturn(out) ? module : []));
  const awaited = records.flatMap(({ module, out }) => (out?.includes('added') ? module : []));
  return { mission, from, awaited, startingPoint: { epoch, earned, clusters, failed, silent } };
}

function beginningOf(first: JournalRecord, { notes, warnings }: Notes): Beginning {
  if (!('snapshot' in first)) {
    const [{ mission, inheritance }] = first.events.filter((event) => event.type === 'open');
    if (inheritance === undefined) return { mission, from: first.remaining };
    const { epoch, earned, estate } = inheritance;
    if (earned !== undefined) {
      notes.push(
        `This starts at the takeover in epoch ${epoch}, and leaves out the reward of ${figure(earned, 8)} that ` +
          "was earned until then. For the whole mission, give every controller's state folder to replay.",
      );
    }
    return beginningAt(mission, first.remaining, inheritance, estate?.conditions ?? []);
  }
  const { mission, current, records } = first.snapshot;
  const { epoch, earned } = current;
  warnings.push(
    `The history before epoch ${epoch} is not beside the journal, so this starts there. ` +
      `It leaves out the reward of ${figure(earned, 8)} that was earned until then.`,
  );
  return beginningAt(mission, current.remaining, current, records);
}

export interface JournalEvents extends EventLog {
  readonly tables: string[];
  /** Modules that were added or removed in mid-mission, and are left out since the reader's table does not have them. */
  readonly unknown: string[];
}

export function eventsOfJournal(journal: JournalLog, ids: ModuleIds, notes: Notes): JournalEvents {
  const found: TimedEvent[] = [];
  const tables: string[] = [];
  const rack = new RackChanges();
  const uncounted = new Uncounted();
  let beginning: Beginning | undefined;
  let [remaining, elapsed, batch] = [0, 0, 0];
  const torn = forEachRecordOf(journal.chain, (record) => {
    if (beginning === undefined) {
      beginning = beginningOf(record, notes);
      remaining = beginning.from;
      rack.expect(beginning.awaited ?? []);
    }
    tables.push(...tablesNamedIn(record));
    const { remaining: now, events } = 'snapshot' in record ? { ...record.snapshot, events: [] } : record;
    uncounted.follow(record, now === remaining);
    elapsed += Math.max(0, remaining - now);
    remaining = now;
    batch++;
    for (const event of events) {
      const changes = rack.read(event).map((change) => ({ time: elapsed, remaining, ...change, batch }));
      uncounted.read(event, changes);
      found.push(...changes);
      if (event.type === 'set-remaining') remaining = event.to;
    }
  });
  if (torn > 0) notes.warnings.push(`Ignored the journal's last ${torn} bytes, which are not a whole record.`);
  const { mission, from, startingPoint, awaited = [] } = beginning as Beginning;
  const { length } = journal.chain;
  notes.notes.push(`${length > 1 ? `${length} journals, joined,` : 'The journal'} of the mission ${mission}.`);

  const own = tableBeside(journal, tables[0]);
  ids.reserve([
    ...(startingPoint?.failed ?? []),
    ...found.flatMap(({ event }) => ('module' in event ? event.module : [])),
  ]);
  const unknown = [...rack.changed].filter((module) => ids.find(module) === undefined);
  const leftOut = new Set(unknown);
  const idsOf = (modules: Iterable<string>): string[] =>
    [...modules].flatMap((module) => (leftOut.has(module) ? [] : ids.require(module)));
  const renamed = ({ event, ...timed }: TimedEvent): TimedEvent[] =>
    'module' in event
      ? idsOf([event.module]).map((module) => ({ ...timed, event: { ...event, module } }))
      : [{ ...timed, event }];
  const latecomers = idsOf(rack.latecomers);
  const start: StartingPoint | undefined =
    startingPoint ?? (latecomers.length > 0 ? { epoch: 1, failed: [], clusters: [] } : undefined);
  return {
    kind: 'events',
    axis: 'elapsed',
    unit: own?.model.timeUnit,
    modules: own && own.system.modules + latecomers.length,
    latecomers: new Set([...latecomers, ...idsOf(awaited)]),
    recorded: {
      from,
      to: remaining,
      unit: own?.model.timeUnit,
      startingPoint: start && {
        ...start,
        failed: [...idsOf(start.failed), ...latecomers],
        silent: [...idsOf(start.silent ?? []), ...latecomers],
      },
    },
    events: found.flatMap(renamed),
    first: 0,
    last: elapsed,
    timeOf: flagReader((text) => parseNumber(text, '.')),
    tables,
    unknown,
  };
}
