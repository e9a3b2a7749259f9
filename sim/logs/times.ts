/** What a column of times holds: dates, epoch stamps, or amounts in some unit. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { MS_PER_UNIT, type TimeUnit, timeUnitNamed } from '../../tables/io/time.js';
import { dateOrderOf, parseDate } from './dates.js';
import type { Notes, ReadOptions } from './log.js';
import { type DecimalMark, decimalMarkOf, parseNumber } from './numbers.js';

export interface TimeColumn {
  readonly name: string;
  /** Those that are not empty. */
  readonly cells: readonly string[];
  /** Whether it is known to count time, as `remaining` does, and so cannot hold stamps. */
  readonly isAmount: boolean;
  readonly usualMark: DecimalMark;
}

export interface TimeReader {
  /** If so, `read` gives milliseconds since 1970. */
  readonly isStamp: boolean;
  readonly unit: TimeUnit | undefined;
  read(text: string): number | undefined;
}

const EPOCH_UNITS = { seconds: 1000, milliseconds: 1, microseconds: 1e-3, nanoseconds: 1e-6 };
const CLOCK_AMOUNT = /^(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/;

/** From 1990 to 2100. */
const isPlausibleStamp = (ms: number): boolean => ms >= 6.3e11 && ms <= 4.1e12;

/** The words of a column's name, in lower case: `faultStart_UTC` is fault, start, utc. */
export function wordsOf(name: string): string[] {
  return (
    name
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[\p{L}\d]+/gu) ?? []
  );
}

function splitUnit(text: string): [amount: string, unit: TimeUnit | undefined] {
  const [, amount, word] = /^(.*\d)\s*([a-z]+)$/i.exec(text) ?? [];
  const unit = word === undefined ? undefined : timeUnitNamed(word);
  return unit ? [amount, unit] : [text, undefined];
}

export function timeReaderFor(column: TimeColumn, options: ReadOptions, { notes }: Notes): TimeReader {
  const { name, cells, isAmount } = column;
  const isDate = (cell: string): boolean => (parseDate(cell, 'dmy') ?? parseDate(cell, 'mdy')) !== undefined;
  if (!isAmount && cells.slice(0, 20).some(isDate)) {
    const order = options.dateOrder ?? dateOrderOf(cells);
    const said = order ? `, with the ${order === 'dmy' ? 'day' : 'month'} first` : '';
    notes.push(`Read ${quote(name)} as dates${said}, in UTC where no zone is given.`);
    return { isStamp: true, unit: undefined, read: (text) => parseDate(text, order) };
  }

  const parts = cells.map(splitUnit);
  const given = options.decimal && ({ point: '.', comma: ',' } as const)[options.decimal];
  const mark =
    given ??
    decimalMarkOf(
      parts.map(([amount]) => amount),
      column.usualMark,
    );
  if (mark === ',' && cells.some((cell) => cell.includes(','))) notes.push(`Read ${quote(name)} with decimal commas.`);
  const headed = wordsOf(name).map(timeUnitNamed).findLast(Boolean);
  if (/(^| )(us|ns|(micro|nano)seconds?|weeks?|months?|years?)$/.test(wordsOf(name).join(' ')) && isAmount) {
    throw new InputError(`the unit of ${quote(name)} is not one of ms, s, min, h and d. Convert the column.`);
  }
  if (headed && options.timeUnit && headed !== options.timeUnit) {
    throw new InputError(`the column ${quote(name)} is in ${headed}, and --time-unit says ${options.timeUnit}.`);
  }
  const bareUnit = headed ?? options.timeUnit;

  const first = parseNumber(cells.find((cell) => parseNumber(cell, mark) !== undefined) ?? '', mark) ?? 0;
  const epoch = Object.entries(EPOCH_UNITS).find(
    // So many minutes would be millennia, so only a unit of ms or s can speak against a stamp.
    ([, ms]) =>
      isPlausibleStamp(first * ms) && (!bareUnit || MS_PER_UNIT[bareUnit] > 1000 || MS_PER_UNIT[bareUnit] === ms),
  );
  if (epoch && !isAmount) {
    notes.push(`Read ${quote(name)} as ${epoch[0]} since 1970.`);
    const read = (text: string): number | undefined => {
      const value = parseNumber(text, mark);
      return value === undefined ? parseDate(text, options.dateOrder) : value * epoch[1];
    };
    return { isStamp: true, unit: undefined, read };
  }

  const unit =
    bareUnit ?? parts.find(([, own]) => own)?.[1] ?? (cells.some((c) => CLOCK_AMOUNT.test(c)) ? 'h' : undefined);
  if (unit) notes.push(`Read ${quote(name)} in ${unit}.`);
  const read = (text: string): number | undefined => {
    const clock = CLOCK_AMOUNT.exec(text)
      ?.slice(1)
      .map((part) => Number(part.replace(',', '.')));
    const [amount, own] = clock ? [undefined, 's' as const] : splitUnit(text);
    const value = clock ? clock[0] * 3600 + clock[1] * 60 + clock[2] : parseNumber(amount as string, mark);
    if (value === undefined || own === undefined) return value === 0 || unit === bareUnit ? value : undefined;
    return unit && convert(value, own, unit);
  };
  return { isStamp: false, unit, read };
}

export function convert(amount: number, from: TimeUnit, to: TimeUnit): number {
  return from === to ? amount : (amount * MS_PER_UNIT[from]) / MS_PER_UNIT[to];
}

/** For --start and --end. */
export function flagReader(read: (text: string) => number | undefined): (text: string, flag: string) => number {
  return (text, flag) => {
    const time = read(text.trim());
    if (time === undefined) throw new InputError(`${flag} ${quote(text)} is not a time. Write it as the log does.`);
    return time;
  };
}

/** An ISO date, or seconds since 1970. */
export function readStamp(text: string): number | undefined {
  if (/^\d+(\.\d+)?$/.test(text)) return 1000 * Number(text);
  return /^\d{4}/.test(text) ? parseDate(text) : undefined;
}
