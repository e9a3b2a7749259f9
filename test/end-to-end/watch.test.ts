/** `run --watch` against Mosquitto under the shipped ACL, with real Homie and Sparkplug clients. */
import { mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { replay } from '../../sim/index.js';
import { ControllerGroup } from '../support/controller-group.js';
import { plainDevice, plainDevices, settingsForDevices, startDevice } from '../support/devices.js';
import { paperTable } from '../support/models.js';
import { as, login, ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';
import { certificate } from '../support/watch-harness.js';

const ALL = paperTable.moduleIds;
const WATCH = ['{id}/status', 'homie', 'sparkplug=rack'];
const flagsFor = (...sources) => sources.flatMap((source) => ['--watch', source]);
const HEX = '{"tst":%U,"topic":"%t","retain":%r,"hex":"%x"}';

const createHarness = async (box, more = '') =>
  ProcessHarness.create(box, { settings: `${await settingsForDevices(box)}\n${more}`, login: login('operator') });

/** Resolves to the topics of all that devices say. */
async function overhear(harness) {
  const [client, heard] = [await harness.connect(login('device')), []];
  client.on('message', (topic, payload) => heard.push(topic.startsWith('homie') ? `${topic} ${payload}` : topic));
  await client.subscribeAsync(['homie/#', 'spBv1.0/#']);
  return heard;
}

describe.concurrent('availability topics', needs('mosquitto'), () => {
  test(
    'a device whose connection is killed is out on its will, and rejoins after the hold-down; a capture replays that',
    sandboxed(async (box) => {
      const harness = await createHarness(box);
      const heard = await overhear(harness);
      const CLIENTS = { m1: 'homie-device', m2: 'node-homie', m3: 'sparkplug-client' };
      const startAll = () => Object.entries(CLIENTS).map(([id, client]) => startDevice(harness, client, id));
      const devices = startAll();
      const [plain] = await plainDevices(harness, ALL.slice(3));
      const announcements = ['homie/m1/$state ready', 'homie/5/m2/$state ready', 'spBv1.0/rack/NBIRTH/m3'];
      await until(
        () => announcements.every((line) => heard.includes(line)),
        () => heard.join(),
      );
      const { username, password } = login('device');
      const capture = box.spawn('mosquitto_sub', [
        '-p',
        harness.broker.port,
        '-u',
        username,
        '-P',
        password,
        '-t',
        '#',
        '-F',
        HEX,
      ]);
      await until(() => capture.stdout.includes('m12/status'));

      // With no timeout in reach, only wills can take modules out. The Sparkplug node was born before the controller.
      const flags = [...flagsFor(...WATCH), '--hold-down', '500ms', '--confirm-timeout', '10ms'];
      await harness.run(flags, as('controller'));
      await harness.statusWhen(({ listening, unconfirmed }) => listening && unconfirmed.length === 0);
      plain.end(true);
      await Promise.all(devices.map((device) => device.kill('SIGKILL')));
      const { out, alarms } = await harness.statusWhen(({ silent }) => silent.length === 4);
      expect([Object.fromEntries(out.map(({ module, reason }) => [module, reason])), alarms]).toEqual([
        {
          m1: 'homie/m1/$state says "lost"',
          m2: 'homie/5/m2/$state says "lost"',
          m3: 'spBv1.0/rack/NDEATH/m3 has come',
          m4: 'm4/status says "offline"',
        },
        [],
      ]);
      // The capture's failure detector may be a probe behind.
      await harness.listenFor(0.2);
      startAll();
      await plainDevice(harness, 'm4');
      const { epoch } = await harness.configuration(({ cause, m }) => cause === 'rejoin' && m === 12);
      await harness.listenFor(0.2);
      await harness.controller.kill('SIGTERM');
      await capture.kill('SIGINT');

      const decisionsOf = (path, options) => {
        const { decisions, warnings } = replay(paperTable, path, { baselines: false, ...options });
        return { warnings, decisions: decisions.map(({ until: _, ...rest }) => rest) };
      };
      const journaled = decisionsOf(box.path('state'));
      expect(journaled.decisions).toHaveLength(epoch);
      expect(decisionsOf(box.write('capture', capture.stdout), { watch: WATCH })).toEqual(journaled);
      expect(decisionsOf(box.path('capture')).warnings).toEqual([expect.stringContaining('ran with --watch')]);
    }),
  );

  test(
    'a retained offline counts at the start, and stays counted through a takeover and a restart',
    sandboxed(async (box) => {
      const harness = await createHarness(box);
      const [first] = await plainDevices(harness, ALL);
      await first.publishAsync('m1/status', 'offline', { qos: 1, retain: true });
      const group = new ControllerGroup(harness, [
        ...flagsFor(WATCH[0]),
        '--takeover-after',
        '1s',
        '--hold-down',
        '10ms',
      ]);
      await group.launch('left', [], as('controller')).logs('broker-connected');
      group.launch('right', [], as('controller'));
      const out = await harness.configuration(({ cause }) => cause === 'silence');
      expect([out.failed, (await group.standingBy(['right'])).alarms]).toEqual([['m1'], []]);

      await group.members.left.kill('SIGTERM');
      await group.successorOf(group.latest);
      await group.members.right.kill('SIGTERM');
      await group.launch('right', [], as('controller')).logs('broker-connected');
      await harness.listenFor(0.4);
      expect(await harness.status()).toMatchObject({ silent: ['m1'], out: [{ reason: 'm1/status says "offline"' }] });
      await first.publishAsync('m1/status', 'online', { qos: 1, retain: true });
      expect(await harness.configuration(({ cause }) => cause === 'rejoin')).toMatchObject({ m: 12 });
    }),
  );

  test(
    'a broker that restarts sends every will, and nobody is failed',
    sandboxed(async (box) => {
      mkdirSync(box.path('data'));
      const harness = await createHarness(
        box,
        `user root\npersistence true\npersistence_location ${box.path('data')}/`,
      );
      const devices = await plainDevices(harness, ALL, { reconnectPeriod: 0 });
      const controller = await harness.run(
        [...flagsFor(WATCH[0]), '--heartbeat-timeout', '1s', '--mass-silence-hold', '1h'],
        as('controller'),
      );
      await harness.listenFor(0.5);
      await harness.broker.child.kill('SIGTERM');
      await harness.broker.start();
      // The wills were sent and saved, and they outlast a timeout.
      expect((await controller.logs('mass-silence')).modules).toEqual(ALL);
      for (const device of devices) device.reconnect();
      await controller.logs('mass-silence-over');
      await harness.listenFor(2.5);
      expect(await harness.status()).toMatchObject({ epoch: 1, m: 12, suspects: [], alarms: [] });
    }),
  );

  test(
    'after a restart, a device that retains only its online stays dead, and one that has replaced its will rejoins',
    sandboxed(async (box) => {
      const harness = await createHarness(box);
      const will = { topic: 'm1/status', payload: 'offline', retain: false };
      const devices = [await plainDevice(harness, 'm1', { will }), await plainDevice(harness, 'm2')];
      const run = () => harness.run([...flagsFor(WATCH[0]), '--hold-down', '10ms'], as('controller'));
      await run();
      await harness.statusWhen(({ listening }) => listening);
      for (const device of devices) device.end(true);
      await harness.configuration(({ m }) => m === 10);
      await harness.controller.kill('SIGTERM');
      await plainDevice(harness, 'm2');
      await run();
      expect((await harness.configuration(({ cause }) => cause === 'rejoin')).failed).toEqual(['m1']);
      expect(await harness.alarm('availability-in-doubt')).toMatch(/It concerns m1\.$/);
    }),
  );

  test(
    'a Sparkplug death of an earlier session, after a new birth, is ignored',
    sandboxed(async (box) => {
      const harness = await createHarness(box);
      const controller = await harness.run(flagsFor(WATCH[2]), as('controller'));
      await harness.statusWhen(({ listening }) => listening);
      // The npm client gives every session the number 0, so these two use its encoder alone.
      const session = async (bdSeq) => {
        const will = { topic: 'spBv1.0/rack/NDEATH/m1', payload: certificate(bdSeq), qos: 1 };
        const client = await harness.connect({ ...login('device'), will });
        await client.publishAsync('spBv1.0/rack/NBIRTH/m1', certificate(bdSeq), { qos: 1 });
        return client;
      };
      const [earlier, later] = [await session(4), await session(5)];
      earlier.end(true);
      expect((await controller.logs('level-ignored')).msg).toMatch(/bdSeq 4, and the last birth 5/);
      await harness.listenFor(0.4);
      expect((await harness.status()).epoch).toBe(1);
      later.end(true);
      expect(await harness.configuration(({ epoch }) => epoch === 2)).toMatchObject({
        cause: 'silence',
        failed: ['m1'],
      });
    }),
  );
});
