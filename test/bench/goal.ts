import { readTable } from '../../dist/tables/index.js';
import { figure } from '../../tables/io/format.js';
import { formatBytes } from '../../tables/io/limits.js';
import { pointsOf } from '../support/goals.js';
import { amdahlModel, paper } from '../support/models.js';
import { CLI } from '../support/sandbox.js';
import { median, report, round, timeMs } from './measure.js';
import { timePlan } from './planner.js';

const TARGETS = [1000, 2000, 3000, 4000, 5000, 6000];

/**
 * The whole of `lookup`, switch time included, at random points of the rows that are run. The tables take turns, so
 * that a slow spell of the machine falls on all alike.
 */
function lookupNs(cases) {
  const timers = cases.map(({ table, points }) => {
    const [ms, times, rewards] = [0, 1, 2].map((k) => Float64Array.from(points, (point) => point[k]));
    const work = () => {
      let sum = 0;
      for (let k = 0; k < ms.length; k++) sum += table.lookup(ms[k], times[k], rewards[k]).from;
      if (!(sum > 0)) throw new Error('no entry has a switch time');
    };
    return () => (1e6 * timeMs(work, 1, 0)) / points.length;
  });
  const turns = Array.from({ length: 61 }, () => timers.map((timer) => timer()));
  return timers.map((_, k) => median(turns.map((turn) => turn[k])));
}

export async function benchGoal(box) {
  const plain = await timePlan(box, CLI, paper);
  const ordinary = readTable(box.path('out.table'));
  const runs = [];
  for (const atLeast of TARGETS) {
    const run = await timePlan(box, CLI, { ...paper, goal: { atLeast } });
    const table = readTable(box.path('out.table'));
    const points = pointsOf(table, 1 << 16).filter(([m]) => m >= 3);
    runs.push({ ...run, table, points });
    const chance = `chance ${figure(run.expectedPayoff, 4)} ± ${figure(run.payoffError, 1)}`;
    report(`The paper's example, target ${atLeast}`, chance, `ordinary table: ${figure(run.ordinaryPayoff, 3)}`);
  }
  for (const [k, ns] of lookupNs(runs).entries()) runs[k].ns = ns;
  const [ordinaryNs] = lookupNs([{ table: ordinary, points: runs[0].points.slice(0, 8192) }]);
  const row = (name, key, format, baseline, limit) => {
    const values = runs.map((run) => run[key]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    report(
      `${name}, over those targets`,
      `${format(least)} to ${format(most)}`,
      baseline,
      format(limit),
      most <= limit,
    );
  };
  const ns = (value) => `${round(value)} ns`;
  row('Plan, whole command', 'seconds', (value) => `${round(value)} s`, `no goal: ${round(plain.seconds)} s`, 5);
  row('Table', 'bytes', formatBytes, `no goal: ${formatBytes(plain.bytes)}`, 256 * 1024);
  row('Timed switches in a mean mission', 'switches', (value) => figure(value, 2), '', 10);
  row('`lookup`', 'ns', ns, `no goal: ${ns(ordinaryNs)}`, 300);

  const model = amdahlModel(64, 4);
  const sum = await timePlan(box, CLI, model);
  const large = await timePlan(box, CLI, { ...model, goal: { atLeast: Math.round(sum.expectedReward) } });
  report(
    '64 × 4, with its expected reward as the target',
    `${large.text}; ${formatBytes(large.bytes)}; chance ${figure(large.expectedPayoff, 3)}`,
    `no goal: ${sum.text}; chance ${figure(large.ordinaryPayoff, 3)}`,
    '60 s, 1 GiB',
    large.seconds <= 60 && large.mib <= 1024,
  );
}
