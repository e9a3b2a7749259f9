/** Durations as a model may give them: `30d`, `1.5 h`, `1h30min`, `1e6 hours`. */
import { tidy } from '../io/format.js';
import { InputError, quote } from '../io/input-error.js';
import { MS_PER_UNIT, type TimeUnit, timeUnitNamed } from '../io/time.js';

const TERM = /\s*(\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+)\s*([a-z]+)/giy;

/** For the units that are longer than a day. */
export function daysIn(word: string): number | undefined {
  if (/^(w|wks?|weeks?)$/i.test(word)) return 7;
  // Data sheets count 8,760 hours to the year.
  return /^(y|yrs?|years?)$/i.test(word) ? 365 : undefined;
}

function msPer(word: string): number | undefined {
  if (/^(M|mos?|[Mm]onths?)$/.test(word)) throw new InputError('months differ in length. Give days, such as 180d.');
  const days = daysIn(word);
  if (days) return days * MS_PER_UNIT.d;
  const unit = timeUnitNamed(word);
  return unit && MS_PER_UNIT[unit];
}

/** The duration as a number of `timeUnit`s. */
export function durationIn(timeUnit: TimeUnit, text: string): number {
  const terms = [...text.matchAll(TERM)];
  const rest = text.slice(terms.reduce((length, [term]) => length + term.length, 0));
  const ms = terms.reduce((sum, [, amount, word]) => sum + Number(amount) * (msPer(word) ?? Number.NaN), 0);
  if (terms.length === 0 || rest.trim() !== '' || Number.isNaN(ms)) {
    throw new InputError(
      `${quote(text)} is not a duration. Write a plain number, in ${timeUnit}, or one like 30d, 1.5h or 1h30min. ` +
        'The units are ms, s, min, h, d, w and y.',
    );
  }
  // Tidied, so that 1.1h is exactly 1.1 hours.
  return tidy(ms) / MS_PER_UNIT[timeUnit];
}
