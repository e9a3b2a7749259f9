/** Picks the columns that name a module. There may be several, as a system and a node in it are. */
import { quote } from '../../../tables/io/input-error.js';
import type { Column } from './column.js';
import { Modules } from './modules.js';
import { type ColumnMatch, columnFlag, type Picks } from './picks.js';
import type { SurveyedSheet } from './shape.js';
import type { Survey } from './survey.js';

const stemOf = ({ plain }: Column): string => plain.replace(/(id|name)$/, '');

function countIds(columns: readonly Column[], { sample }: Survey): number {
  return new Set(sample.map((row) => columns.map((column) => column.of(row)).join('\0'))).size;
}

/** Leaves out the rivals that say the same, as a node's id and its name do, or that say nothing. */
function withTrueRivals(best: ColumnMatch, survey: Survey): ColumnMatch {
  const { column, rank } = best;
  const isSame = (rival: Column): boolean =>
    [column, rival].every((one) => countIds([one], survey) === countIds([column, rival], survey));
  const twins = best.rivals.filter(
    (rival) => stemOf(rival) !== '' && stemOf(rival) === stemOf(column) && isSame(rival),
  );
  const isIdle = (rival: Column): boolean =>
    rival.rank('module') < rank &&
    (rival.values.length < 2 || (rival.plain === 'id' && rival.isRowNumbers) || isSame(rival));
  const rivals = best.rivals.filter((rival) => !twins.includes(rival) && !rival.isEmpty && !isIdle(rival));
  const name = twins.find((twin) => twin.rank('module') === rank && twin.plain.endsWith('name'));
  return { ...best, column: name ?? column, rivals };
}

/** Undefined if no column is known to name them. With `isLabel`, a doubt between two columns stops nothing. */
export function pickModules(picks: Picks, table: SurveyedSheet, { isLabel = false } = {}): Modules | undefined {
  const { survey, ids, options } = table;
  const given = picks.given.get('module');
  if (given && given.length !== 1) {
    for (const column of given) picks.use('module', column);
    return new Modules(given, table);
  }
  const best = picks.peek('module');
  if (best === undefined) return undefined;
  const candidate = isLabel ? { ...best, rivals: [] } : withTrueRivals(best, survey);
  const { column } = candidate;
  const groups = picks.free.filter(
    (group) => group.rank('group') > 0 && group.values.length > 1 && survey.splits(column, group),
  );
  const all = [...groups, column];
  // The ids may be whole as they are: the table's own, or all that --modules has room for.
  const isWhole = (): boolean =>
    column.values.every((id) => ids.isListed(id)) ||
    countIds(all, survey) > (options.modules ?? Number.POSITIVE_INFINITY);
  const isJoined = groups.length > 0 && !given && !isWhole();
  for (const group of isJoined ? groups : []) picks.use('module', group);
  picks.take(candidate);
  if (groups.length === 0) return new Modules(all, table);
  const fact = `The same ${quote(column.name)} comes with more than one ${groups.map(({ name }) => quote(name)).join(' and ')}`;
  const guess = isJoined
    ? `so they name a module together. If not, give ${columnFlag('module', column)}`
    : `and is taken for one module. If it is not, give ${columnFlag('module', ...all)}, or --where`;
  return new Modules(isJoined ? all : [column], table, `${fact}, ${guess}.`);
}
