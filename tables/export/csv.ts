import type { Entry, Quota, RunningEntry } from '../table/entry.js';
import type { Table } from '../table/table.js';
import { panelsOf } from './panels.js';
import { runningRows } from './show.js';

/** Clusters that are all alike count as the smaller. */
function poolCells({ power, quotas }: RunningEntry, pools: readonly string[]): number[] {
  if (power === undefined || quotas === undefined) return [];
  const drawn = (quota: Quota | undefined): number[] =>
    pools.map((pool) => (quota && Object.hasOwn(quota.modules, pool) ? quota.modules[pool] : 0));
  return [power, ...quotas.flatMap((own) => [...drawn(own.at(-2)), ...drawn(own.at(-1))])];
}

/** One line for each entry, or each band of a goal. The byte-order mark makes spreadsheets read names as UTF-8. */
export function* exportCsv(table: Table): Generator<string> {
  const { classes, missionTime } = table.model;
  const start = table.kind.horizon.show(missionTime).remaining ?? '';
  // Names appear only here, and behind a prefix, so no cell can start a formula. Quotes keep each in its cell,
  // but a spreadsheet set to semicolons splits inside them, so what follows a separator is disarmed too.
  const heading = (text: string): string => `"${text.replaceAll('"', '""').replace(/([,;][ "]*)([=+\-@])/g, "$1'$2")}"`;
  const symbols = table.strategy.shape.hasAnySizes ? ['n', 'r', 'sizes'] : ['n', 'r'];
  const pools = table.poolRows?.names ?? [];
  const draws = classes.flatMap(({ name }) =>
    ['larger', 'smaller'].flatMap((size) => pools.map((pool) => `${size} ${name} from ${pool}`)),
  );
  const counts = [
    ...symbols.flatMap((symbol) => classes.map(({ name }) => heading(`${symbol} ${name}`))),
    ...(table.poolRows ? ['power', ...draws.map(heading)] : []),
  ];
  const rowColumns = ['m', ...pools.map((pool) => heading(`m ${pool}`))];
  const mark = /[^ -~]/.test(counts.join()) ? '\ufeff' : '';
  const bandColumns = table.goalMap ? 'band,earnedAtFrom,earnedAtTo,settled,' : '';
  const figuresOf = (entry: Entry): (number | string)[] =>
    entry.lost
      ? [1, '', '', ...counts.map(() => '')]
      : [
          0,
          entry.rewardRate,
          entry.crashProbability,
          ...entry.n,
          ...entry.r,
          ...(entry.sizes ?? []).map((sizes) => sizes.join(' ')),
          ...poolCells(entry, pools),
        ];
  yield `${mark}${rowColumns.join()},j,from,to,${bandColumns}lost,rewardRate,crashProbability,${counts.join()}\r\n`;
  for (const { m, pools: healthy = {}, entries } of runningRows(table)) {
    const lines = table.goalMap
      ? panelsOf(table, m).flatMap(({ from, to, bands }) =>
          bands.map(({ j, earnedAtFrom, earnedAtTo, settled }, k) => {
            return [m, j, from, to, k + 1, earnedAtFrom, earnedAtTo, Number(settled), ...figuresOf(entries[j - 1])];
          }),
        )
      : entries.map((entry, k) => [
          m,
          ...Object.values(healthy),
          k + 1,
          entry.from,
          entries[k + 1]?.from ?? start,
          ...figuresOf(entry),
        ]);
    yield lines.map((cells) => `${cells.join()}\r\n`).join('');
  }
}
