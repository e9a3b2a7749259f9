/** Columns that say when. A time of day gets its date from another column, and an end may say that there was none. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import { MS_PER_UNIT } from '../../../tables/io/time.js';
import type { Field, Timeline } from '../log.js';
import type { Row } from '../rows/row.js';
import { unitInName } from '../values/amounts.js';
import { parseClock } from '../values/dates.js';
import { flagReader, momentReader, type TimeReader } from '../values/times.js';
import { isBlank } from '../values/words.js';
import type { Column } from './column.js';
import type { Candidate, Fits, Picks } from './picks.js';
import type { Table } from './shape.js';

export interface Moment {
  readonly column: Column;
  /** Where `column` holds only the time of day. */
  readonly date?: Column;
}

const NOT_ENDED =
  /^(open|ongoing|unknown|active|current|now|present|pending|unresolved|running|never|tbd|\+?inf(inity)?|∞|still .*|not .*|in .*|0000-00-00.*)$/i;
/** What programs write for no date: the first one that they can hold, or the last. */
const NO_DATE =
  /^(-1|2147483647|4294967295|2958465([.,]\d*)?|9999(1231\d*)?|25340\d{7,}|(0001|1753|1899|1900|2099|2999|9999)[-/]\d.*|1970-01-01.*|2038-01-19[T ]03:14:07.*|[\d\w]+[-/. ]\w+,?[-/. ](1899|1900|1970|2099|2999|9999)\b.*|.* (1900|1970|2099|2999|9999))$/;

const isEpochs = ({ values }: Column): boolean => values.some((cell) => /^\d{9}/.test(cell));
const isFractions = ({ values }: Column): boolean =>
  values.length > 0 && values.every((cell) => /^0([.,]\d+)?$/.test(cell));
const isDays = (column: Column): boolean =>
  column.isDates
    ? column.values.every((cell) => !/:/.test(cell.replace(/\b(00?|12):00(:00(\.0+)?)?/, '')))
    : /date/.test(column.plain) &&
      column.values.length > 0 &&
      column.values.every((cell) => /^(\d{5}|\d{8})$/.test(cell));

/** Whether it holds dates with their year, or numbers that can only stand for them. */
export const isStamps: Fits = (column) => column.isDates || isEpochs(column);

/** Whether it could hold times at all. One that is empty may. */
export const mayBeTimes: Fits = ({ values }) =>
  values.some((cell) => /\d/.test(cell)) || values.every((cell) => NOT_ENDED.test(cell));

const stemOf = ({ plain }: Column): string => plain.replace(/time|date|day|clock/g, '');

/** `Start Date` goes with `Start Time`, and a lone `Date` with every time of day. */
function dateFor(clock: Column, picks: Picks): Column | undefined {
  const given = picks.given.get('date');
  const isDigits =
    clock.values.some((cell) => /^0\d{3}/.test(cell)) && clock.values.every((cell) => /^\d{4}(\d\d)?$/.test(cell));
  if (!(clock.isClocks || isFractions(clock) || isDigits) && !(given && clock.isAmounts && !isStamps(clock)))
    return undefined;
  if (given) return given[0];
  const days = picks.survey.columns.filter((column) => column !== clock && isDays(column));
  return (
    days.find((day) => stemOf(day) === stemOf(clock)) ??
    days.find((day) => day.rank('date') > 0) ??
    days.findLast(
      (day) => day.index < clock.index && (['time', 'start', 'down'] as const).some((role) => day.rank(role) > 0),
    )
  );
}

/** Like `Picks.peek`, but a date that belongs to a time of day is not a candidate by itself, nor a time of day without one. */
export function peekMoment(picks: Picks, fields: readonly Field[], fits: Fits = () => true): Candidate | undefined {
  const isClockOf = (day: Column, clock: Column): boolean =>
    fields.some((field) => clock.rank(field) > 0) && fits(clock) && dateFor(clock, picks) === day;
  const { columns } = picks.survey;
  const isWhole: Fits = (column) =>
    column.isClocks
      ? dateFor(column, picks) !== undefined
      : !(isDays(column) && columns.some((clock) => isClockOf(column, clock)));
  return (
    picks.peek(fields, (column) => mayBeTimes(column) && fits(column) && isWhole(column)) ??
    picks.peek(fields, (column) => column.isClocks && fits(column))
  );
}

export function takeMoment(picks: Picks, candidate: Candidate): Moment {
  const { column, field } = candidate;
  // A flag that names the date of a pair means its time of day too.
  const clock =
    isDays(column) && field !== 'time'
      ? picks.free.find(
          (other) => stemOf(other) === stemOf(column) && other.rank(field) > 0 && dateFor(other, picks) === column,
        )
      : undefined;
  picks.take(clock ? { ...candidate, column: clock } : candidate);
  const date = dateFor(clock ?? column, picks);
  if (date && !picks.taken.some(([, taken]) => taken === date)) picks.use('date', date);
  return { column: clock ?? column, date };
}

/** Reads the moments of a row. They are all written alike. */
export class Moments {
  readonly reader: TimeReader;
  readonly #notEnded: string | undefined;
  readonly #guessed = new Set<string>();
  readonly #table: Table;

  constructor(table: Table, first: Moment, end?: Moment) {
    const { survey, options, notes } = table;
    this.#table = table;
    this.#notEnded = options.notEnded?.trim().toLowerCase();
    const [from, to] = [first.date ?? first.column, end?.date ?? end?.column];
    const isTime = (cell: string): boolean => from.counts.has(cell) || !this.isNoEnd(cell);
    this.reader = momentReader(survey.timesIn(to ? [from, to] : [from], isTime), table);
    const { isStamp, unit } = this.reader;
    const [ownUnit, endUnit] = [from, to].map((column) => column && unitInName(column.name)?.join(' '));
    if (!isStamp && to && endUnit && endUnit !== (ownUnit ?? `1 ${unit}`))
      throw new InputError(
        `${quote(from.name)} and ${quote(to.name)} are not in one unit. Convert one, or give --time-unit.`,
      );
    if (!isStamp && unit === undefined && !from.isEmpty) {
      const [example] = from.values;
      if (!from.isAmounts)
        throw new InputError(
          `${quote(example)} in ${quote(from.name)} is not a time. Write dates like 2031-05-04 10:30.`,
        );
      throw new InputError(
        `${quote(from.name)} holds bare numbers, such as ${example}. Give their unit with --time-unit, or --time-format if they are dates.`,
      );
    }
    if (!isStamp && first.date)
      throw new InputError(`${quote(from.name)} holds no dates. Give --time-format, or --column date=none.`);
    if (!isStamp && from.isClocks && from.values.every((cell) => parseClock(cell) !== undefined))
      notes.warnings.push(
        `No column gives ${quote(from.name)} a date, so all falls on one day. If one should, give --column date=NAME.`,
      );
  }

  /** Undefined if the row holds none there. */
  find({ column, date }: Moment, row: Row): number | undefined {
    if (date === undefined) return this.reader.read(column.of(row));
    const text = column.of(row);
    const clock = /^0([.,]\d+)?$/.test(text) ? MS_PER_UNIT.d * Number(text.replace(',', '.')) : parseClock(text);
    const day = this.reader.read(date.of(row));
    return clock === undefined || day === undefined ? undefined : day + clock;
  }

  read(moment: Moment, row: Row): number {
    const time = this.find(moment, row);
    if (time !== undefined) return time;
    const { date, column } = moment;
    return notATime(date && this.reader.read(date.of(row)) === undefined ? date : column, row);
  }

  /** Undefined for what has not ended. An end that shares the date of its start may be past midnight. */
  readEnd(end: Moment, row: Row, start: Moment, startTime: number): number | undefined {
    const cell = (end.date === start.date ? end.column : (end.date ?? end.column)).of(row);
    const isNoEnd = end.date && end.date === start.date && cell === '0' ? false : this.isNoEnd(cell, startTime);
    if (
      isNoEnd &&
      !isBlank(cell) &&
      this.#notEnded === undefined &&
      this.#guessed.size < 3 &&
      !this.#guessed.has(cell)
    ) {
      this.#guessed.add(cell);
      this.#table.notes.notes.push(`Read ${quote(cell)} as not ended (--not-ended).`);
    }
    if (isNoEnd) return undefined;
    const time = this.read(end, row);
    if (time >= startTime || end.date === undefined || end.date !== start.date) return time;
    const { notes } = this.#table.notes;
    const overnight = 'An end that is earlier in the day than its start is on the next day.';
    if (!notes.includes(overnight)) notes.push(overnight);
    return time + MS_PER_UNIT.d;
  }

  get axis(): Pick<Timeline, 'axis' | 'unit' | 'timeOf'> {
    const { isStamp, unit, read } = this.reader;
    return { axis: isStamp ? 'stamp' : 'elapsed', unit, timeOf: flagReader(read) };
  }

  /** Without `startTime`, it goes by the text alone. */
  isNoEnd(cell: string, startTime?: number): boolean {
    if (this.#notEnded !== undefined) return cell === '' || cell.toLowerCase() === this.#notEnded;
    if (isBlank(cell) || NOT_ENDED.test(cell)) return true;
    if (/^0([.,]0+)?$/.test(cell)) return startTime === undefined || startTime > 0;
    if (!NO_DATE.test(cell)) return false;
    // A log may really be of 1970, or last 9999 hours.
    const time = startTime === undefined ? undefined : this.reader.read(cell);
    const reach = this.reader?.isStamp ? 10 * 365 * MS_PER_UNIT.d : (startTime ?? 0);
    return time === undefined || time < (startTime as number) || time > (startTime as number) + reach;
  }
}

export function notATime(column: Column, row: Row): never {
  throw new InputError(
    `${row.place}: ${quote(column.of(row))} is not a time like the others in ${quote(column.name)}. Correct it.`,
  );
}
