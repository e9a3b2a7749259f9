/** How soon a standby carries on, and what it costs the active controller. */
import { setTimeout as sleep } from 'node:timers/promises';
import { plan } from '../../dist/planner/index.js';
import { ControllerGroup } from '../support/controller-group.js';
import { amdahlModel, paperTable } from '../support/models.js';
import { benchLatency } from './latency.js';
import { median, report, round } from './measure.js';
import { host, residentMib, withStage } from './stage.js';

const TAKEOVER_MS = 3000;
const ROUNDS = 8;

function benchTakeovers(table) {
  return withStage(table, async ({ harness, next, ask, startBare }) => {
    const group = await new ControllerGroup(harness, [
      '--heartbeat-timeout',
      '1h',
      '--takeover-after',
      `${TAKEOVER_MS}ms`,
    ]).start(['a', 'b']);
    await startBare();
    const { length } = table.moduleIds;
    report(
      `Memory of a standby, ${length} modules`,
      `${round(residentMib(group.members.b))} MiB`,
      `active: ${round(residentMib(group.members.a))} MiB`,
    );
    let [active, standby] = ['a', 'b'];
    for (const [signal, mostMs] of [
      ['SIGKILL', TAKEOVER_MS + 500],
      ['SIGSTOP', TAKEOVER_MS + 500],
      ['SIGTERM', 500],
    ]) {
      const [times, echoes] = [[], []];
      for (let k = 0; k < ROUNDS; k++) {
        // The signal falls anywhere between two probes.
        await sleep(700 + 500 * Math.random());
        let startMs = host.monotonicMs();
        echoes.push((await ask('bare/modules/m1/fault', { module: 'm1' }, ({ failed }) => !failed)).heardMs - startMs);
        startMs = host.monotonicMs();
        group.members[active].process.kill(signal);
        times.push((await next(({ controller }) => controller === standby)).heardMs - startMs);
        await (signal === 'SIGSTOP' ? group.members[active].kill('SIGKILL') : group.members[active].ended);
        group.launch(active);
        [active, standby] = [standby, active];
        await group.standingBy([standby]);
      }
      report(
        `${signal} to the successor's configuration, ${length} modules`,
        `p50 ${round(median(times))} ms, at most ${round(Math.max(...times))} ms`,
        `bare echo: p50 ${round(median(echoes))} ms`,
        `${mostMs} ms`,
        Math.max(...times) <= mostMs,
      );
    }
  });
}

export async function benchStandby() {
  const large = plan(amdahlModel(1024, 8));
  await benchTakeovers(paperTable);
  await benchTakeovers(large);
  await benchLatency(
    paperTable,
    (ours, bare) => [`p50 within 1.6 × (is ${round(ours / bare)} ×)`, ours <= 1.6 * bare],
    true,
  );
  await benchLatency(large, (ours) => ['p50 under 10 ms', ours < 10], true);
}
