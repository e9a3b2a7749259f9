/** How long a handover stops the work, beside a class that is not stateful. Hooks do nothing, and end at once. */
import { setTimeout as sleep } from 'node:timers/promises';
import { startAgent } from '../../controller/index.js';
import { plan } from '../../dist/planner/index.js';
import { until } from '../support/sandbox.js';
import { oneCluster, single } from '../support/stateful-models.js';
import { median, quantile, report, round } from './measure.js';
import { host, withStage } from './stage.js';

const ROUNDS = 100;

/** Dyads on all but two of the modules. */
const modelOf = (stateful, modules) => ({
  ...oneCluster(2, modules),
  classes: [
    single('work', 2, { stateful, minClusterSize: 2, reward: { formula: 'linear', maxClusters: modules / 2 - 1 } }),
  ],
});

/** Resolves to the milliseconds of each round: from a fault to the successor's hook, and a drain's pause. */
function measure(stateful, modules, rounds) {
  const table = plan(modelOf(stateful, modules));
  return withStage(table, async ({ harness, client, start }) => {
    await harness.broker.child.kill('SIGTERM');
    await harness.broker.start({ openFiles: 8192 });
    let [hooks, connected] = [[], 0];
    const agents = new Map();
    for (const id of table.moduleIds) {
      const apply = ({ role, cluster }) => void hooks.push({ id, role, cluster, atMs: host.monotonicMs() });
      const log = (event) => event === 'broker-connected' && connected++;
      agents.set(id, startAgent({ id, broker: harness.broker.url, apply, log }));
      if (agents.size % 64 === 0) await until(() => connected >= agents.size);
    }
    await start();
    const settled = () =>
      harness.statusWhen(({ handovers = [], unconfirmed }) => handovers.length + unconfirmed.length === 0);
    const times = { fault: [], drain: [] };
    for (let k = 0; k < 2 * rounds; k++) {
      const [module] = (await settled()).clusters[0].modules;
      const way = k % 2 ? 'drain' : 'fault';
      await sleep(20);
      hooks = [];
      const sentMs = host.monotonicMs();
      if (way === 'fault') agents.get(module).reportFault();
      else client.publish('regroup/request/drain', JSON.stringify({ module }), { qos: 1 });
      const next = await until(() => hooks.find(({ id, role }) => id !== module && role === 'functioning'));
      const stop = await until(() => hooks.find(({ id, role }) => id === module && role !== 'functioning'));
      times[way].push(next.atMs - (way === 'fault' ? sentMs : stop.atMs));
      await until(() => hooks.some(({ id, role }) => id === module && role === 'failed'));
      await harness.publish('request/restore', { module });
      await until(() => hooks.findLast(({ id }) => id === module).role !== 'failed');
    }
    await Promise.all([...agents.values()].map((agent) => agent.stop()));
    return times;
  });
}

const spread = (times) => `p50 ${round(median(times))} ms, most ${round(quantile(times, 1))} ms`;

export async function benchHandover() {
  for (const [modules, rounds] of [
    [4, ROUNDS],
    [1024, ROUNDS / 5],
  ]) {
    const [plain, stateful] = [await measure(false, modules, rounds), await measure(true, modules, rounds)];
    const ratio = median(stateful.fault) / median(plain.fault);
    report(
      `A reported fault to the successor's hook, ${modules} modules`,
      `${spread(stateful.fault)}, ${round(ratio)} ×`,
      `not stateful: ${spread(plain.fault)}`,
      'p50 within 3 ×',
      ratio <= 3,
    );
    report(
      `The pause in a drain, ${modules} modules`,
      spread(stateful.drain),
      `not stateful, where both may work at once: ${spread(plain.drain)}`,
      'at most 50 ms',
      quantile(stateful.drain, 1) <= 50,
    );
  }
}
