/** A row with a start and an end may be an outage or a time in service. What its values show of that. */
import { InputError } from '../../../tables/io/input-error.js';
import { Notes } from '../notes.js';
import type { Row } from '../rows/row.js';
import type { Modules } from './modules.js';
import { type Moment, Moments } from './moments.js';
import type { Table } from './shape.js';

const MOST_ROWS_TRIED = 2000;

/** The share of their modules' time that the first rows fill, or 0 if they cannot be read. Outages fill little. */
export function coverageOf(table: Table, modules: Modules | undefined, start: Moment, end: Moment): number {
  const rows = table.survey.sample.slice(0, MOST_ROWS_TRIED);
  let [first, last] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  try {
    const moments = new Moments({ ...table, notes: new Notes() }, start, end);
    const spans = rows.flatMap((row) => {
      const from = moments.find(start, row);
      if (from === undefined) return [];
      const to = moments.readEnd(end, row, start, from);
      [first, last] = [Math.min(first, from), Math.max(last, to ?? from)];
      return { id: modules?.of(row) ?? row.place, from, to };
    });
    const filled = spans.reduce((sum, { from, to }) => sum + ((to ?? last) - from), 0);
    return filled / (new Set(spans.map(({ id }) => id)).size * (last - first)) || 0;
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
}

/** A few rows that end before they begin are slips, or a clock put back. More show a wrong reading. */
export function backwardsSkipper({ survey, notes }: Table, what: string): (row: Row) => void {
  let first: string | undefined;
  let count = 0;
  return (row) => {
    first ??= row.place;
    if (100 * ++count > survey.rowCount)
      throw new InputError(`${first}: the ${what} ends before it begins. Correct it, or check --date-order.`);
    notes.skip('rows that end before they begin', row.place);
  };
}
