/** Lines of CSV as cells. Those with plain cells are just cut, which is several times as quick as csv-parse. */
import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from '../../../tables/io/input-error.js';
import { LIMITS } from '../../../tables/io/limits.js';
import { Row } from './row.js';

/** Undefined if a quote does more than stand at each end of a cell. */
function cut(line: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  const hasQuotes = line.includes('"');
  for (let from = 0, to = 0; to >= 0; from = to + 1) {
    const isQuoted = hasQuotes && line[from] === '"';
    const closing = isQuoted ? line.indexOf('"', from + 1) : from;
    to = line.indexOf(delimiter, closing);
    const end = to < 0 ? line.length : to;
    const cell = isQuoted ? line.slice(from + 1, closing) : line.slice(from, end);
    if (isQuoted ? closing !== end - 1 || closing < 0 : hasQuotes && cell.includes('"')) return undefined;
    cells.push(cell.trim());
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

function heightOf(record: readonly string[]): number {
  return record.reduce((sum, cell) => sum + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
}

/** The rows that are whole, and the lines of one whose quote is still open. */
function rowsOf(lines: readonly string[], delimiter: string, firstLine: number): { rows: Row[]; open: string[] } {
  const rows: Row[] = [];
  let done = 0;
  for (; done < lines.length; done++) {
    const cells = cut(lines[done], delimiter);
    if (cells === undefined) break;
    rows.push(new Row(cells, 'line', firstLine + done));
  }
  for (const record of done < lines.length ? parsed(lines.slice(done), delimiter, firstLine + done) : []) {
    rows.push(new Row(record.map(clean), 'line', firstLine + done));
    done += heightOf(record);
  }
  return { rows, open: lines.slice(done) };
}

export function* delimitedRows(batches: Iterable<string[]>, delimiter: string, firstLine: number): Generator<Row[]> {
  let line = firstLine;
  let waiting: string[][] = [];
  let [length, lengthTried] = [0, 0];
  const lengthOf = (lines: readonly string[]): number => lines.reduce((sum, text) => sum + text.length + 1, 0);
  const take = (isLast: boolean): Row[] => {
    const lines = waiting.length === 1 ? waiting[0] : waiting.flat();
    const { rows, open } = rowsOf(lines, delimiter, line);
    line += lines.length - open.length;
    waiting = open.length > 0 ? [open] : [];
    length = lengthTried = lengthOf(open);
    if (length > (isLast ? 0 : LIMITS.logLineBytes)) throw new InputError(`line ${line}: a quote is never closed.`);
    return rows;
  };
  for (const batch of batches) {
    waiting.push(batch);
    length += lengthOf(batch);
    // An open quote is tried again when there is twice as much, so that the work stays in proportion.
    if (length >= Math.min(2 * lengthTried, LIMITS.logLineBytes)) yield take(false);
  }
  yield take(true);
}

/** The row that these lines begin with. A quoted cell may take it past the first. */
export function firstRowOf(lines: readonly string[], delimiter: string, firstLine: number): Row {
  const oneByOne = lines.map((line) => [line]);
  for (const [row] of delimitedRows(oneByOne, delimiter, firstLine)) if (row) return row;
  throw new Error('there are no lines');
}
