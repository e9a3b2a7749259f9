/** The controller at its stated limits, on a real Mosquitto with the shipped file. The benchmarks time the same cases. */
import { readFileSync, statSync } from 'node:fs';
import { connectAsync } from 'mqtt';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { recordsIn } from '../support/journal.js';
import { onSlowDisk } from '../support/machine.js';
import { idsUpTo, largestModel, longId } from '../support/models.js';
import { login, Mosquitto, ProcessHarness, shippedForAnyone, shippedSettings } from '../support/process-harness.js';
import { folderBytes, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';
import { runYear, twoYearTable } from '../support/year.js';

const MIB = 2 ** 20;
/** JSON writes each of these as two bytes. */
const escapedId = (id) => id.padEnd(128, '"');

/** `later` lines override the file's. */
async function shippedHarness(box, table, later = '') {
  return ProcessHarness.create(box, { table, settings: `${await shippedForAnyone(box)}\n${later}` });
}

describe('2,048 modules', needs('mosquitto'), () => {
  test.each([
    ['short', undefined],
    ['128-byte', longId],
  ])('with %s ids stay silent: one sync and one configuration when the hold expires', (_, idOf) =>
    withSandbox(async (box) => {
      const harness = await shippedHarness(box, plan(largestModel(idOf)));
      const { moduleIds } = harness.table;
      const controller = await harness.run(['--heartbeat-timeout', '2s', '--mass-silence-hold', '500ms', '--http', 0]);
      const { url } = await controller.logs('http-listening');
      const isHealthy = async () => (await fetch(`${url}healthz`)).ok;
      await until(async () => (await isHealthy()) && harness.count('configuration') === 2);
      expect(harness.configurations[1]).toMatchObject({
        epoch: 2,
        state: 'starved',
        cause: 'silence',
        module: moduleIds[0],
        modules: moduleIds,
        failed: moduleIds,
      });
      expect(recordsIn(box).map(({ events }) => events.length)).toEqual([1, 2048]);
      await until(() => harness.seen.filter(({ text }) => text.includes('"role":"failed"')).length === 2048);
      expect(controller.logged('broker-connected')).toHaveLength(1);

      await controller.kill('SIGKILL');
      await harness.run();
      expect(await harness.status()).toMatchObject({ epoch: 2, silent: moduleIds });
      expect(await box.json('replay', harness.tablePath, 'state', '--no-baselines')).toMatchObject({ verified: true });
    }),
  );

  test.each([
    ['128-byte ids', largestModel(longId), ''],
    ['128-byte ids, and the broker file of version 0.1', largestModel(longId), `max_packet_size ${MIB}`],
    ['the longest names that JSON can make', largestModel(escapedId, escapedId('work')), ''],
  ])('are held, with %s: ctl status is answered, and says what it leaves out', (_, model, later) =>
    withSandbox(async (box) => {
      const harness = await shippedHarness(box, plan(model), later);
      const held = ['--heartbeat-timeout', '2s', '--mass-silence-hold', '1h', '--confirm-timeout', '1s'];
      const controller = await harness.run(held);
      const status = await until(async () => {
        const { status } = JSON.parse((await harness.ctl('status', '--json')).stdout);
        return status.alarms.map(({ event }) => event).join() === 'mass-silence,assignment-unconfirmed' && status;
      });
      expect(status.clusters.flatMap(({ modules }) => modules)).toEqual(harness.table.moduleIds);
      for (const list of ['suspects', 'overdue', 'unconfirmed']) {
        expect(status[list].length + (status.omitted[list] ?? 0)).toBe(2048);
      }
      expect((await harness.ctl('status')).stdout).toMatch(/Left out +\d+ ids of "unconfirmed"/);
      expect(controller.logged('broker-connected')).toHaveLength(1);
    }),
  );

  test(
    'do not fit a broker with a low limit: that is an alarm and no loop, and faults are still handled',
    sandboxed(async (box) => {
      const harness = await shippedHarness(box, plan(largestModel(longId)), 'max_packet_size 100000');
      const controller = await harness.run();
      await controller.logs('message-too-large');
      await controller.logs('broker-connected', 4);
      await until(async () => (await harness.retained('status')) === 'online');
      expect(await harness.ctl('status')).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/Raise its limit/),
      });
      await harness.publish(`modules/${longId('m7')}/fault`, {});
      await until(() => harness.on(`modules/${longId('m7')}/assignment`).at(-1)?.role === 'failed');
      expect(controller.logged('broker-connected')).toHaveLength(4);

      await harness.broker.child.kill('SIGTERM');
      harness.broker.configure('allow_anonymous true');
      await harness.broker.start();
      expect(JSON.parse(await harness.retained('configuration')).failed).toEqual([longId('m7')]);
      expect((await controller.logs('alarm-over')).alarm).toBe('message-too-large');
    }),
  );

  test(
    'and the controller all connect under the shipped limit on open files',
    sandboxed(async (box) => {
      const [, openFiles] = /^LimitNOFILE=(\d+)$/m.exec(readFileSync('examples/mosquitto/limits.conf', 'utf8'));
      expect(readFileSync('examples/compose.yaml', 'utf8')).toContain(`nofile: ${openFiles}`);
      const broker = await Mosquitto.create(box, await shippedSettings(box, ['controller', ...idsUpTo(2048)]));
      await broker.start({ openFiles });
      for (const id of idsUpTo(2048)) {
        const client = await connectAsync(broker.url, { ...login(id), reconnectPeriod: 0, keepalive: 0 });
        box.defer(() => client.end(true));
      }
      const env = { REGROUP_USERNAME: 'controller', REGROUP_PASSWORD: login('controller').password };
      const controller = box.start(['run', box.writeTable(plan(largestModel())), '--broker', broker.url], { env });
      await controller.logs('broker-connected');
      expect(controller.logged('broker-unreachable')).toEqual([]);
    }),
  );
});

describe('a disk that takes 100 ms to sync', needs('mosquitto'), () => {
  test(
    'a permanent fault behind 200 transient ones waits for at most 10 syncs',
    sandboxed(async (box) => {
      const harness = await shippedHarness(box);
      await harness.run([], onSlowDisk(box, 100));
      const before = statSync(box.path('syncs')).size;
      for (let k = 0; k < 200; k++) harness.publish('modules/m1/fault', { kind: 'transient' });
      harness.publish('modules/m2/fault', {});
      await harness.configuration((c) => c.module === 'm2');
      expect(statSync(box.path('syncs')).size - before).toBeLessThanOrEqual(10);
      expect(await harness.status()).toMatchObject({ transients: 200, failed: ['m2'] });
    }),
  );

  test(
    'a dead module is found while faults come faster than syncs, and the disk is an alarm',
    sandboxed(async (box) => {
      const harness = await shippedHarness(box);
      await harness.beat();
      const controller = await harness.run(['--heartbeat-timeout', '1s'], onSlowDisk(box, 100));
      const floodUntil = (condition) =>
        until(() => harness.publish('modules/m1/fault', { kind: 'transient' }).then(condition));
      await floodUntil(() => controller.logged('disk-slow').length > 0);
      await harness.silence(['m5']);
      await floodUntil(() => harness.count('configuration') > 1);
      expect(harness.configurations[1]).toMatchObject({ cause: 'silence', failed: ['m5'] });
    }),
  );
});

describe('a long mission', needs('mosquitto'), () => {
  test(
    'an idle year takes under 1 MiB, and resumes where it stood',
    sandboxed(async (box) => {
      expect(folderBytes(runYear().saveAs(box.path('state')))).toBeLessThan(MIB);
      const harness = await shippedHarness(box, twoYearTable);
      await harness.run();
      const { j, remaining, reward } = await harness.status();
      expect([j, remaining]).toEqual([twoYearTable.lookup(12, 365).j, expect.closeTo(365, 2)]);
      const replayed = await box.json('replay', harness.tablePath, 'state');
      expect(replayed).toMatchObject({ verified: true, reward: expect.closeTo(reward, 4) });
    }),
  );

  test(
    'stays under --max-state-size, and what is left verifies',
    sandboxed(async (box) => {
      const harness = await shippedHarness(box);
      const controller = await harness.run(['--max-state-size', '1MiB']);
      const transient = { kind: 'transient', reason: 'x'.repeat(250) };
      for (let round = 0; round < 60; round++) {
        await Promise.all(idsUpTo(100).map(() => harness.publish('modules/m1/fault', transient)));
        await harness.request(round % 2 ? 'restore' : 'fail', { module: 'm2' });
        expect(folderBytes(box.path('state'))).toBeLessThanOrEqual(MIB);
      }
      await controller.logs('history-dropped');
      await controller.kill('SIGKILL');
      await harness.run();
      expect(await harness.status()).toMatchObject({ epoch: 61, transients: 6000, alarms: [] });
      expect(await box.json('replay', harness.tablePath, 'state')).toMatchObject({
        verified: true,
        warnings: [expect.stringMatching(/history before epoch/)],
      });
    }),
  );
});
