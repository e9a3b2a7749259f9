/** Every program behind a link that is slower than any of their usual time limits. */
import { describe, expect, test } from 'vitest';
import { notification, startWebhook } from '../support/alertmanager.js';
import { Cable } from '../support/cable.js';
import { ControllerGroup } from '../support/controller-group.js';
import { smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const PATIENCE_MS = 400_000;

async function slowUrl({ box, broker }, roundTripMs) {
  return Object.assign(await Cable.to(box, broker.port), { delayMs: roundTripMs / 2 }).url;
}

const eventually = (child, event, matches = () => true) =>
  until(
    () => child.logged(event).find(matches),
    () => `${event}\n${child.stdout}${child.stderr}`,
    PATIENCE_MS,
  );

/** The warnings and errors since it first connected. */
function troubleOf(child) {
  const lines = child.jsonLines;
  const since = lines.slice(lines.findIndex(({ event }) => event === 'broker-connected'));
  return since.filter(({ level }) => level !== 'info').map(({ event }) => event);
}

describe.concurrent('a slow link', { ...needs('mosquitto'), timeout: 2 * PATIENCE_MS }, () => {
  test(
    'a round trip of 6 s carries a mission, with a standby, fencing, ctl and the webhook',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: smallTable });
      const far = ['--broker', await slowUrl(harness, 6000)];
      await harness.beat(['m2', 'm3', 'm4'], { heartbeatIntervalMs: 1000 });
      const agent = startModule(harness, 'm1', [...far, '--heartbeat-interval', '2s', '--fence-after', '30s']);
      const webhook = await startWebhook(harness, [...far, '--timeout', '30s']);
      const group = new ControllerGroup(harness, [...far, '--heartbeat-timeout', '60s', '--confirm-timeout', '90s']);
      const [left, right] = ['left', 'right'].map((name) => group.launch(name));
      await eventually(left, 'standby-joined');
      await eventually(agent, 'assignment-applied', ({ role }) => role !== 'failed');
      const [failing, posted] = await Promise.all([
        box.regroup('ctl', 'fail', 'm2', ...far, '--timeout', '30s'),
        webhook.post(notification('firing', ['m2'])),
      ]);
      expect([failing.stdout, posted]).toEqual(['Done.\n', '200 "BadMemory" is firing. m2 is out.']);
      // The agent was there before any controller.
      expect([troubleOf(agent), troubleOf(right), troubleOf(left)]).toEqual([['no-assignment'], [], ['fault']]);
      expect([left, right, webhook].flatMap((child) => child.logged('broker-unreachable'))).toEqual([]);
      await left.kill('SIGTERM');
      expect(await eventually(right, 'decision')).toMatchObject({ cause: 'adopt', m: 3 });
    }),
  );

  test.each([
    ['12 s to one node', [12_000]],
    ['3 s to the nodes of a cluster', [3000, 3000]],
  ])('a controller and an agent that has no flags for it stay connected over %s', (_, roundTripsMs) =>
    withSandbox(async (box) => {
      const harness = await ProcessHarness.create(box, { table: smallTable });
      const far = ['--broker', (await Promise.all(roundTripsMs.map((ms) => slowUrl(harness, ms)))).join()];
      const agent = box.start(['agent', '--id', 'm1', ...far]);
      const controller = harness.launch([...far, '--confirm-timeout', '1h']);
      await eventually(agent, 'assignment-applied');
      // Longer than any keepalive that these links call for.
      for (let k = 0; k < 3; k++) await harness.hear('m1', 20);
      expect([agent, controller].map((child) => child.logged('broker-connected').length)).toEqual([1, 1]);
      expect(troubleOf(controller)).toEqual([]);
    }),
  );
});
