/** What is written for the end of something that has not ended. */
import { isBlank } from './words.js';

const WORDS =
  /^(open|ongoing|unknown|active|current|now|present|pending|unresolved|running|never|tbd|\+?inf(inity)?|∞|(still|not|in) .*|0000-00-00.*)$/i;

const FAR_YEAR = '(0001|1753|1899|1900|1970|2099|2999|9999)';
/** The first or the last time that some program can hold. */
const BOUNDS = new RegExp(
  `^(${[
    // As a count of seconds, of a spreadsheet's days, or of anything.
    '0([.,]0+)?|-1|2147483647|4294967295|25340\\d{7,}|2958465([.,]\\d*)?|9999(1231\\d*)?',
    `2038-01-19[T ]03:14:07.*|${FAR_YEAR}[-/.]\\d\\d?[-/.].*`,
    `\\w+[-/. ]\\w+,?[-/. ]${FAR_YEAR}\\b.*|.* ${FAR_YEAR}`,
  ].join('|')})$`,
);

export function saysNotEnded(cell: string): boolean {
  return isBlank(cell) || WORDS.test(cell);
}

/** Such a time means not ended only if it is far from its start: a log may really be of 1970, or last 9999 hours. */
export function isBoundOfTime(cell: string): boolean {
  return BOUNDS.test(cell);
}
