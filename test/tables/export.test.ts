import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { paper, vectorModel } from '../support/models.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';
import { tools } from '../support/tools.js';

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
  int m;
  double remaining;
  while (fscanf(questions, "%d %lf", &m, &remaining) == 2) {
    regroup_entry entry;
    int found = regroup_lookup(m, remaining, &entry);
    printf("%d", found);
    if (found >= 0) printf(" %d", (int)entry.j);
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

test.skipIf(!tools.cc).each([
  ['hostile names', hostile],
  ['phases', vectorModel('phases')],
  ['forty modules', vectorModel('forty-modules')],
  ['any sizes', { ...vectorModel('forty-modules'), clusterSizes: 'any' }],
  ['any sizes and phases', { ...vectorModel('phases'), clusterSizes: 'any' }],
])('the C header answers as we do, at and around every switch time: %s', (_, model) =>
  withSandbox(async (box) => {
    const table = plan(model);
    const questions = [];
    for (let m = 0; m <= table.moduleIds.length; m++) {
      const times = table.row(m).flatMap(({ from }) => [from * (1 - 2 ** -52), from, from * (1 + 2 ** -52)]);
      for (const remaining of [...times, model.missionTime]) questions.push([m, remaining]);
    }
    const answers = questions.map(([m, remaining]) => {
      const { j, lost, n, r, sizes = [] } = table.lookup(m, remaining);
      return (lost ? [0, j] : [1, j, ...n.flatMap((count, i) => [count, r[i]]), ...sizes.flat()]).join(' ');
    });
    box.write('questions', [...questions, [9999, 1], [3, -1], [3, 'nan']].map((pair) => pair.join(' ')).join('\n'));
    box.write('main.c', PROGRAM);
    await box.regroup('export', box.writeTable(table), '--format', 'c', '-o', 'table.h');
    const flags = ['-std=c99', '-pedantic', '-Wall', '-Wextra', '-Werror', `-DCLASSES=${model.classes.length}`];
    expect(await box.spawn(tools.cc, [...flags, 'main.c', '-o', 'main']).ended).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect((await box.spawn(box.path('main'), []).ended).stdout.trim().split('\n')).toEqual([
      ...answers,
      '-1',
      '-1',
      '-1',
    ]);
  }),
);
