/** Dates as people write them. `Date.parse` is not used: it guesses, and takes a time with no zone for local. */
import { InputError, quote } from '../../tables/io/input-error.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)|^(\d{4})(\d\d)(\d\d)(?=t)/i;
const YEAR_LAST = /^(\d\d?)([-/.])\s?(\d\d?)\2\s?(\d{4}|\d\d)(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-\s/]([a-z]{3})[a-z]*\.?,?[-\s/](\d{4}|\d\d)(?![\d:])/i;
const NAME_THEN_DAY = /^([a-z]{3})[a-z]*\.?\s+(\d\d?)(?:st|nd|rd|th)?,?\s+(\d{4})/i;
/** Some versions of mosquitto_sub write a Z and then the true offset. */
const CLOCK =
  /^(?:(?:t|[,:_]?\s*(?:at\s+)?)(\d\d?)[:.]?(\d\d)(?:[:.]?(\d\d)([.,]\d+)?)?\s*(?:([ap])\.?m\.?)?)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?$/i;

function dayOf(
  text: string,
  order: DateOrder | undefined,
): [matched: string, y: string, m: number, d: string] | undefined {
  const monthNamed = (name: string): number => MONTHS.indexOf(name.toLowerCase()) + 1;
  let match = YEAR_FIRST.exec(text);
  if (match) return [match[0], match[1] ?? match[4], Number(match[2] ?? match[5]), match[3] ?? match[6]];
  match = YEAR_LAST.exec(text);
  if (match)
    return order === 'mdy'
      ? [match[0], match[4], Number(match[1]), match[3]]
      : [match[0], match[4], Number(match[3]), match[1]];
  match = DAY_THEN_NAME.exec(text);
  if (match) return [match[0], match[3], monthNamed(match[2]), match[1]];
  match = NAME_THEN_DAY.exec(text);
  return match ? [match[0], match[3], monthNamed(match[1]), match[2]] : undefined;
}

/** Milliseconds since 1970. A time with no zone is UTC. */
export function parseDate(source: string, order?: DateOrder): number | undefined {
  const text = source.replace(WEEKDAY, '');
  const [matched, yearText, month, day] = dayOf(text, order) ?? [];
  const clock = matched === undefined ? null : CLOCK.exec(text.slice(matched.length));
  if (!clock || !month) return undefined;
  const [, hours = '0', minutes = '0', seconds = '0', fraction = '', half, sign, zoneHours, zoneMinutes = '0'] = clock;
  const year = Number(yearText) + (Number(yearText) < 70 ? 2000 : Number(yearText) < 100 ? 1900 : 0);
  const midnight = Date.UTC(year, month - 1, Number(day));
  const isEndOfDay = `${hours}${minutes}${Number(seconds)}` === '24000';
  const isClock = Number(hours) <= (half ? 12 : 23) && Number(minutes) <= 59 && Number(seconds) <= 60;
  if (new Date(midnight).getUTCMonth() !== month - 1 || !(isClock || isEndOfDay)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const offset = sign ? Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes)) : 0;
  const second = 60 * (60 * hour + Number(minutes) - offset) + Number(seconds);
  return midnight + 1000 * second + 1000 * Number(`0${fraction.replace(',', '.')}`);
}

/** The order that the dates themselves prove. Undefined if none has the year last. */
export function dateOrderOf(cells: readonly string[]): DateOrder | undefined {
  let doubtful: string | undefined;
  let order: DateOrder | undefined;
  for (const cell of cells) {
    const [, first, separator, second] = YEAR_LAST.exec(cell.replace(WEEKDAY, '')) ?? [];
    if (first === undefined) continue;
    if (Number(first) > 12) return 'dmy';
    if (Number(second) > 12) return 'mdy';
    // Dates with points have the day first wherever they are in use.
    if (separator === '.' || Number(first) === Number(second)) order = 'dmy';
    else doubtful ??= cell;
  }
  if (doubtful === undefined) return order;
  throw new InputError(`${quote(doubtful)} could have the day or the month first. Give --date-order dmy or mdy.`);
}
