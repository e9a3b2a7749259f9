/** The healthy modules of each pool, as a person writes them: `gpu=3,arm=6`. */
import { namedCounts } from '../io/format.js';
import { InputError, quote } from '../io/input-error.js';
import type { PoolCounts } from '../table/entry.js';
import type { PoolRows } from './pool-rows.js';

/** Throws an InputError unless the text names one of the table's rows. With one pool, a number alone will do. */
export function readPoolCounts(text: string, rows: PoolRows): PoolCounts {
  const refusal = (problem: string): InputError =>
    new InputError(
      `${problem}. With every module healthy, give --modules ${namedCounts(rows.healthIn(rows.count - 1))}`,
    );
  const counts = new Map<string, number>();
  const isTotal = /^\s*\d+\s*$/.test(text);
  for (const part of isTotal ? [] : text.split(',')) {
    const [, name, count] = /^([^=]*)=\s*(\d+)\s*$/.exec(part)?.map((piece) => piece.trim()) ?? [];
    if (!name) throw refusal(`${quote(part)} is not a pool's name, = and a whole number`);
    if (counts.has(name)) throw refusal(`the pool ${quote(name)} is given twice`);
    counts.set(name, Number(count));
  }
  try {
    return rows.healthIn(rows.find(isTotal ? Number(text) : Object.fromEntries(counts)));
  } catch (error) {
    throw error instanceof RangeError ? refusal(error.message) : error;
  }
}
