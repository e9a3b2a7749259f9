/** Which module a row is about. Its name may be spread over several columns, as a system and a node in it are. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import type { Row } from '../rows/row.js';
import { isTotal } from '../rows/totals.js';
import { hasDigit, isBlank } from '../values/words.js';
import type { Column } from './column.js';
import { columnFlag, type Picks } from './picks.js';
import type { Table } from './shape.js';

export class Modules {
  /** The one that names the module itself comes last. With none, all rows are about one module. */
  readonly columns: readonly Column[];
  readonly #table: Table;
  readonly #warning: string | undefined;

  private constructor(columns: readonly Column[], table: Table, warning?: string) {
    this.columns = columns;
    this.#table = table;
    this.#warning = warning;
  }

  /** Undefined if no column is known to name them. With `isLabel`, a doubt between two columns stops nothing. */
  static pick(picks: Picks, table: Table, { isLabel = false } = {}): Modules | undefined {
    const { survey } = table;
    const given = picks.given.get('module');
    const best = picks.peek('module');
    if (given && given.length !== 1)
      return new Modules(
        given.map((column) => picks.use('module', column)),
        table,
      );
    if (best === undefined) return undefined;
    const { column } = best;
    // A node's id and its name say the same. An id that only numbers the rows says nothing.
    const stem = ({ plain }: Column): string => plain.replace(/(id|name)$/, '');
    const isSame = (rival: Column): boolean =>
      (stem(rival) === stem(column) || rival.rank('module') < best.rank) &&
      !survey.splits(column, rival) &&
      !survey.splits(rival, column);
    const rivals = isLabel
      ? []
      : best.rivals.filter(
          (rival) =>
            !rival.isEmpty &&
            (rival.values.length > 1 || rival.rank('module') === best.rank) &&
            !isSame(rival) &&
            !(rival.plain === 'id' && rival.rank('module') < best.rank && rival.isRowNumbers),
        );
    const twin = best.rivals.find(
      (rival) => rival.plain === `${stem(column)}name` && rival.plain !== 'name' && isSame(rival),
    );
    const own = twin ?? column;

    const groups = picks.free.filter(
      (group) => group.rank('group') > 0 && group.values.length > 1 && survey.splits(own, group),
    );
    const names = groups.map(({ name }) => quote(name)).join(' and ');
    const isJoined = !given && groups.length > 0 && !own.values.every((id) => table.ids.isListed(id));
    if (isJoined) for (const group of groups) picks.use('module', group);
    picks.take({ ...best, column: own, rivals: rivals.filter((rival) => rival !== own) });
    if (groups.length === 0) return new Modules([own], table);
    const fact = `The same ${quote(own.name)} comes with more than one ${names}`;
    return isJoined
      ? new Modules(
          [...groups, own],
          table,
          `${fact}, so they name a module together. If not, give ${columnFlag('module', own)}.`,
        )
      : new Modules(
          [own],
          table,
          `${fact}, and is taken for one module. If it is not, give ${columnFlag('module', ...groups, own)}.`,
        );
  }

  /** Empty if the row names none. */
  of(row: Row): string {
    const { columns } = this;
    if (columns.length === 0) return 'all';
    const id = columns[columns.length - 1].of(row);
    if (id.length <= 4 && isBlank(id) && !this.#table.ids.isListed(id)) return '';
    if (columns.length === 1) return id;
    // A dash joins the parts, so one inside any but the last is doubled.
    return columns.map((column, c) => (c < columns.length - 1 ? column.of(row).replaceAll('-', '--') : id)).join('-');
  }

  /** Each row that names a module, with its id. `time` is a column that a footer leaves without digits. */
  *rows(time: Column): Generator<[Row, string]> {
    const { survey, notes, ids } = this.#table;
    this.announce();
    let unnamed = 0;
    for (const row of survey.rows()) {
      const id = this.of(row);
      if (isTotal(row, false) && isTotal(row, hasDigit(time.of(row))) && !ids.isListed(id))
        notes.skip('totals', row.place);
      else if (id !== '') yield [row, id];
      else if (++unnamed < survey.rowCount) notes.skip('rows with no module', row.place);
      else
        throw new InputError(
          `no row names a module in ${quote(this.columns.at(-1)?.name)}. Give --column module=NAME.`,
        );
    }
  }

  /** Whether several modules have rows for the same times, again and again, as they do when polled. */
  areHeardTogether(time: Column): boolean {
    const [first, ...others] = this.sampled().map((rows) => rows.map((row) => time.of(row)));
    const times = new Set(first);
    return (
      times.size > 2 && others.some((its) => its.filter((cell) => times.has(cell)).length > Math.max(2, its.length / 2))
    );
  }

  /** The rows of each module among the first of the table, without copies. */
  sampled(): Row[][] {
    const byModule = new Map<string, Row[]>();
    const isCopy = this.#table.survey.copies.finder();
    for (const row of this.#table.survey.sample) {
      const id = this.of(row);
      if (id !== '' && !isCopy(row)) byModule.get(id)?.push(row) ?? byModule.set(id, [row]);
    }
    return [...byModule.values()];
  }

  /** Says what was guessed. For the reading that is chosen. */
  announce(): void {
    const { warnings } = this.#table.notes;
    if (this.#warning) warnings.push(this.#warning);
    const cut = this.columns.at(-1)?.values.find((id) => /^.{6,}\w\+$/.test(id));
    if (cut) warnings.push(`${quote(cut)} seems cut short, and may stand for several modules. With sacctmgr, give -P.`);
  }
}
