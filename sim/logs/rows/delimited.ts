/** Lines of CSV as cells. csv-parse gets those whose quotes matter. It takes five times as long as cutting the rest. */
import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from '../../../tables/io/input-error.js';
import { LIMITS } from '../../../tables/io/limits.js';
import { Row } from './row.js';

/** Undefined if a quote does more than stand at each end of a cell. */
function cut(line: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  const hasQuotes = line.includes('"');
  for (let from = 0, to = 0; to >= 0; from = to + 1) {
    to = line.indexOf(delimiter, from);
    const cell = line.slice(from, to < 0 ? line.length : to);
    const isQuoted = hasQuotes && cell.includes('"');
    if (isQuoted && (cell[0] !== '"' || cell.indexOf('"', 1) !== cell.length - 1)) return undefined;
    cells.push((isQuoted ? cell.slice(1, -1) : cell).trim());
  }
  return cells;
}

/** The whole records. One whose quote is still open at the end is left out. */
function parsed(lines: readonly string[], delimiter: string, firstLine: number): string[][] {
  const relaxed = { relax_quotes: true, relax_column_count: true, skip_records_with_error: true };
  try {
    return parse(`${lines.join('\n')}\n`, {
      ...relaxed,
      delimiter,
      record_delimiter: '\n',
      ltrim: delimiter !== '\t',
      on_skip: (error) => {
        if (error?.code !== 'CSV_QUOTE_NOT_CLOSED') throw error;
        return undefined;
      },
    });
  } catch (error) {
    throw new InputError(`not valid CSV, counting from line ${firstLine}: ${messageOf(error).slice(0, 200)}`);
  }
}

/** A spreadsheet keeps leading zeros by writing ="007". */
const clean = (cell: string): string => (cell.includes('=') ? cell.trim().replace(/^="(.*)"$/s, '$1') : cell.trim());

export function* delimitedRows(batches: Iterable<string[]>, delimiter: string, firstLine: number): Generator<Row[]> {
  let line = firstLine;
  let open: string[] = [];
  const unclosed = (): InputError => new InputError(`line ${line}: not valid CSV, since a quote is never closed.`);
  for (const batch of batches) {
    const lines = open.length > 0 ? open.concat(batch) : batch;
    // Nothing but a quote can close a quote.
    const isStillOpen = open.length > 0 && !batch.some((text) => text.includes('"'));
    const rows: Row[] = [];
    let done = 0;
    for (; done < lines.length; done++) {
      const cells = cut(lines[done], delimiter);
      if (cells === undefined) break;
      rows.push(new Row(cells, 'line', line++));
    }
    for (const record of done === lines.length || isStillOpen ? [] : parsed(lines.slice(done), delimiter, line)) {
      rows.push(new Row(record.map(clean), 'line', line));
      const height = record.reduce((sum, cell) => sum + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
      line += height;
      done += height;
    }
    yield rows;
    open = lines.slice(done);
    if (open.reduce((length, text) => length + text.length + 1, 0) > LIMITS.logLineBytes) throw unclosed();
  }
  if (open.length > 0) throw unclosed();
}

/** The row that these lines begin with. A quoted cell may take it past the first. */
export function firstRowOf(lines: readonly string[], delimiter: string, firstLine: number): Row {
  const oneByOne = lines.map((line) => [line]);
  for (const [row] of delimitedRows(oneByOne, delimiter, firstLine)) if (row) return row;
  throw new Error('there are no lines');
}
