import { getHeapStatistics } from 'node:v8';
import { plan } from '../../dist/planner/index.js';
import { encodeTable, readTable } from '../../dist/tables/index.js';
import { figure } from '../../tables/io/format.js';
import { formatBytes } from '../../tables/io/limits.js';
import { amdahlModel, paper } from '../support/models.js';
import { buildRelease } from '../support/released.js';
import { CLI } from '../support/sandbox.js';
import { median, report, round, timeMs, timeProcess } from './measure.js';

const FLOOR_NAME = '256 × 8 with `repairRate: 0.05` and `--min-survival 0.8`';
const FLOOR_CASE = [{ ...amdahlModel(256, 8), repairRate: 0.05 }, ['--min-survival', 0.8]];

/** The whole command: its time, its memory, and what it says of the table. */
export async function timePlan(box, cli, model, flags = []) {
  const path = box.write('model.json', JSON.stringify(model));
  const run = await timeProcess(box, [cli, 'plan', path, '-o', 'out.table', '--json', ...flags]);
  return { ...run, ...JSON.parse(run.stdout) };
}

function benchLookup(table) {
  const count = 1 << 16;
  const ms = Int32Array.from({ length: count }, () => 1 + Math.floor(Math.random() * table.moduleIds.length));
  const times = Float64Array.from({ length: count }, () => 1000 * Math.random());
  const rows = Array.from({ length: table.moduleIds.length + 1 }, (_, m) =>
    Float64Array.from(table.row(m), ({ from }) => from),
  );
  const sums = [0, 0];
  const search = () => {
    let sum = 0;
    for (let k = 0; k < count; k++) sum += table.indexAt(ms[k], times[k]);
    sums[0] = sum;
  };
  const scan = () => {
    let sum = 0;
    for (let k = 0; k < count; k++) for (let j = 0, row = rows[ms[k]]; j < row.length && row[j] < times[k]; j++) sum++;
    sums[1] = sum;
  };
  const [ns, scanNs] = [search, scan].map((work) => (1e6 * timeMs(work, 30)) / count);
  if (sums[0] !== sums[1]) throw new Error('the search and the scan disagree');
  const heapChange = () => {
    const before = getHeapStatistics().used_heap_size;
    search();
    return Math.abs(getHeapStatistics().used_heap_size - before);
  };
  // A collection of earlier garbage may end during one turn. Lookups that allocate would change the heap in all.
  const bytes = Math.round(median(Array.from({ length: 9 }, heapChange)) / count);
  const name = `Lookup (\`indexAt\`), ${table.entryCount} entries`;
  report(
    name,
    `${round(ns)} ns, ${bytes} B allocated`,
    `linear scan: ${round(scanNs)} ns`,
    '100 ns, 0 B',
    ns <= 100 && bytes === 0,
  );
}

export async function benchPlanner(box) {
  const paperMs = timeMs(() => plan(paper), 200);
  const enumerateMs = timeMs(() => plan(paper, { method: 'enumerate' }), 50);
  report(
    "The paper's example, in process, warm",
    `${round(paperMs)} ms`,
    `enumerate: ${round(enumerateMs)} ms`,
    '5 ms',
    paperMs <= 5,
  );

  const model = amdahlModel(32, 6);
  const [exactMs, slowMs] = [timeMs(() => plan(model), 30), timeMs(() => plan(model, { method: 'enumerate' }), 3, 0)];
  const ratio = slowMs / exactMs;
  report(
    '32 modules × 6 classes, in process, warm',
    `${round(exactMs)} ms, ${round(ratio)} times as fast`,
    `enumerate: ${round(slowMs)} ms`,
    '100 times',
    ratio >= 100,
  );

  const empty = `empty Node: ${(await timeProcess(box, ['-e', ''])).text}`;
  const planned = (modules, classes, ...flags) => timePlan(box, CLI, amdahlModel(modules, classes), flags);
  const runs = [await planned(256, 16), await planned(256, 16), await planned(256, 16)];
  const medium = runs.sort((a, b) => a.seconds - b.seconds)[1];
  report('256 × 16, whole command', medium.text, empty, '2 s, 300 MiB', medium.seconds <= 2 && medium.mib <= 300);
  const floored = await timePlan(box, CLI, ...FLOOR_CASE);
  const gap = `${round(1 - floored.expectedReward / floored.rewardBound)} below its bound`;
  const unfloored = `with no floor: ${(await timePlan(box, CLI, FLOOR_CASE[0])).text}`;
  report(FLOOR_NAME, `${floored.text}; ${gap}`, unfloored);
  const any = await timePlan(box, CLI, { ...amdahlModel(256, 8), clusterSizes: 'any' });
  const even = `even: ${(await planned(256, 8)).text}`;
  report('256 × 8 with `clusterSizes: any`', any.text, even, '20 s, 1 GiB', any.seconds <= 20 && any.mib <= 1024);
  const large = await planned(1024, 8);
  report('1024 × 8, whole command', large.text, empty, '15 s, 1 GiB', large.seconds <= 15 && large.mib <= 1024);
  const largeTable = readTable(box.path('out.table'));
  const thin = await planned(1024, 8, '--max-loss', 0.001);

  const asJson = (table) =>
    `as JSON: ${formatBytes(JSON.stringify(table.moduleIds.map((_, k) => table.row(k + 1))).length)}`;
  const { length } = encodeTable(plan(paper));
  report("Table of the paper's example", formatBytes(length), asJson(plan(paper)), '2 KiB', length <= 2048);
  report('Table of 1024 × 8', formatBytes(large.bytes), asJson(largeTable), '10 MiB', large.bytes <= 10 * 2 ** 20);
  const thinned = `${thin.entries} entries, ${formatBytes(thin.bytes)}, in ${round(thin.seconds)} s`;
  report(
    'The same with `--max-loss 0.001`',
    thinned,
    `exact: ${large.entries} entries`,
    'a twentieth',
    20 * thin.entries <= large.entries,
  );
  benchLookup(plan(paper));
  benchLookup(largeTable);
}

/** Takes minutes, so it runs only when asked for. */
export async function benchLimit(box) {
  const { text, entries, bytes } = await timePlan(box, CLI, amdahlModel(2048, 64));
  const empty = `empty Node: ${(await timeProcess(box, ['-e', ''])).text}`;
  report('2048 × 64, whole command', `${text}; ${entries} entries, ${formatBytes(bytes)}`, empty);
  const goal = await timePlan(box, CLI, { ...amdahlModel(128, 8), failureRate: 0.00305, goal: { atLeast: 11_000 } });
  report('128 × 8 with a target, at the limit', `${goal.text}; ${formatBytes(goal.bytes)}`, empty);
}

/** This planner and version 0.1's, in turns. Takes a quarter of an hour, so it runs only when asked for. */
export async function benchBesideRelease(box) {
  const released = await buildRelease(box, 0.1);
  for (const { name, planned, turns, time, memory = Number.POSITIVE_INFINITY } of [
    { name: '256 × 16', planned: [amdahlModel(256, 16)], turns: 21, time: 0.6 },
    { name: FLOOR_NAME, planned: FLOOR_CASE, turns: 7, time: 0.5 },
    { name: '1024 × 8', planned: [amdahlModel(1024, 8)], turns: 3, time: 0.5, memory: 1.5 },
    { name: '2048 × 64', planned: [amdahlModel(2048, 64)], turns: 1, time: 0.5, memory: 1.5 },
  ]) {
    const runs = [[], []];
    for (let turn = 0; turn < turns; turn++) {
      for (const [k, cli] of [CLI, released].entries()) runs[k].push(await timePlan(box, cli, ...planned));
    }
    const [ours, theirs] = runs.map((all) => all.sort((a, b) => a.seconds - b.seconds)[turns >> 1]);
    const ratios = [ours.seconds / theirs.seconds, ours.mib / theirs.mib];
    report(
      name,
      `${ours.text}: ${ratios.map((ratio) => `${round(ratio)} ×`).join(', ')}; earns ${figure(ours.expectedReward, 10)}`,
      `version 0.1: ${theirs.text}; earns ${figure(theirs.expectedReward, 10)}`,
      `${time} ×${Number.isFinite(memory) ? `, ${memory} ×` : ''}`,
      ratios[0] <= time && ratios[1] <= memory,
    );
  }
}
