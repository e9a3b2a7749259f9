/** Lengths of time: bare numbers in a column's unit, and durations that say their own. */

import { type Amount, amountNamed, termsOf } from '../../../tables/io/duration.js';
import { InputError, quote } from '../../../tables/io/input-error.js';
import { MS_PER_UNIT, type TimeUnit } from '../../../tables/io/time.js';
import { type DecimalMark, parseNumber } from './numbers.js';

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
  return /^[wy]$/i.test(word) ? undefined : amountNamed(word);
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

/** A cell of `300W` is more likely watts than weeks. */
function unitInCell(word: string): Amount | undefined {
  return word === 'W' || word === 'Y' ? undefined : amountNamed(word);
}

/** For a cell that says its own unit. `1:30` is hours and minutes, unless `leading` says minutes. */
export function parseAmount(text: string, mark: DecimalMark, leading?: TimeUnit): Amount | undefined {
  const numberOf = (number: string): number | undefined => parseNumber(number, mark);
  const terms = termsOf(text, { numberOf, unitOf: unitInCell, shortClock: leading === 'min' ? 'min' : 'h' });
  if (terms === undefined) return undefined;
  const [[, unit]] = terms;
  return [terms.reduce((sum, term) => sum + convert(...term, unit), 0), unit];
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
