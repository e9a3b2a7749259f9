/** Which column is which, by the names that people give them. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { timeUnitNamed } from '../../tables/io/time.js';
import { FIELDS, type Field, type ReadOptions } from './log.js';
import { wordsOf } from './times.js';

/** For each field, from the surest names to the least sure. Names are compared without case, spaces or a unit. */
const NAMES: Record<string, RegExp[]> = {
  module: [
    /^module(id|name)?$/,
    /^(node|host|server|machine|device|board|unit|component|instance|asset|computer)(id|name)?$/,
    /^(id|name|serial(number|no)?|source)$/,
  ],
  event: [/^event$/, /^(event(type|name|kind)|action)$/, /^(type|status|state|what|transition|change)$/, /^kind$/],
  remaining: [/^(mission)?(time)?(remaining|left)(mission)?(time|lifetime)?$/],
  elapsed: [/^(mission)?(time)?elapsed(time)?$/, /^met$/],
  time: [
    /^time$/,
    /^(event)?(timestamp|datetime|time|ts|epoch|unixtime)$/,
    /^(eventdate|date|when|at|t|stamp|(occurred|created|logged)(at)?)$/,
  ],
  down: [
    /^down$/,
    /^(down(at|since|from)|wentdown|(fault|outage|failure|down)(start|begin)(time)?|failedat)$/,
    /^(downtime|(start|started|begin)(at|time|date)?|from|failed)$/,
  ],
  up: [
    /^up$/,
    /^(up(at|again)|backup|(fault|outage|failure|down)end(time)?|(restored|repaired|recovered|resolved)(at)?)$/,
    /^(uptime|(end|ended|stop)(at|time|date)?|to|until)$/,
  ],
  lifetime: [/^(life(time)?|ttf|timetofailure)$/, /^(duration|age|(run|operating|poweron|service)(time)?|)$/],
  status: [/^(status|failed|failure|censored|suspended|cens)$/, /^(event|state|outcome|observed)$/],
};

export function plainName(name: string): string {
  const words = wordsOf(name);
  const kept = words.filter((word) => !timeUnitNamed(word) && !/^(utc|gmt|in|iso|unix|us|ns)$/.test(word));
  // A column that is named only for a unit, such as `hours`, holds lifetimes.
  return kept.length > 0 || words.some((word) => word.length > 1 && timeUnitNamed(word)) ? kept.join('') : '?';
}

/** How many fields a row would name if it were the header. */
export function fieldsNamedBy(cells: readonly string[], given: ReadOptions['columns'] = {}): number {
  const wanted = Object.values(given).map((name) => name.trim().toLowerCase());
  const patterns = Object.values(NAMES).flat();
  const isField = (cell: string): boolean =>
    wanted.includes(cell.toLowerCase()) ||
    (cell.length < 64 && patterns.some((pattern) => pattern.test(plainName(cell))));
  return cells.filter(isField).length;
}

export class Columns {
  readonly names: readonly string[];
  readonly #given = new Map<Field, number>();

  constructor(names: readonly string[], given: ReadOptions['columns'] = {}) {
    this.names = names;
    for (const [field, name] of Object.entries(given) as [Field, string][]) {
      if (!FIELDS.includes(field))
        throw new InputError(`--column knows no field ${quote(field)}. Use one of: ${FIELDS.join(', ')}.`);
      const index = [names.indexOf(name), names.findIndex((n) => n.toLowerCase() === name.trim().toLowerCase())].find(
        (i) => i >= 0,
      );
      if (index === undefined)
        throw new InputError(`--column names ${quote(name)}, which is not there. ${this.#listing}`);
      this.#given.set(field, index);
    }
  }

  isGiven(field: Field): boolean {
    return this.#given.has(field);
  }

  /** The columns with the surest name for a field, among those whose content `fits`. */
  candidates(field: Field, fits: (index: number) => boolean = () => true): number[] {
    const given = this.#given.get(field);
    if (given !== undefined) return [given];
    const taken = new Set(this.#given.values());
    const matches = (pattern: RegExp): number[] =>
      this.names.flatMap((name, index) =>
        !taken.has(index) && pattern.test(plainName(name)) && fits(index) ? [index] : [],
      );
    return NAMES[field].map(matches).find((found) => found.length > 0) ?? [];
  }

  find(field: Field, fits?: (index: number) => boolean): number | undefined {
    const found = this.candidates(field, fits);
    if (found.length <= 1) return found[0];
    const names = found.map((index) => quote(this.names[index])).join(' or ');
    throw new InputError(`the ${field} could be in the column ${names}. Give --column ${field}=NAME.`);
  }

  missing(what: string, ...fields: Field[]): InputError {
    const flags = fields.map((field) => `--column ${field}=NAME`).join(' or ');
    return new InputError(`no column is known to hold ${what}. Give ${flags}. ${this.#listing}`);
  }

  describe(fields: Partial<Record<string, number>>): string {
    const read = Object.entries(fields).flatMap(([field, i]) =>
      i === undefined ? [] : `${field} = ${quote(this.names[i])}`,
    );
    return `Columns: ${read.join(', ')}.`;
  }

  get #listing(): string {
    return `The columns are: ${this.names.slice(0, 30).map(quote).join(', ')}.`;
  }
}
