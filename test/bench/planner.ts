import { getHeapStatistics } from 'node:v8';
import { plan } from '../../dist/planner/index.js';
import { encodeTable, readTable } from '../../dist/tables/index.js';
import { formatBytes } from '../../tables/io/limits.js';
import { amdahlModel, paper } from '../support/models.js';
import { report, round, timeCommand, timeMs, timeProcess } from './measure.js';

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
  const before = getHeapStatistics().used_heap_size;
  search();
  const bytes = Math.round(Math.abs(getHeapStatistics().used_heap_size - before) / count);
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
  const planned = async (modules, classes, ...flags) => {
    const path = box.write('model.json', JSON.stringify(amdahlModel(modules, classes)));
    const run = await timeCommand(box, 'plan', path, '-o', 'out.table', '--json', ...flags);
    return { ...run, ...JSON.parse(run.stdout) };
  };
  const runs = [await planned(256, 16), await planned(256, 16), await planned(256, 16)];
  const medium = runs.sort((a, b) => a.seconds - b.seconds)[1];
  report('256 × 16, whole command', medium.text, empty, '2 s, 300 MiB', medium.seconds <= 2 && medium.mib <= 300);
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
  const run = await timeCommand(
    box,
    'plan',
    box.write('model.json', JSON.stringify(amdahlModel(2048, 64))),
    '-o',
    'out.table',
    '--json',
  );
  const { entries, bytes } = JSON.parse(run.stdout);
  report(
    '2048 × 64, whole command',
    `${run.text}; ${entries} entries, ${formatBytes(bytes)}`,
    `empty Node: ${(await timeProcess(box, ['-e', ''])).text}`,
  );
}
