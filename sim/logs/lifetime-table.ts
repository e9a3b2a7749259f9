/** Lifetime tables: a row for each unit, with how long it ran and whether it then failed. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { type Columns, plainName } from './columns.js';
import type { Field, LifetimeLog, Notes, ReadOptions } from './log.js';
import type { Sheet } from './sheet.js';
import { timeReaderFor } from './times.js';

const YES = /^(1([.,]0*)?|true|yes|y)$/i;
const NO = /^(0([.,]0*)?|false|no|n)$/i;
const FAILED = /^(f|fail|failed|failure|dead)$/i;
const RUNNING = /^(s|c|(right.?)?censored|suspended|suspension|(still )?running|working|alive|survived|ok)$/i;

const isStatus = (cell: string): boolean => [YES, NO, FAILED, RUNNING].some((pattern) => pattern.test(cell));

/** A table of events may have a status and a duration too. It differs in saying when, and in naming a module again. */
function looksLikeLifetimes({ names, rows }: Sheet, columns: Columns): boolean {
  const has = (field: Field): boolean => columns.candidates(field).length > 0;
  const [status] = columns.candidates('status', (index) => rows.some(({ cells }) => isStatus(cells[index])));
  if (status === undefined) return has('lifetime') && names.length === 1;
  const [module] = columns.candidates('module');
  if (module === undefined) return true;
  const count = (key: (cells: readonly string[]) => string): number =>
    new Set(rows.map(({ cells }) => key(cells))).size;
  if (count((cells) => cells[module]) < count((cells) => cells.join()) || has('remaining') || has('elapsed'))
    return false;
  const [time] = columns.candidates('time');
  if (time === undefined) return has('lifetime');
  const isAmount = (cell: string): boolean => /^\d{1,8}([.,]\d*)?$/.test(cell);
  const isRunning = (cell: string): boolean => NO.test(cell) || RUNNING.test(cell);
  return (
    !has('lifetime') &&
    rows.every(({ cells }) => isAmount(cells[time])) &&
    rows.some(({ cells }) => isRunning(cells[status]))
  );
}

/** Undefined if the sheet is some other kind of table. */
export function readLifetimeTable(
  sheet: Sheet,
  columns: Columns,
  options: ReadOptions,
  notes: Notes,
): LifetimeLog | undefined {
  const { names, rows, usualMark } = sheet;
  const isToldOfEvents = Object.keys(options.columns ?? {}).some((field) => field !== 'module');
  const isTold = columns.isGiven('lifetime') || columns.isGiven('status');
  if (!isTold && (isToldOfEvents || !looksLikeLifetimes(sheet, columns))) return undefined;
  const [module] = columns.candidates('module');
  const lifetime = columns.find('lifetime') ?? columns.find('time');
  if (lifetime === undefined) throw columns.missing('the lifetime', 'lifetime');
  const status = columns.find('status', (index) => rows.some(({ cells }) => isStatus(cells[index])));
  if (status === undefined)
    notes.warnings.push('No column holds the status, so every lifetime is read as ending in a failure.');
  const count = names.findIndex((name) => /^(count|quantity|qty|freq(uency)?)$/.test(plainName(name)));
  notes.notes.push(columns.describe({ lifetime, status, count: count < 0 ? undefined : count }));

  const yesMeansRunning = status !== undefined && /cens|suspend/.test(plainName(names[status]));
  if (status !== undefined)
    notes.notes.push(`A ${quote(names[status])} of 1 means ${yesMeansRunning ? 'still running' : 'failed'}.`);
  const isFooter = ({ cells }: Sheet['rows'][number]): boolean =>
    /^(total|sum)/i.test(cells[0]) || (!/\d/.test(cells[lifetime]) && !isStatus(cells[status ?? lifetime]));
  notes.skipped(
    'rows with no lifetime',
    rows.filter(isFooter).map((row) => row.place),
  );
  const units = rows.filter((row) => !isFooter(row));
  const cells = units.map((row) => row.cells[lifetime]);
  const { unit, read } = timeReaderFor({ name: names[lifetime], cells, isAmount: true, usualMark }, options, notes);
  if (unit === undefined)
    throw new InputError(`${quote(names[lifetime])} holds bare numbers. Give their unit with --time-unit.`);

  // Two units may well last equally long, so a row is a copy only if the table names or numbers its units.
  const label = module ?? names.findIndex((name) => /^(rownames|row|no|number|index|\?)$/.test(plainName(name)));
  const seen = new Set<string>();
  const isCopy = ({ cells }: Sheet['rows'][number]): boolean =>
    label >= 0 && cells[label] !== '' && seen.size === seen.add(cells.join('\0')).size;
  const copies = new Set(units.filter(isCopy));
  notes.skipped(
    'duplicate rows',
    [...copies].map((row) => row.place),
  );

  const lifetimes = units
    .filter((row) => !copies.has(row))
    .map(({ place, cells }) => {
      const duration = read(cells[lifetime]);
      const word = status === undefined ? 'failed' : cells[status];
      if (duration === undefined || duration < 0)
        throw new InputError(`${place}: ${quote(cells[lifetime])} is not a lifetime.`);
      if (!isStatus(word))
        throw new InputError(`${place}: ${quote(word)} is not a status. Write 1 for failed, 0 for running.`);
      if (count >= 0 && !/^\d+$/.test(cells[count]))
        throw new InputError(`${place}: ${quote(cells[count])} is not a count.`);
      const hasFailed = FAILED.test(word) || (yesMeansRunning ? NO : YES).test(word);
      return { duration, hasFailed, count: count < 0 ? 1 : Number(cells[count]) };
    });
  return { kind: 'lifetimes', unit, lifetimes };
}
