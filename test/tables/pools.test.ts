/** Models and tables with pools, as files and through the commands. */
import { readFileSync } from 'node:fs';
import { decode } from '@msgpack/msgpack';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { exportCsv } from '../../tables/export/csv.js';
import { showJson, showText } from '../../tables/export/show.js';
import { decodeTable, encodeTable, parseModel } from '../../tables/index.js';
import { readPoolCounts } from '../../tables/pools/pool-counts.js';
import { STRICT_C } from '../support/c.js';
import { paper, paperTable, vectorModel } from '../support/models.js';
import { observatory, poolTable, rowsOf } from '../support/pools.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const yaml = readFileSync('examples/observatory.yaml', 'utf8');
const FIXTURE = 'test/fixtures/table-v5.table';

test('pools keep their order, and take ids as a range, a list or a count', () => {
  const model = parseModel(yaml.replace('"gpu[1-4]"', '4').replace('"mcu[1-4]"', '[mcu1, mcu2, mcu3, mcu4]'));
  expect(model).toEqual(observatory);
  expect([Object.keys(model.pools), model.modules.length, model.pools.gpu.failureRate]).toEqual([
    ['gpu', 'arm', 'mcu'],
    14,
    0.0002,
  ]);
});

test.each([
  ['runsOn: [gpu]', 'runsOn: []', /line 26.*no pool can run "inference"/],
  ['runsOn: [gpu]', 'runsOn: [gpus]', /no pool "gpus".*"gpu"/],
  ['powerBudget: 26', 'powerBudget: 6', /6 is too small in phase "reserve".*at least 6\.5/],
  ['powerBudget: 160', 'powerBudget: 1', /powerBudget: 1 is too small in phase "full-battery"/],
  ['"mcu[1-4]"', '[mcu1, arm6]', /"arm6" is in the pool "arm" too/],
  [
    'minClusters: 1\n    reward: [2, 3]',
    'minClusters: 7\n    reward: [1, 2, 3, 4, 5, 6, 7]',
    /"acquisition" need 7 modules.*only 6 in "arm"/,
  ],
  [', mtbf: 50000h', '', /pools\.mcu: give a failureRate or an mtbf/],
  ['dormancy: 0.1 } #', 'dormancy: 1.5 } #', /dormancy/],
  ['  mcu: {', '  "a=b": {', /cannot hold , or =/],
  ['"gpu[1-4]"', '"gpu[1-200]"', /201 × 7 × 5 = 7035 rows.*limit is 5000/],
  ['name: observatory', 'modules: 14', /modules: remove this key/],
  ['name: observatory', 'goal: { atLeast: 5 }', /goal: remove this key: pools do not support/],
  ['name: observatory', 'clusterSizes: any', /clusterSizes: remove this key: pools do not support/],
  ['name: observatory', 'crashBasis: cluster', /crashBasis: remove this key: pools do not support/],
  ['name: observatory', 'crashOffset: 0.1', /crashOffset: remove this key: pools do not support/],
])('%s changed to %s is refused, with the cause', (from, to, message) => {
  expect(yaml).toContain(from);
  expect(() => parseModel(yaml.replace(from, to))).toThrow(message);
});

test.each([{ powerBudget: 5 }, { classes: [{ ...paper.classes[0], runsOn: ['a'] }] }])('%j needs pools', (keys) => {
  expect(() => plan({ ...paper, ...keys })).toThrow(/this key needs "pools"/);
});

test('a version 5 table opens, and is written back as it was', () => {
  const file = readFileSync(FIXTURE);
  const table = decodeTable(file);
  expect(decode(file).version).toBe(5);
  expect(table.summary.expectedReward + 5000 * table.summary.survival).toBeCloseTo(24_388.710_31, 3);
  expect(table.lookup({ gpu: 3, arm: 4, mcu: 1 }, 4000)).toMatchObject({
    m: 8,
    pools: { gpu: 3, arm: 4, mcu: 1 },
    quotas: [
      [{ size: 1, count: 1, modules: { mcu: 1 } }],
      expect.anything(),
      [{ size: 1, count: 3, modules: { gpu: 3 } }],
      expect.anything(),
    ],
  });
  expect(file.equals(encodeTable(table))).toBe(true);
});

test("a table's own model plans to the same table", () => {
  const table = plan(vectorModel('pools/cold-spares'));
  for (const copy of [table.model, { ...table.model }, parseModel(JSON.stringify(table.model))])
    expect(encodeTable(plan(copy))).toEqual(encodeTable(table));
});

test.each([
  ['9', /needs a healthy count for each of its pools: gpu, arm, mcu\. .*--modules gpu=3,arm=4,mcu=2$/],
  ['gpu=3,arm=4', /"mcu" needs a whole number from 0 to 2/],
  ['gpu=4,arm=4,mcu=2', /"gpu" needs a whole number from 0 to 3, not 4/],
  ['gpu=1,gpu=2', /"gpu" is given twice/],
  ['gpu=1,cpu=2', /no pool "cpu"/],
  ['gpu=1.5', /is not a pool's name, = and a whole number/],
])('--modules %s is refused', (text, message) => {
  expect(() => readPoolCounts(text, poolTable.poolRows)).toThrow(message);
});

test(
  'lookup takes the pools in any order, and a plain table says that it has none',
  sandboxed(async (box) => {
    const [pooled, plain] = [box.writeTable(poolTable), box.writeTable(paperTable, 'plain.table')];
    const asked = ['--modules', 'mcu=2, gpu=1,arm=3', '--remaining', 1500];
    expect(await box.json('lookup', pooled, ...asked)).toEqual(poolTable.lookup({ gpu: 1, arm: 3, mcu: 2 }, 1500));
    expect((await box.regroup('lookup', pooled, ...asked)).stdout).toMatch(
      /^m +gpu +arm +mcu +j.*power.*\n6 +1 +3 +2 .*\(mcu=2\)/,
    );
    expect(await box.regroup('lookup', plain, ...asked)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('has no pools'),
    });
  }),
);

test('show and CSV hold every entry of every row that ever runs', () => {
  const rows = rowsOf(poolTable.model)
    .map((pools) => ({ pools, entries: poolTable.row(pools) }))
    .filter(({ entries }) => entries.some(({ lost }) => !lost));
  const shown = JSON.parse([...showJson(poolTable)].join(''));
  expect(new Set(shown.rows.map(({ m, ...row }) => row))).toEqual(new Set(rows));
  expect(shown.rows.map(({ m }) => m)).toEqual(shown.rows.map(({ m }) => m).sort());
  const count = rows.flatMap(({ entries }) => entries).length;
  expect([...showText(poolTable)].join('').match(/^\d +\d +\d +\d +\d+ /gm)).toHaveLength(count);

  const lines = parse([...exportCsv(poolTable)].join(''), { columns: true, cast: true });
  expect(lines).toHaveLength(count);
  for (const line of lines) {
    const { power, quotas } = poolTable.lookup({ gpu: line['m gpu'], arm: line['m arm'], mcu: line['m mcu'] }, line.to);
    const [smaller, larger] = quotas[1].toReversed().map(({ modules }) => modules.arm);
    expect(line).toMatchObject({
      power,
      'larger acquisition from arm': larger ?? 0,
      'smaller acquisition from arm': smaller,
    });
  }
});

const PROGRAM = `
#include <stdio.h>
#include "table.h"
int main(void) {
  FILE *questions = fopen("questions", "r");
  unsigned healthy[REGROUP_POOLS], k;
  double remaining;
  regroup_entry entry;
  for (k = 0; regroup_pool_name(k); k++) printf("%s\\n", regroup_pool_name(k));
  while (fscanf(questions, "%lf", &remaining) == 1) {
    int found;
    for (k = 0; k < REGROUP_POOLS; k++) if (fscanf(questions, "%u", &healthy[k]) != 1) return 1;
    found = regroup_lookup(healthy, remaining, &entry);
    printf("%d", found);
    if (found >= 0) printf(" %d %.17g", (int)entry.j, entry.from);
    for (int i = 0; found > 0 && i < REGROUP_CLASSES; i++) {
      printf(" %d %d", entry.n[i], entry.r[i]);
      for (k = 0; k < REGROUP_POOLS; k++) printf(" %d %d", entry.larger[i][k], entry.smaller[i][k]);
    }
    printf("\\n");
  }
  return 0;
}`;

const hostile = {
  ...vectorModel('pools/endless'),
  pools: {
    '*/ "é\\': { modules: ['a', 'b', 'c'], failureRate: 0.002 },
    constructor: { modules: 4, failureRate: 0.0005 },
  },
};
hostile.classes = hostile.classes.map(({ runsOn, ...own }) => own);

test.for([
  ['budgets', () => poolTable],
  ['a service with hostile names', () => plan(hostile)],
])(
  'the C header answers as lookup does, in every row and around every switch time: %s',
  needs('cc', 'avr'),
  ([, tableOf]) =>
    withSandbox(async (box) => {
      const table = tableOf();
      const names = Object.keys(table.model.pools);
      const questions = rowsOf(table.model).flatMap((pools) =>
        table
          .row(pools)
          .flatMap(({ from }) => [
            from * (1 - 2 ** -52),
            from,
            from * (1 + 2 ** -52),
            Math.min(1e9, table.model.missionTime),
          ])
          .map((remaining) => [remaining, pools]),
      );
      const answers = questions.map(([remaining, pools]) => {
        const { j, from, lost, n, r, quotas } = table.lookup(pools, remaining);
        const drawn = (quota, name) => new Map(Object.entries(quota?.modules ?? {})).get(name) ?? 0;
        const ofClass = (own, i) => [
          n[i],
          r[i],
          ...names.flatMap((name) => [drawn(own.at(-2), name), drawn(own.at(-1), name)]),
        ];
        return String(lost ? [0, j, from] : [1, j, from, ...quotas.flatMap(ofClass)]);
      });
      const outOfRange = [
        [1, names.map((_, k) => 5 * k)],
        [-1, names.map(() => 1)],
      ];
      box.write(
        'questions',
        [...questions, ...outOfRange].map(([time, pools]) => [time, ...Object.values(pools)].join(' ')).join('\n'),
      );
      box.write('main.c', PROGRAM);
      await box.regroup('export', box.writeTable(table), '--format', 'c', '-o', 'table.h');
      for (const [compiler, ...flags] of [
        ['cc', 'main.c', '-o', 'main'],
        ['avr-gcc', '-mmcu=atmega2560', '-c', 'table.h', '-o', 'avr.gch'],
      ])
        expect(await box.spawn(compiler, [...STRICT_C, ...flags]).ended).toMatchObject({ status: 0, stderr: '' });
      const lines = (await box.spawn(box.path('main'), []).ended).stdout.trim().split('\n');
      expect(lines.splice(0, names.length)).toEqual(names);
      expect(lines.map((line) => line.split(' ').map(Number).join())).toEqual([...answers, '-1', '-1']);
    }),
);
