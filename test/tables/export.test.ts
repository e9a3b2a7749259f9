import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { exportC } from '../../tables/export/c.js';
import { goalPicture } from '../../tables/export/goal-picture.js';
import { STRICT_C } from '../support/c.js';
import { pointsOf } from '../support/goals.js';
import { goalTable, paper, paperTable, serviceTable, vectorModel } from '../support/models.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const NAMES = ['=HYPERLINK("x"),1', '*/ #error ??/ \\', '@é"\u2028+1'];
const hostile = {
  ...paper,
  name: '*/ oops /* \\',
  classes: paper.classes.map((taskClass, i) => ({ ...taskClass, name: NAMES[i] })),
};

test(
  'CSV holds every entry, and no cell that a spreadsheet would run',
  sandboxed(async (box) => {
    const table = plan(hostile);
    const [heading, ...rows] = parse((await box.regroup('export', box.writeTable(table), '--format', 'csv')).stdout, {
      bom: true,
    });
    expect([heading, ...rows].flat().filter((cell) => /^[=+\-@\t\r]/.test(cell))).toEqual([]);
    for (const name of NAMES) expect(heading.some((cell) => cell.includes(name))).toBe(true);
    const times = rows
      .filter((row) => row[heading.indexOf('m')] === '12')
      .map((row) => Number(row[heading.indexOf('from')]));
    expect(times).toEqual(table.row(12).map(({ from }) => from));
  }),
);

const PROGRAM = `
#include <stdio.h>
#include "table.h"
int main(void) {
  FILE *questions = fopen("questions", "r");
  unsigned m;
  double remaining, earned;
  while (fscanf(questions, "%u %lf %lf", &m, &remaining, &earned) == 3) {
    regroup_entry entry;
#ifdef REGROUP_SPANS
    int found = regroup_lookup(m, remaining, earned, &entry);
#else
    int found = regroup_lookup(m, remaining, &entry);
#endif
    printf("%d", found);
    if (found >= 0) printf(" %d %.17g", (int)entry.j, entry.from);
#ifdef REGROUP_SPANS
    if (found > 0) printf(" %.17g", entry.reward_rate);
#endif
    for (int i = 0; found > 0 && i < CLASSES; i++) printf(" %d %d", (int)entry.n[i], (int)entry.r[i]);
#ifdef REGROUP_LARGEST_CLUSTER
    for (int i = 0, at = 0; found > 0 && i < CLASSES; i++) {
      for (int k = 0; k < entry.n[i]; k++) printf(" %d", (int)entry.sizes[at++]);
    }
#endif
    printf("\\n");
  }
  return 0;
}`;

async function expectSameInC(box, table, questions, outOfRange) {
  const answers = questions.map((question) => {
    const { j, from, lost, rewardRate, n, r, sizes = [] } = table.lookup(...question);
    if (lost) return [0, j, from];
    return [
      1,
      j,
      from,
      ...(table.model.goal ? [rewardRate] : []),
      ...n.flatMap((count, i) => [count, r[i]]),
      ...sizes.flat(),
    ];
  });
  box.write('questions', [...questions, ...outOfRange].map((question) => question.join(' ')).join('\n'));
  box.write('main.c', PROGRAM);
  await box.regroup('export', box.writeTable(table), '--format', 'c', '-o', 'table.h');
  const flags = [...STRICT_C, `-DCLASSES=${table.model.classes.length}`];
  expect(await box.spawn('cc', [...flags, 'main.c', '-o', 'main']).ended).toMatchObject({ status: 0, stderr: '' });
  const lines = (await box.spawn(box.path('main'), []).ended).stdout.trim().split('\n');
  expect(lines.map((line) => line.split(' ').map(Number).join())).toEqual([
    ...answers.map(String),
    ...outOfRange.map(() => '-1'),
  ]);
}

test.each([
  ['hostile names', hostile],
  ['phases', vectorModel('phases')],
  ['forty modules', vectorModel('forty-modules')],
  ['any sizes', { ...vectorModel('forty-modules'), clusterSizes: 'any' }],
  ['any sizes and phases', { ...vectorModel('phases'), clusterSizes: 'any' }],
])('the C header answers as we do, at and around every switch time: %s', needs('cc'), (_, model) =>
  withSandbox(async (box) => {
    const table = plan(model);
    const questions = [];
    for (let m = 0; m <= table.moduleIds.length; m++) {
      const times = table.row(m).flatMap(({ from }) => [from * (1 - 2 ** -52), from, from * (1 + 2 ** -52)]);
      for (const remaining of [...times, model.missionTime]) questions.push([m, remaining, 0]);
    }
    await expectSameInC(box, table, questions, [
      [9999, 1, 0],
      [3, -1, 0],
      [3, 'nan', 0],
    ]);
  }),
);

test(
  'the C header of a continuous model serves the same firmware, at any remaining time',
  needs('cc'),
  sandboxed((box) => {
    const questions = [0, 1, 4, 6].flatMap((m) => [0, 1e300].map((remaining) => [m, remaining, 0]));
    return expectSameInC(box, serviceTable, questions, [[7, 0, 0]]);
  }),
);

test.each([
  ['a mission', () => paperTable],
  ['a continuous model', () => serviceTable],
  ['any sizes', () => plan({ ...paper, modules: 6, clusterSizes: 'any' })],
])('the C header compiles with no warning for AVR, with its short int and double: %s', needs('avr'), (_, tableOf) =>
  withSandbox(async (box) => {
    box.write('table.c', [...exportC(tableOf())].join(''));
    const compiled = await box.spawn('avr-gcc', [...STRICT_C, '-mmcu=atmega328p', '-c', 'table.c']).ended;
    expect(compiled).toMatchObject({ status: 0, stderr: '' });
  }),
);

test(
  'a continuous table is shown, looked up and exported with no times',
  sandboxed(async (box) => {
    const table = box.writeTable(serviceTable);
    const [shown, entry, csv] = await Promise.all([
      box.regroup('show', table),
      box.json('lookup', table, '--modules', 6),
      box.regroup('export', table, '--format', 'csv'),
    ]);
    expect(shown.stdout).toMatch(
      /^Average reward +2\.33432088 per h\nTime in service +99\.19%\n[\s\S]*\n6 +3 +3 +2\.7 /,
    );
    expect(entry).toMatchObject({ m: 6, j: 1, n: [3], r: [3] });
    expect(csv.stdout).toContain('\r\n6,1,0,,0,2.7,0.05,3,3\r\n');
    expect(shown.stdout + csv.stdout).not.toMatch(/NaN|Infinity/);
  }),
);

const goalOfSizes = {
  ...vectorModel('phases'),
  modules: 6,
  clusterSizes: 'any',
  goal: { atLeast: 2500, mustSurvive: true },
};

test.each([
  ['a target', () => goalTable],
  ['any sizes and phases', () => plan(goalOfSizes)],
])(
  'the C header of a goal answers as we do, at random points and at their switch times: %s',
  needs('cc'),
  (_, tableOf) =>
    withSandbox(async (box) => {
      const table = tableOf();
      const questions = pointsOf(table, 3000).flatMap(([m, remaining, earned]) => {
        const { from, rewardRate = 0 } = table.lookup(m, remaining, earned);
        return [
          [m, remaining, earned],
          [m, from, earned + rewardRate * (remaining - from)],
        ];
      });
      await expectSameInC(box, table, questions, [
        [9999, 1, 0],
        [3, 1, -1],
        [3, 1, 'nan'],
        [3, 1, 'inf'],
      ]);
    }),
);

test(
  "a goal's CSV gives the entry of the first band whose line is met, and its picture has that entry there",
  sandboxed(async (box) => {
    const { stdout } = await box.regroup('export', box.writeTable(goalTable), '--format', 'csv');
    const bands = parse(stdout, { columns: true, cast: true });
    const pictures = Array.from({ length: 13 }, (_, m) => goalPicture(goalTable, m));
    for (const [m, remaining, earned] of pointsOf(goalTable, 500).filter(([m]) => m >= 3)) {
      const { j, rewardRate, settled } = bands.find(({ from, to, earnedAtFrom, earnedAtTo, ...band }) => {
        const line = earnedAtFrom + ((remaining - from) / (to - from)) * (earnedAtTo - earnedAtFrom);
        return band.m === m && from < remaining && remaining <= to && earned >= line;
      });
      expect(goalTable.lookup(m, remaining, earned)).toMatchObject({ j, rewardRate });
      const shown = pictures[m].regions.filter(({ pieces }) =>
        pieces.some((corners) => isInside(corners, remaining, earned)),
      );
      expect(shown.map(({ label }) => label.split(':')[0])).toEqual([settled ? 'the ordinary table' : `entry ${j}`]);
    }
  }),
);

function isInside(corners, x, y) {
  const edgesAbove = corners.filter(([x1, y1], k) => {
    const [x0, y0] = corners.at(k - 1);
    return x0 < x !== x1 < x && y0 + ((x - x0) / (x1 - x0)) * (y1 - y0) > y;
  });
  return edgesAbove.length % 2 === 1;
}

test('the picture of a payoff with many steps stays small, since the controller draws it', () => {
  const payoff = Array.from({ length: 128 }, (_, k) => [30 * Math.floor(k / 2 + 1), Math.ceil(k / 2)]);
  const table = plan({ ...paper, modules: 5, goal: { payoff } });
  expect(Math.max(...table.goalMap.data.ruleCounts)).toBeGreaterThan(100);
  expect(JSON.stringify(goalPicture(table, 5)).length).toBeLessThan(500_000);
});
