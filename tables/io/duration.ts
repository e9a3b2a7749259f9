/**
 * The one grammar of durations, for flags, models and logs alike: `500ms`, `1.5 h`, `1h30min`, `2 weeks`, `1:30:00`,
 * `2-01:30:00` or `PT1H30M`. A bare number is no duration, since it could be in any unit.
 */
import { tidy } from './format.js';
import { InputError, quote } from './input-error.js';
import { MS_PER_UNIT, type TimeUnit, timeUnitNamed } from './time.js';

/** So many of a unit. */
export type Amount = readonly [size: number, unit: TimeUnit];

/** How to read what a duration's own text leaves open. A log can tell from the rest of its column. */
export interface DurationStyle {
  numberOf(text: string): number | undefined;
  unitOf(word: string): Amount | undefined;
  /** The unit of the first part of `1:30`. Without one, that form is refused. */
  readonly shortClock?: 'h' | 'min';
}

const TERM = /(\d(?:[\d.,'’ ]*\d)?\.?(?:e[+-]?\d+)?|[.,]\d+(?:e[+-]?\d+)?)\s*([a-z]+)[,\s]*/giy;
const CLOCK = /^(?:(\d+)(?:-|\s*d(?:ays?)?,?\s*|\.(?=\d\d:\d\d:)))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$/i;
const ISO_8601 = /^P(?=T?\d)([\d.,]+[WD])?(?:T((?:[\d.,]+[HMS])+))?$/;

/** One of the unit that the word names. */
export function amountNamed(word: string): Amount | undefined {
  if (/^(w|wks?|weeks?)$/i.test(word)) return [7, 'd'];
  // Data sheets count 8,760 hours to the year.
  if (/^(y|yrs?|years?)$/i.test(word)) return [365, 'd'];
  const unit = timeUnitNamed(word);
  return unit && [1, unit];
}

/** The amounts that the text adds up, or undefined if it is no duration. */
export function termsOf(text: string, { numberOf, unitOf, shortClock }: DurationStyle): Amount[] | undefined {
  const [clock, days = '0', first, second, third] = CLOCK.exec(text) ?? [];
  if (clock) {
    if (third === undefined && shortClock === undefined) return undefined;
    const [a, b, c] = [first, second, third ?? '0'].map((part) => Number(part.replace(',', '.')));
    const isInMinutes = third === undefined && shortClock === 'min';
    return [[86_400 * Number(days) + (isInMinutes ? 60 * a + b : 3600 * a + 60 * b + c), 's']];
  }
  const spelt = text.replace(ISO_8601, (_, date = '', time = '') => date.replace('W', 'wk') + time.toLowerCase());
  const terms: Amount[] = [];
  let length = 0;
  for (const [term, number, word] of spelt.matchAll(TERM)) {
    const [value, one] = [numberOf(number), unitOf(word)];
    if (value === undefined || one === undefined) return undefined;
    terms.push([value * one[0], one[1]]);
    length += term.length;
  }
  return length > 0 && length === spelt.length ? terms : undefined;
}

/** A comma could mark decimals or thousands, so a number that stands alone may have none. */
function plainNumber(text: string): number | undefined {
  return Number.isNaN(Number(text)) ? undefined : Number(text);
}

/** For a duration that stands alone. `advice` is for the InputError, if the text is none. */
export function parseDurationMs(text: string, advice: string, unitOf = amountNamed): number {
  const terms = termsOf(text.trim(), { numberOf: plainNumber, unitOf });
  if (terms === undefined)
    throw new InputError(`${quote(text)} is not a duration. ${advice} The units are ms, s, min, h, d, w and y.`);
  // Tidied, so that 1.1h is exactly 1.1 hours.
  return tidy(terms.reduce((sum, [size, unit]) => sum + size * MS_PER_UNIT[unit], 0));
}
