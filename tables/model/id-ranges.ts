/** Module ids in the notation of Slurm and pdsh: `node[01-16]`, `rack[1-2]-n[1-4,7]`, `head,node[1-8]`. */
import { InputError, quote } from '../io/input-error.js';
import { LIMITS } from '../io/limits.js';

function checkCount(count: number): void {
  if (count > LIMITS.modules) throw new InputError(`this gives more than ${LIMITS.modules} ids, the limit.`);
}

/** The first number sets the width, so 08-10 gives 08, 09 and 10. */
function numbersOf(range: string): string[] {
  const [, first, last = first] = /^(\d{1,15})(?:\s*-\s*(\d{1,15}))?$/.exec(range.trim()) ?? [];
  if (first === undefined) throw new InputError(`${quote(range)} is not a number, or a range such as 01-16.`);
  const count = Number(last) - Number(first) + 1;
  if (count < 1) throw new InputError(`the range ${quote(range)} runs backwards.`);
  checkCount(count);
  const numbers = Array.from({ length: count }, (_, k) => String(Number(first) + k).padStart(first.length, '0'));
  if (numbers.at(-1) !== last) {
    throw new InputError(`the ends of ${quote(range)} are padded differently. Give both the same number of digits.`);
  }
  return numbers;
}

function joined(parts: readonly string[], expand: (part: string) => string[]): string[] {
  const all: string[] = [];
  for (const part of parts) checkCount(all.push(...expand(part)));
  return all;
}

function idsOf(pattern: string): string[] {
  let ids = [''];
  for (const [k, part] of pattern.split(/[[\]]/).entries()) {
    const endings = k % 2 === 0 ? [part] : joined(part.split(','), numbersOf);
    ids = joined(ids, (id) => endings.map((ending) => id + ending));
    if (ids[0].length > LIMITS.nameBytes) {
      throw new InputError(`${quote(pattern)} gives ids of more than ${LIMITS.nameBytes} bytes, the limit.`);
    }
  }
  return ids;
}

export function expandIds(text: string): string[] {
  // Otherwise "12", 1,024 and `12 nodes` would each be read as a list of ids.
  if (!text.includes('[')) {
    throw new InputError(`must be a whole number, a list of ids, or a range like node[01-16], not ${quote(text)}.`);
  }
  return expandKnownIds(text);
}

/** For ids that are checked against the model's own, so that a text with no range cannot be misread. */
export function expandKnownIds(text: string): string[] {
  if (/[^\s,]\s+\[/.test(text)) {
    throw new InputError(
      `${quote(text)} has a space before a range, which would end the id. Remove it, or add a comma.`,
    );
  }
  const patterns = [''];
  for (const [k, piece] of text.split(/(\[[^[\]]*\])/).entries()) {
    const isRange = k % 2 === 1;
    if (!isRange && /[[\]]/.test(piece)) throw new InputError(`the brackets in ${quote(text)} do not pair up.`);
    const [continued, ...next] = isRange ? [piece] : piece.split(/[\s,]+/, LIMITS.modules + 3);
    patterns[patterns.length - 1] += continued;
    patterns.push(...next);
  }
  return joined(patterns.filter(Boolean), idsOf);
}

/** In a list, an id stands as it is, brackets and all. This finds one that was probably meant as a range. */
export function unexpandedRange(ids: readonly string[]): string | undefined {
  const id = ids.find((text) => /\[\d+-\d[\d,-]*\]/.test(text) || (ids.length === 1 && /^\d+-\d+$/.test(text)));
  return id && `In a list, ${quote(id)} is one id. For a range, give one text, as in modules: "node[01-16],spare".`;
}
