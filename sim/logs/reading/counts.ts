/** Columns that count: how many units a row stands for, and how many failures. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import type { Row } from '../rows/row.js';
import type { Column } from './column.js';
import type { Picks } from './picks.js';

/** `n` and `number` may just as well number the rows, or the units. */
export function pickCount(picks: Picks): Column | undefined {
  const rises = ({ values, counts }: Column): boolean =>
    values.length > 1 &&
    values.every((cell, k) => counts.get(cell)?.count === 1 && !(Number(cell) <= Number(values[k - 1])));
  return picks.pick('count', (column) => {
    if (column.rank('count') === 4) return true;
    const isNumbering = column.plain === 'number' ? rises(column) : column.plain.length <= 3 && column.isRowNumbers;
    return column.isWholeNumbers && !isNumbering;
  });
}

export function countIn(column: Column, row: Row): number {
  const cell = column.of(row).normalize('NFKC');
  if (/^\d{1,3}([.,\s'’]\d{3})+$/.test(cell) && cell[0] !== '0') return Number(cell.replace(/\D/g, ''));
  const count = /^\d+([.,]\d+)?(e\+?\d+)?$/i.test(cell) ? Number(cell.replace(',', '.')) : Number.NaN;
  if (Number.isSafeInteger(count)) return count;
  throw new InputError(
    `${row.place}: ${quote(cell)} in ${quote(column.name)} is not a count. Correct it, or name another column.`,
  );
}
