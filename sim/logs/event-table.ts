/** Event tables, with a row for each event, and outage tables, with a row for each outage. */
import { InputError, quote, within } from '../../tables/io/input-error.js';
import { type Columns, plainName } from './columns.js';
import { eventReader, slipFor } from './event-words.js';
import type { EventLog, Notes, ReadOptions } from './log.js';
import type { ModuleIds } from './module-ids.js';
import { eventsOf, type Meaning } from './outages.js';
import type { Row, Sheet } from './sheet.js';
import { flagReader, timeReaderFor } from './times.js';

/** One thing that a row says, still as text. */
interface Statement {
  readonly row: Row;
  readonly when: string;
  readonly meaning: Meaning | undefined;
}

interface Layout {
  readonly field: 'remaining' | 'elapsed' | 'time' | 'down';
  readonly column: number;
  readonly statements: Statement[];
  readonly read: Record<string, number | undefined>;
}

const NO_VALUE = /^(|-+|—|n\/?a|null|none|nan|nat|open|ongoing)$/i;

function outageLayout({ rows }: Sheet, down: number, up: number, notes: Notes): Layout {
  const isOutage = ({ cells }: Row): boolean => !NO_VALUE.test(cells[down]) || !NO_VALUE.test(cells[up]);
  notes.skipped(
    'rows with no times',
    rows.filter((row) => !isOutage(row)).map((row) => row.place),
  );
  const statements = rows.filter(isOutage).flatMap((row): Statement[] => {
    const start: Statement = { row, when: row.cells[down], meaning: 'start' };
    return NO_VALUE.test(row.cells[up]) ? [start] : [start, { row, when: row.cells[up], meaning: 'end' }];
  });
  return { field: 'down', column: down, statements, read: { down, up } };
}

function eventLayout({ rows, names }: Sheet, columns: Columns, options: ReadOptions, notes: Notes): Layout {
  const axes = ['remaining', 'elapsed', 'time'] as const;
  const field = axes.find((axis) => columns.isGiven(axis)) ?? axes.find((axis) => columns.candidates(axis).length > 0);
  if (field === undefined) throw columns.missing('the time of an event', ...axes, 'down');
  const column = columns.find(field) as number;
  const isClock = field === 'time' && /^\d\d?:\d\d/.test(rows[0]?.cells[column] ?? '');
  const date = isClock ? names.findIndex((name) => /^(event)?(date|day)$/.test(plainName(name))) : -1;

  const meaningOf = eventReader(options.events);
  const event =
    columns.find('event', (index) => rows.some((row) => meaningOf(row.cells[index]))) ?? columns.find('event');
  if (event === undefined && names.filter(Boolean).length > (date < 0 ? 2 : 3))
    throw columns.missing('the event', 'event');
  if (event === undefined) notes.warnings.push('No column holds the event, so every row is read as a fault.');
  const kind = names.findIndex((name, index) => index !== event && plainName(name) === 'kind');

  const unknown: string[] = [];
  const statements = rows.flatMap((row): Statement[] => {
    const word = event === undefined ? 'fault' : row.cells[event];
    let meaning = meaningOf(word);
    const slip = meaning === undefined ? slipFor(word) : undefined;
    if (slip) {
      throw new InputError(
        `${row.place}: ${quote(word)} is not an event. Correct it to "${slip}", or give --event WORD=MEANING.`,
      );
    }
    if (meaning === undefined) unknown.push(`${quote(word)} on ${row.place}`);
    if (meaning === 'fault' && /^(transient|fatal)$/i.test(row.cells[kind] ?? '')) meaning = meaningOf(row.cells[kind]);
    const when = date < 0 ? row.cells[column] : `${row.cells[date]} ${row.cells[column]}`;
    return [{ row, when, meaning: meaning === 'ignore' ? undefined : meaning }];
  });
  if (unknown.length > 0 && unknown.length === rows.length) {
    throw new InputError(`no event is known, such as ${unknown[0]}. Give --event WORD=fault, or --column event=NAME.`);
  }
  notes.skipped('rows with an unknown event, which --event WORD=MEANING can explain', unknown);
  return { field, column, statements, read: { event, [field]: column, date: date < 0 ? undefined : date } };
}

function layoutOf(sheet: Sheet, columns: Columns, options: ReadOptions, notes: Notes): Layout {
  const has = (field: 'down' | 'up'): boolean => columns.candidates(field).length > 0;
  const isToldOfEvents = (['remaining', 'elapsed', 'time'] as const).some((field) => columns.isGiven(field));
  if (isToldOfEvents || !((has('down') && has('up')) || columns.isGiven('down')))
    return eventLayout(sheet, columns, options, notes);
  const up = columns.find('up');
  if (up === undefined) throw columns.missing('the end of an outage', 'up');
  return outageLayout(sheet, columns.find('down') as number, up, notes);
}

export function readEventTable(
  sheet: Sheet,
  columns: Columns,
  ids: ModuleIds,
  options: ReadOptions,
  notes: Notes,
): EventLog {
  const module = columns.find('module');
  if (module === undefined) throw columns.missing("the module's id", 'module');
  const { field, column, statements, read } = layoutOf(sheet, columns, options, notes);
  notes.notes.push(columns.describe({ module, ...read }));
  const isAmount = field === 'remaining' || field === 'elapsed';
  const name = sheet.names[column];
  const cells = statements.flatMap(({ when, meaning }) => (meaning ? when : []));
  const times = timeReaderFor({ name, cells, isAmount, usualMark: sheet.usualMark }, options, notes);
  const direction = field === 'remaining' ? -1 : 1;

  const firstRows = new Map<string, Row>();
  const duplicates = new Set<string>();
  let [first, last] = [Number.NaN, Number.NaN];
  const marks = statements.flatMap(({ row, when, meaning }, k) => {
    const time = times.read(when);
    if (time !== undefined && !(direction * time >= direction * first)) first = time;
    if (time !== undefined && !(direction * time <= direction * last)) last = time;
    if (meaning === undefined) return [];
    if (time === undefined) {
      throw new InputError(`${row.place}: ${quote(when)} is not a time like the others in ${quote(name)}. Correct it.`);
    }
    if (row.cells[module] === '') throw new InputError(`${row.place}: the module is missing. Fill it in.`);
    if (statements[k - 1]?.row === row && time < (times.read(statements[k - 1].when) as number)) {
      throw new InputError(`${row.place}: the outage ends before it begins. Correct it, or check --date-order.`);
    }
    const key = row.cells.join('\0');
    const isDuplicate = (firstRows.get(key) ?? row) !== row;
    if (isDuplicate) duplicates.add(row.place);
    else firstRows.set(key, row);
    return isDuplicate && field === 'down' ? [] : [{ row, time, meaning, isDuplicate }];
  });
  if (!isAmount && !times.isStamp && times.unit === undefined && marks.length > 0) {
    throw new InputError(`${quote(name)} holds bare numbers, such as ${cells[0]}. Give their unit with --time-unit.`);
  }
  notes.skipped('duplicate rows', [...duplicates]);

  marks.sort((a, b) => direction * (a.time - b.time));
  ids.reserve(marks.map(({ row }) => row.cells[module]));
  const named = marks.map((mark) => ({
    ...mark,
    module: within(mark.row.place, () => ids.require(mark.row.cells[module])),
  }));
  const axis = field === 'remaining' ? field : times.isStamp ? 'stamp' : 'elapsed';
  const events = eventsOf(named, direction, notes);
  return {
    kind: 'events',
    axis,
    unit: times.unit,
    events,
    first: first || 0,
    last: last || 0,
    timeOf: flagReader(times.read),
  };
}
