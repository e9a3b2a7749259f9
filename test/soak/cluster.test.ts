/** Standbys on three NATS nodes. A cluster takes many seconds to form and to heal, so `.ci/run` alone runs this. */
import { describe, expect, test } from 'vitest';
import { ControllerGroup } from '../support/controller-group.js';
import { NatsCluster } from '../support/nats.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

/** The controllers are on the first two nodes, and a third of the modules on each. */
async function rackOnCluster(box, isFenced = false) {
  const cluster = await NatsCluster.start(box);
  const harness = await ProcessHarness.create(box, { broker: cluster });
  for (const k of [0, 1, 2]) {
    await harness.beat(harness.table.moduleIds.slice(4 * k, 4 * k + 4), {
      broker: cluster.urlsFrom(k),
      heartbeatIntervalMs: 200,
      fenceAfterMs: isFenced ? 1200 : undefined,
    });
  }
  const group = new ControllerGroup(harness, ['--heartbeat-timeout', '2s']);
  await group.start(['a', 'b'], (name) => ['--broker', cluster.urlsFrom(name === 'a' ? 0 : 1)]);
  return { cluster, harness, group };
}

describe.concurrent('on a NATS cluster', { ...needs('nats'), timeout: 180_000 }, () => {
  test(
    'when the active host dies or freezes, a standby carries on: no fault is lost, no module moves, and none is failed',
    sandboxed(async (box) => {
      const { cluster, harness, group } = await rackOnCluster(box);
      for (const [signal, module] of [
        ['SIGKILL', 'm1'],
        ['SIGSTOP', 'm7'],
      ]) {
        const before = await harness.statusWhen(({ standbys }) => standbys.length === 1);
        const old = group.members[before.controller];
        old.process.kill(signal);
        await harness.publish(`modules/${module}/fault`, {});
        const { clusters, spares, failed } = before;
        expect(await group.successorOf(before)).toMatchObject({ cause: 'adopt', clusters, spares, failed });
        await harness.configuration((c) => c.failed.includes(module));
        if (signal === 'SIGSTOP') old.process.kill('SIGCONT');
        else group.launch(before.controller, ['--broker', cluster.urlsFrom(2)]);
      }
      await group.standingBy(['b']);
      await harness.listenFor(4);
      expect((await box.json('ctl', 'status', '--broker', cluster.urlsFrom(1))).status.failed).toEqual(['m1', 'm7']);
      expect([harness.configurations.filter(({ cause }) => cause === 'silence'), group.clashes]).toEqual([[], []]);
    }),
  );

  test.for([
    ['SIGKILL', 0, false],
    ['SIGKILL', 1, true],
    ['SIGSTOP', 0, true],
    ['SIGSTOP', 1, false],
  ])(
    'after %s of node %i, its clients move, and only a module that is dead is failed (fencing: %s)',
    ([signal, node, isFenced]) =>
      sandboxed(async (box) => {
        const { cluster, harness, group } = await rackOnCluster(box, isFenced);
        cluster.nodes[node].child.process.kill(signal);
        const beats = { ...harness.beats };
        await until(
          () => harness.table.moduleIds.every((id) => harness.beats[id] >= beats[id] + 50),
          () => JSON.stringify(harness.beats),
          90_000,
        );
        await harness.silence(['m12']);
        await harness.configuration((c) => c.cause === 'silence');
        expect(harness.configurations.flatMap(({ failed }) => failed).filter((id) => id !== 'm12')).toEqual([]);
        expect(await harness.alarm('node-lost')).toContain(cluster.nodes[node].url);
        await harness.statusWhen(({ standbys }) => standbys.length === 1);
        expect((await box.regroup('ctl', 'fail', 'm2', '--broker', cluster.urlsFrom(node))).status).toBe(0);
        expect(group.clashes).toEqual([]);
      })(),
  );
});
