/** Lengths of time: bare numbers in a column's unit, and `90 min`, `1h 30m`, `1:30:00`, `2-01:30:00` or `PT1H30M`. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import { MS_PER_UNIT, type TimeUnit, timeUnitNamed } from '../../../tables/io/time.js';
import { daysIn } from '../../../tables/model/durations.js';
import { type DecimalMark, parseNumber } from './numbers.js';

/** So many of a unit. */
export type Amount = readonly [size: number, unit: TimeUnit];

const TERM = /(\d(?:[\d.,'’ ]*\d)?(?:e[+-]?\d+)?|[.,]\d+)\s*([a-z]+)[,\s]*/giy;
const CLOCK = /^(?:(\d+)(?:-|\s*d(?:ays?)?,?\s*|\.(?=\d\d:\d\d:)))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$/i;
const ISO_DURATION = /^P(?=T?\d)([\d.,]+[WD])?(?:T((?:[\d.,]+[HMS])+))?$/;

export function convert(amount: number, from: TimeUnit, to: TimeUnit): number {
  return from === to ? amount : (amount * MS_PER_UNIT[from]) / MS_PER_UNIT[to];
}

/** The words of a column's name, in lower case: `faultStart_UTC` is fault, start, utc. */
export function wordsOf(name: string): string[] {
  return (
    name
      .normalize('NFKC')
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[\p{L}\d]+/gu) ?? []
  );
}

/** One of the unit. In a column's name, a lone `w` or `y` is none. */
export function unitNamed(word: string): Amount | undefined {
  const days = word.length > 1 ? daysIn(word) : undefined;
  if (days) return [days, 'd'];
  const unit = timeUnitNamed(word);
  return unit && [1, unit];
}

export function unitInName(name: string): Amount | undefined {
  return wordsOf(name).map(unitNamed).findLast(Boolean);
}

export function refuseOddUnit(name: string): void {
  if (/(^| )(us|ns|(micro|nano)seconds?|months?|cycles|km|miles)$/.test(wordsOf(name).join(' ')))
    throw new InputError(
      `the unit of ${quote(name)} is not one of ms, s, min, h, d, weeks and years. Convert the column.`,
    );
}

/** The number in a cell, without the unit after it. */
export function numberIn(text: string): string {
  return text.replace(/(?<=\d)\s*[a-z]+$/i, '');
}

/** For a cell that says its own unit. `1:30` is hours and minutes, unless `leading` says minutes. */
export function parseAmount(text: string, mark: DecimalMark, leading?: TimeUnit): Amount | undefined {
  const [clock, days = '0', first, second, third] = CLOCK.exec(text) ?? [];
  if (clock) {
    const [a, b, c] = [first, second, third ?? '0'].map((part) => Number(part.replace(',', '.')));
    const isShort = third === undefined && leading === 'min';
    return [86_400 * Number(days) + (isShort ? 60 * a + b : 3600 * a + 60 * b + c), 's'];
  }
  const spelt = text.replace(ISO_DURATION, (_, date = '', time = '') => `${date.replace('W', 'wk')}${time}`);
  let [length, size] = [0, 0];
  let unit: TimeUnit | undefined;
  for (const [term, number, word] of spelt.matchAll(TERM)) {
    const [value, own] = [parseNumber(number, mark), unitNamed(word.replace(/^w$/, 'wk').replace(/^y$/, 'yr'))];
    if (value === undefined || own === undefined) return undefined;
    unit ??= own[1];
    size += convert(value * own[0], own[1], unit);
    length += term.length;
  }
  return unit && length === spelt.length ? [size, unit] : undefined;
}

/** Good enough to compare the cells of a column before it is known how to read them. NaN for what is no amount. */
export function roughSize(text: string, usual: DecimalMark = '.'): number {
  for (const mark of [usual, usual === '.' ? ',' : '.'] as const) {
    const amount = parseAmount(text, mark);
    const size = amount ? convert(...amount, 'ms') : parseNumber(text, mark);
    if (size !== undefined) return size;
  }
  return Number.NaN;
}

export function isAmount(text: string): boolean {
  return !Number.isNaN(roughSize(text));
}
