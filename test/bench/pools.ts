/** Planning with pools, beside the same modules in one plain model, and a fault's way through the controller. */
import { readFileSync } from 'node:fs';
import { plan } from '../../dist/planner/index.js';
import { formatBytes } from '../../tables/io/limits.js';
import { amdahlModel, paper, vectorModel } from '../support/models.js';
import { observatory } from '../support/pools.js';
import { buildRelease } from '../support/released.js';
import { CLI } from '../support/sandbox.js';
import { isInstalled } from '../support/tools.js';
import { benchLatencyBeside } from './latency.js';
import { median, quantile, report, round } from './measure.js';
import { timePlan } from './planner.js';

/** The benchmarks' family in pools whose rates differ. With three or more, each class is barred from one. */
function pooledModel(sizes, classCount, hasBudget) {
  const { modules, classes, ...model } = amdahlModel(0, classCount);
  const names = sizes.map((_, k) => 'abcdefgh'[k]);
  const pools = sizes.map((size, k) => ({
    modules: size,
    failureRate: 0.0008 / (1 + k),
    ...(hasBudget && { power: 12 / (1 + k), dormancy: 0.1 * (1 + k) }),
  }));
  return {
    ...model,
    pools: Object.fromEntries(names.map((name, k) => [name, pools[k]])),
    ...(hasBudget && { powerBudget: 0.6 * pools.reduce((sum, pool) => sum + pool.modules * pool.power, 0) }),
    classes: classes.map((own, i) => ({
      ...own,
      runsOn: names.filter((_, k) => sizes.length < 3 || k !== i % sizes.length),
    })),
  };
}

function withoutPools({ pools, powerBudget, phases, classes, ...model }) {
  const lists = Object.values(pools).map(({ modules }) => modules);
  return {
    ...model,
    modules: typeof lists[0] === 'number' ? lists.reduce((a, b) => a + b) : lists.flat(),
    failureRate: Object.values(pools)[1].failureRate,
    phases: phases?.map(({ name, duration }) => ({ name, duration })),
    classes: classes.map(({ runsOn, ...own }) => own),
  };
}

const BEFORE_POOLS = '4cace08';
const SMALL = ['2 s, 64 KiB', ({ seconds, bytes }) => seconds <= 2 && bytes < 64 * 1024];
const LARGE = ['30 s, 1 GiB', ({ seconds, mib }) => seconds <= 30 && mib <= 1024];

async function benchPlans(box, cases) {
  for (const [name, model, target, isMet] of cases) {
    const run = await timePlan(box, CLI, model);
    const plain = `without pools: ${(await timePlan(box, CLI, withoutPools(model))).text}`;
    report(name, `${run.text}; ${run.entries} entries, ${formatBytes(run.bytes)}`, plain, target, isMet?.(run));
  }
}

/** This planner and the last that had no pools, in turns. */
async function benchPlainModels(box) {
  const earlier = await buildRelease(box, BEFORE_POOLS);
  for (const [name, model] of [
    ["The paper's example, with no pools", paper],
    ['256 × 16, with no pools', amdahlModel(256, 16)],
  ]) {
    const [times, files] = [[[], []], new Set()];
    for (let turn = 0; turn < 82; turn++) {
      // Each goes first in every other pair.
      const k = ((turn + 1) >> 1) % 2;
      times[k].push((await timePlan(box, [CLI, earlier][k], model)).seconds);
      files.add(readFileSync(box.path('out.table'), 'hex'));
    }
    const [ours, theirs] = times.map(
      (all) => `${round(median(all))} s, quartiles ${round(quantile(all, 0.25))} to ${round(quantile(all, 0.75))}`,
    );
    const isSame = files.size === 1;
    const isMet = isSame && median(times[0]) <= quantile(times[1], 0.75);
    report(
      name,
      `${ours}; ${isSame ? 'the same' : 'OTHER'} bytes`,
      `before pools: ${theirs}`,
      'the same bytes, within its quartiles',
      isMet,
    );
  }
}

export async function benchPools(box) {
  await benchPlans(box, [
    ['The observatory, whole command', observatory, ...SMALL],
    ['The same with no phases, budget or dormancy', vectorModel('pools/observatory'), ...SMALL],
    ['32 modules in 3 pools × 4 classes', pooledModel([11, 11, 10], 4), ...LARGE],
    ['The same with a budget and dormancy', pooledModel([11, 11, 10], 4, true), ...LARGE],
    ['64 modules in 2 pools × 4 classes', pooledModel([32, 32], 4), ...LARGE],
    ['The same with a budget and dormancy', pooledModel([32, 32], 4, true), ...LARGE],
    ['18 modules in 6 pools × 4 classes', pooledModel([3, 3, 3, 3, 3, 3], 4)],
  ]);
  await benchLatencyBeside(plan(observatory), plan(withoutPools(observatory)), {
    name: 'on the observatory',
    lacking: 'pools',
    most: 1.1,
  });
  if (isInstalled('history')) await benchPlainModels(box);
}

/** Takes minutes, so it runs only when asked for. */
export function benchPoolLimit(box) {
  return benchPlans(box, [['124 modules in 2 pools × 4 classes, at the limit', pooledModel([62, 62], 4)]]);
}
