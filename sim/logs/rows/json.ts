/** JSON lines, JSON arrays and the answers of Prometheus, as rows. A nested key becomes a column like `host.name`. */
import { InputError, quote, within } from '../../../tables/io/input-error.js';
import { LIMITS } from '../../../tables/io/limits.js';
import { firstFew, Notes } from '../notes.js';
import { type Item, ListCutter, parseJson } from './json-lists.js';
import { Row, type Sheet, type Text } from './row.js';
import { linesOf } from './text.js';

type Found = [record: unknown, noun: 'line' | 'item', number: number];

const COMMENT = /^(#|\/\/|```)/;
const MOST_NESTING = 3;

const isContent = (line: string): boolean => line.trim() !== '' && !COMMENT.test(line);
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function isJson(head: readonly string[]): boolean {
  return /^\s*(\{|\[\s*[{\]["])/.test(head.filter(isContent).slice(0, 2).join(''));
}

function* jsonLines(pieces: Iterable<string>, notes: Notes): Generator<Found> {
  let number = 0;
  let unreadable: number | undefined;
  for (const lines of linesOf(pieces)) {
    for (const line of lines) {
      if (unreadable !== undefined) throw new InputError(`line ${unreadable}: not valid JSON.`);
      number++;
      if (!isContent(line)) continue;
      let record: unknown;
      try {
        record = parseJson(line.trim());
      } catch {
        unreadable = number;
        continue;
      }
      yield [record, 'line', number];
    }
  }
  // A log that is still being written ends in the middle of a line.
  if (unreadable !== undefined) notes.skip('unfinished last line', `line ${unreadable}`);
}

/** Returns the document without its items. */
function* itemsOf(pieces: Iterable<string>): Generator<Item, unknown> {
  const cutter = new ListCutter();
  const uncommented = (text: string): string => text.replace(/\n(#|\/\/|```).*/g, '\n');
  let rest = '\n';
  for (const piece of pieces) {
    // A line is held back until it is whole, unless it is too long to be a comment.
    const end = piece.includes('\n') ? piece.lastIndexOf('\n') : piece.length;
    yield* cutter.cut(uncommented(rest + piece.slice(0, end)));
    rest = piece.slice(end);
  }
  yield* cutter.cut(uncommented(rest));
  return cutter.finish();
}

/** The records are the items of the outermost list, or else the document is the only one. */
function documentReader(text: Text): (pieces: Iterable<string>) => Iterable<Found> {
  const lists = new Map<number, Set<string>>();
  const items = itemsOf(text(new Notes()));
  let next = items.next();
  for (; !next.done && next.value.depth > 0; next = items.next())
    lists.set(next.value.depth, (lists.get(next.value.depth) ?? new Set<string>()).add(next.value.list));
  if (next.done && lists.size === 0) {
    const records = Array.isArray(next.value) ? next.value : [next.value];
    return () => records.map((record, k): Found => [record, 'item', k + 1]);
  }
  const depth = next.done ? Math.min(...lists.keys()) : 0;
  const keys = [...(lists.get(depth) ?? [])];
  if (keys.length > 1)
    throw new InputError(`the JSON holds several lists of records: ${firstFew(keys.map(quote))}. Keep one.`);
  return function* (pieces) {
    let number = 0;
    for (const item of itemsOf(pieces))
      if (item.depth === depth) yield [within(`item ${++number}`, () => parseJson(item.text)), 'item', number];
  };
}

/** A series of a Prometheus range query stands for a record for each of its values. Any other record, for itself. */
function pointsOf(record: Record<string, unknown>, names: readonly string[]): Record<string, unknown>[] {
  const { metric, values } = record;
  if (!isObject(metric) || !Array.isArray(values)) return [record];
  // The metric `up` says what its 1 means. All series share the column that the first one names.
  const name = (names.length === 0 ? metric.__name__ === 'up' : names.includes('up')) ? 'up' : 'value';
  return values.map((point) => ({ ...metric, time: point?.[0], [name]: point?.[1] }));
}

class Keys {
  readonly names: string[] = [];
  readonly #columns = new Map<string, number>();

  /** Puts the record's values into `cells`. */
  spread(record: Record<string, unknown>, cells: string[] = [], prefix = '', depth = 1): string[] {
    for (const key of Object.keys(record)) {
      const value = record[key];
      if (typeof value !== 'object' || value === null) cells[this.#columnOf(prefix + key)] = String(value ?? '').trim();
      else if (isObject(value) && depth < MOST_NESTING) this.spread(value, cells, `${prefix}${key}.`, depth + 1);
    }
    return cells;
  }

  #columnOf(key: string): number {
    const known = this.#columns.get(key);
    if (known !== undefined) return known;
    if (this.#columns.size >= LIMITS.logColumns)
      throw new InputError(`more than ${LIMITS.logColumns} keys, the limit.`);
    const folded = key.trim().toLowerCase();
    const column = this.#columns.get(folded) ?? this.names.push(key.trim()) - 1;
    this.#columns.set(key, column).set(folded, column);
    return column;
  }
}

export function jsonSheet(text: Text, head: readonly string[], notes: Notes): Sheet {
  const [first, second] = head.filter(isContent);
  const isLines = second !== undefined && /^\s*\{.*\}\s*$/.test(first) && !/^\s*[,}]/.test(second);
  notes.notes.push(isLines ? 'JSON lines.' : 'A JSON array.');
  if (head.some((line) => COMMENT.test(line))) notes.notes.push('Passed over the lines that are comments.');
  const recordsOf = isLines ? jsonLines : documentReader(text);
  const keys = new Keys();
  return {
    names: keys.names,
    usualMark: '.',
    *batches(notesOfPass) {
      for (const [record, noun, number] of recordsOf(text(notesOfPass), notesOfPass)) {
        if (!isObject(record))
          throw new InputError(
            `${noun} ${number}: not a JSON object. Each record needs keys, such as "module" and "event".`,
          );
        yield pointsOf(record, keys.names).map((point) => new Row(keys.spread(point), noun, number));
      }
    },
  };
}
