/** A real NATS cluster that is split and healed, with two controllers and nobody to help them. */
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { describe, expect, test } from 'vitest';
import { ControllerGroup } from '../support/controller-group.js';
import { topics } from '../support/memory-harness.js';
import { NatsCluster } from '../support/nats.js';
import { ProcessHarness } from '../support/process-harness.js';
import { freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const NAMES = ['a', 'b'];
const FAULTY = ['m2', 'm6', 'm11'];

/** So that faults are queued for a controller on either side of a split. Resolves to a function that ends the stream. */
async function streamTransients(box, { nodes }) {
  const clients = await Promise.all(nodes.map(({ url }) => connectAsync(url)));
  let id = 0;
  const timer = setInterval(() => {
    for (const client of clients.filter(({ connected }) => connected))
      client.publish('regroup/modules/m1/fault', JSON.stringify({ kind: 'transient', id: id++ }), { qos: 1 });
  }, 250);
  const end = () => {
    clearInterval(timer);
    return Promise.all(clients.map((client) => client.endAsync(true)));
  };
  for (const client of clients) client.on('error', () => undefined);
  box.defer(end);
  return end;
}

/** The epoch of the checkpoint that a newcomer finds at this node, or 0 if none comes soon. */
async function epochRetainedAt({ url }) {
  const client = await connectAsync(url, { reconnectPeriod: 0 }, false);
  client.on('error', () => undefined);
  try {
    const retained = new Promise((resolve) =>
      client.on('message', (_, payload, { retain }) => retain && resolve(JSON.parse(payload).epoch)),
    );
    client.subscribe(topics.checkpoint);
    return await Promise.race([retained, sleep(1000, 0)]);
  } finally {
    await client.endAsync(true);
  }
}

describe.concurrent('a NATS cluster is split three times for 10 s', { ...needs('nats'), timeout: 400_000 }, () => {
  test.for([
    ['the node of the active controller', false, undefined],
    ['the housing of the active controller', true, undefined],
    ['that housing, with fencing', true, 1200],
  ])('around %s: the faulty modules end out, and all others at work', ([, withClients, fenceAfterMs]) =>
    sandboxed(async (box) => {
      const cluster = await NatsCluster.start(box, { maySplit: true });
      const harness = await ProcessHarness.create(box, { broker: cluster });
      const { moduleIds } = harness.table;
      const urls = await Promise.all([0, 1, 2].map((k) => cluster.urlsInHousing(box, k)));
      const applied = {};
      for (const [k, id] of moduleIds.entries()) {
        const apply = (assignment) => void Object.assign(applied, { [id]: assignment });
        await harness.beat([id], { broker: urls[Math.floor(k / 4)], heartbeatIntervalMs: 200, fenceAfterMs, apply });
      }
      const ports = [await freePort(), await freePort()];
      const group = new ControllerGroup(harness, ['--heartbeat-timeout', '2s', '--hold-down', '1s']);
      await group.start(NAMES, (name) => ['--broker', urls[NAMES.indexOf(name)], '--http', ports[NAMES.indexOf(name)]]);
      // Over HTTP, which no split disturbs, and which sends no request.
      const statuses = () =>
        Promise.all(
          ports.map(async (port) => (await (await fetch(`http://127.0.0.1:${port}/page/snapshot.json`)).json()).status),
        );

      const endStream = await streamTransients(box, cluster);
      for (const module of FAULTY) {
        const active = Math.max(0, (await statuses()).findIndex(Boolean));
        const healed = cluster.split(active, 10_000, withClients);
        await sleep(3000);
        harness.agents.get(module).reportFault('ecc');
        await healed;
        await sleep(4000);
      }
      await endStream();

      const wantedBy = ({ mission, clusters, spares, failed }) => {
        const placed = clusters.flatMap(({ modules }) => modules.map((id, k) => [id, k ? 'redundant' : 'functioning']));
        const roles = [...placed, ...spares.map((id) => [id, 'spare']), ...failed.map((id) => [id, 'failed'])];
        return roles.every(([id, role]) => applied[id]?.mission === mission && applied[id].role === role);
      };
      let seen = [];
      const converged = () =>
        until(
          async () => {
            seen = (await statuses()).filter(Boolean);
            const [status] = seen;
            if (seen.length !== 1 || status.alarms.length > 0 || status.unconfirmed.length > 0) return false;
            return status.failed.join() === FAULTY.join() && wantedBy(status) && status;
          },
          () =>
            [JSON.stringify([seen, applied]), ...Object.values(group.members).map(({ stdout }) => stdout)].join('\n'),
          150_000,
        );
      await until(async () => (await converged()).standbys.length === 1);

      // A node may lag after a split. Once it has caught up, that must do for a successor that has heard nothing else.
      const { controller, mission, epoch } = await converged();
      const node = cluster.nodes[NAMES.indexOf(controller)];
      await until(
        async () => (await epochRetainedAt(node).catch(() => 0)) >= epoch,
        () => `the broker does not retain epoch ${epoch}`,
        150_000,
      );
      for (const name of NAMES) await group.members[name].kill('SIGKILL');
      ports.splice(0, 2, await freePort());
      await group.launch('c', ['--broker', urls[NAMES.indexOf(controller)], '--http', ports[0]]).logs('http-listening');
      expect(await converged()).toMatchObject({ controller: 'c', mission });
    })(),
  );
});
