/** CSV, TSV, JSON lines and JSON arrays, all as named columns of text. */
import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from '../../tables/io/input-error.js';
import { fieldsNamedBy } from './columns.js';
import type { Notes, ReadOptions } from './log.js';
import type { DecimalMark } from './numbers.js';

export interface Row {
  /** Such as "line 7". */
  readonly place: string;
  readonly cells: readonly string[];
}

export interface Sheet {
  readonly names: readonly string[];
  readonly rows: readonly Row[];
  readonly usualMark: DecimalMark;
}

const DELIMITERS = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars', ' ': 'spaces' };
const MOST_LINES_ABOVE_HEADER = 100;
const MOST_COLUMNS = 1000;

function clean(cell: string): string {
  // A spreadsheet keeps leading zeros by writing ="007".
  return cell
    .replace(/[\ufeff\u200b]/g, '')
    .trim()
    .replace(/^="(.*)"$/s, '$1');
}

function split(text: string, delimiter: string, firstLine: number, { progress }: ReadOptions): Row[] {
  const rows: Row[] = [];
  const keep = (record: string[], { lines, bytes }: { lines: number; bytes: number }): null => {
    progress?.('splitting rows', Math.min(1, bytes / text.length));
    const cells = record.map(clean).filter((cell) => delimiter !== ' ' || cell !== '');
    if (cells.some((cell) => cell !== '')) rows.push({ place: `line ${firstLine + lines - 1}`, cells });
    return null;
  };
  const trim = delimiter !== '\t' && delimiter !== ' ';
  parse(text, { delimiter, ltrim: trim, relax_quotes: true, relax_column_count: true, on_record: keep });
  return rows;
}

/** The header is the line, and the delimiter the one, that give the most known names. */
function findHeader(
  lines: readonly string[],
  options: ReadOptions,
): { index: number; delimiter: string; known: number } {
  let best = { index: 0, delimiter: ',', known: 0, score: -1 };
  for (const [index, line] of lines.entries()) {
    for (const delimiter of Object.keys(DELIMITERS)) {
      const cells = line
        .split(delimiter, MOST_COLUMNS)
        .map((cell) => clean(cell).replace(/^["']|["']$/g, ''))
        .filter(Boolean);
      const known = fieldsNamedBy(cells, options.columns);
      // A title is words between spaces too, so spaces count only if every word is a known name.
      if (cells.length === 0 || (delimiter === ' ' && known < Math.max(2, cells.length))) continue;
      if (cells.some((cell) => /^[+-]?\d[\d.,:/-]*($|[T ]\d)/.test(cell)) && best.score >= 0) continue;
      const score = 2 * known + Number(cells.length > 1);
      if (score > best.score) best = { index, delimiter, known, score };
    }
  }
  return best;
}

function delimitedSheet(text: string, options: ReadOptions, notes: Notes): Sheet {
  const lines = text.split('\n', MOST_LINES_ABOVE_HEADER);
  const { index, delimiter, known } = findHeader(lines, options);
  if (
    known === 0 &&
    lines.some((line) => /^[^\s,;]+\/[^,;]* /.test(line) && /\/(heartbeat|fault|status) /.test(line))
  ) {
    throw new InputError('this is the output of mosquitto_sub -v, which has no times. Capture with -F %j.');
  }
  const above = lines.slice(0, index);
  let rows: Row[];
  try {
    rows = split(
      text.slice(above.reduce((length, line) => length + line.length + 1, 0)).replace(/^#\s*/, ''),
      delimiter,
      index + 1,
      options,
    );
  } catch (error) {
    throw new InputError(`not valid CSV, counting lines from the header: ${messageOf(error).slice(0, 200)}`);
  }
  const names = rows.shift()?.cells ?? [];
  notes.notes.push(`A table separated by ${DELIMITERS[delimiter as ',']}, with its header on line ${index + 1}.`);
  const isComment = (row: Row): boolean =>
    /^#\s/.test(row.cells[0]) || (row.cells.length === 1 && row.cells[0][0] === '#');
  const isHeader = (row: Row): boolean => row.cells.join().toLowerCase() === names.join().toLowerCase();
  notes.skipped(
    'comments or repeated headers',
    rows.filter((row) => isComment(row) || isHeader(row)).map((row) => row.place),
  );
  rows = rows.filter((row) => !isComment(row) && !isHeader(row));
  const tooLong = rows.find((row) => row.cells.slice(names.length).some(Boolean));
  if (tooLong) {
    throw new InputError(`${tooLong.place}: more cells than the header has. Quote any cell that holds the separator.`);
  }
  const padded = rows.map(({ place, cells }) => ({ place, cells: names.map((_, c) => cells[c] ?? '') }));
  return { names, rows: padded, usualMark: delimiter === ';' ? ',' : '.' };
}

/** Whole numbers too long for a double, such as serial numbers, keep their digits. */
function parseJson(text: string): unknown {
  return JSON.parse(
    /\d{16}/.test(text)
      ? text.replace(/"(?:[^"\\]|\\.)*"|(?<![\d.eE+-])(\d{16,})(?![\d.eE])/g, (all, digits) =>
          digits ? `"${digits}"` : all,
        )
      : text,
  );
}

function jsonRecords(text: string, notes: Notes): [place: string, record: unknown][] {
  let problem: string;
  try {
    const whole = parseJson(text) as object;
    const lists = Object.values(whole).filter((value) => Array.isArray(value) && typeof value[0] === 'object');
    const items: unknown[] = Array.isArray(whole) ? whole : lists.length === 1 ? lists[0] : [whole];
    notes.notes.push('A JSON array.');
    return items.map((item, k) => [`item ${k + 1}`, item]);
  } catch (error) {
    problem = messageOf(error).replace(/\s+/g, ' ').slice(0, 200);
  }
  notes.notes.push('JSON lines.');
  const lines = text.split('\n');
  return lines.flatMap((line, k): [string, unknown][] => {
    if (clean(line) === '') return [];
    try {
      return [[`line ${k + 1}`, parseJson(clean(line))]];
    } catch {
      // A log that is still being written ends in the middle of a line.
      if (k > 0 && k === lines.length - 1) {
        notes.skipped('unfinished last line', [`line ${k + 1}`]);
        return [];
      }
      throw new InputError(
        /^\s*(\[|\{\s*$)/.test(line) ? `not valid JSON: ${problem}` : `line ${k + 1}: not valid JSON.`,
      );
    }
  });
}

function jsonSheet(text: string, notes: Notes): Sheet {
  const columns = new Map<string, number>();
  const names: string[] = [];
  const rows = jsonRecords(text, notes).map(([place, record]) => {
    if (typeof record !== 'object' || record === null || Array.isArray(record)) {
      throw new InputError(`${place}: not a JSON object. Each record needs keys, such as "module" and "event".`);
    }
    const cells: string[] = [];
    const add = (name: string, value: unknown, depth: number): void => {
      if (typeof value === 'object' && value !== null) {
        if (depth < 3 && !Array.isArray(value))
          for (const [key, inner] of Object.entries(value)) add(`${name}.${key}`, inner, depth + 1);
        return;
      }
      const key = name.trim().toLowerCase();
      if (!columns.has(key)) columns.set(key, names.push(name.trim()) - 1);
      if (names.length > MOST_COLUMNS) throw new InputError(`${place}: more than ${MOST_COLUMNS} keys, the limit.`);
      cells[columns.get(key) as number] = String(value ?? '').trim();
    };
    for (const [name, value] of Object.entries(record)) add(name, value, 1);
    return { place, cells };
  });
  return {
    names,
    rows: rows.map(({ place, cells }) => ({ place, cells: names.map((_, c) => cells[c] ?? '') })),
    usualMark: '.',
  };
}

export function sheetOf(source: string, options: ReadOptions, notes: Notes): Sheet {
  const text = source.replace(/\r+\n?/g, '\n');
  if (text.trim() === '') throw new InputError('the file is empty. For a mission with no events, give a header alone.');
  // Blanked, not cut, so that line numbers hold.
  const uncommented = text.replace(/^(#|\/\/|```).*/gm, '');
  const isJson = /^\s*(\{|\[\s*[{\]["\d])/.test(uncommented);
  if (isJson && uncommented !== text) notes.notes.push('Passed over the lines that are comments.');
  return isJson ? jsonSheet(uncommented, notes) : delimitedSheet(text, options, notes);
}
