/** How far ahead of its verdict a module stands down, and what leases cost at the limit. */
import { setTimeout as sleep } from 'node:timers/promises';
import { startAgent } from '../../controller/index.js';
import { plan } from '../../dist/planner/index.js';
import { Cable } from '../support/cable.js';
import { largestModel, smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { until } from '../support/sandbox.js';
import { median, report, round } from './measure.js';
import { host, withStage } from './stage.js';

const CUTS = 10;

/** With the times of the shipped unit, and the default timeout. */
function benchCut() {
  return withStage(smallTable, async ({ box, harness, next, start }) => {
    const cable = await Cable.to(box, harness.broker.port);
    const agent = startModule(harness, 'm1', [
      '--fence-after',
      '2s',
      '--heartbeat-interval',
      '400ms',
      '--broker',
      cable.url,
    ]);
    await Promise.all([agent.logs('broker-connected'), harness.beat(['m2', 'm3', 'm4'])]);
    await start(['--heartbeat-timeout', '3s']);
    const [downMs, verdictMs] = [[], []];
    for (let k = 0; k < CUTS; k++) {
      await until(() => !['failed', undefined].includes(agent.roles().at(-1)));
      await sleep(1000 + (400 * k) / CUTS);
      const [cutMs, verdict] = [host.monotonicMs(), next(({ cause }) => cause === 'silence')];
      cable.isCut = true;
      await agent.becomes('failed');
      downMs.push(host.monotonicMs() - cutMs);
      verdictMs.push((await verdict).heardMs - cutMs);
      cable.isCut = false;
      await agent.logs('broker-connected', k + 2);
      harness.client.publish('regroup/request/restore', '{"module":"m1"}');
    }
    const marginMs = Math.min(...downMs.map((ms, k) => verdictMs[k] - ms));
    report(
      'Cut cable to stood down',
      `p50 ${round(median(downMs) / 1000)} s; at least ${round(marginMs / 1000)} s before the verdict`,
      `cut to verdict: p50 ${round(median(verdictMs) / 1000)} s`,
      'before the verdict',
      marginMs > 0,
    );
  });
}

/** Resolves to the leases lost in 20 s, and the time from stopping every agent until all are out. */
function runAndStop(fenceAfterMs) {
  const table = plan(largestModel());
  return withStage(table, async ({ harness, next, start }) => {
    await harness.broker.child.kill('SIGTERM');
    await harness.broker.start({ openFiles: 8192 });
    const counts = { 'broker-connected': 0, 'lease-lost': 0 };
    const log = (event) => event in counts && counts[event]++;
    const agents = [];
    for (const id of table.moduleIds) {
      agents.push(startAgent({ id, broker: harness.broker.url, heartbeatIntervalMs: 1000, fenceAfterMs, log }));
      if (agents.length % 64 === 0) await until(() => counts['broker-connected'] >= agents.length);
    }
    await start(['--heartbeat-timeout', '3s', '--mass-silence-hold', '10ms']);
    await sleep(20_000);
    const [lost, stopMs, allOut] = [counts['lease-lost'], host.monotonicMs(), next(({ m }) => m === 0)];
    await Promise.all(agents.map((agent) => agent.stop()));
    return { lost, seconds: round(((await allOut).heardMs - stopMs) / 1000) };
  });
}

export async function benchFencing() {
  await benchCut();
  const [fenced, plain] = [await runAndStop(2500), await runAndStop()];
  report(
    '2,048 agents with fencing: leases lost in 20 s; from stopping all until all are out',
    `${fenced.lost} lost; ${fenced.seconds} s`,
    `without fencing: ${plain.seconds} s`,
    'none lost',
    fenced.lost === 0,
  );
}
