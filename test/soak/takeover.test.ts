/** Starting beside another controller, or after one: with slow links and disks, wrong clocks and odd brokers. */
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { Cable } from '../support/cable.js';
import { ControllerGroup } from '../support/controller-group.js';
import { onOtherHost, onSlowDisk } from '../support/machine.js';
import { paper } from '../support/models.js';
import { as, login, ProcessHarness, shippedSettings } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const DAY_MS = 86_400_000;
const RIVAL = { status: 2, stderr: expect.stringMatching(/another controller is running/) };
const large = plan({ ...paper, modules: 400 });

async function slowCable(box, harness) {
  return Object.assign(await Cable.to(box, harness.broker.port), { bytesPerSecond: 256_000 / 8 });
}

/** With `isReleased`, the ACL allows no checkpoints. */
async function rigWithAcl(box, isReleased) {
  const settings = await shippedSettings(box, ['controller', 'operator']);
  if (isReleased) box.write('acl', readFileSync('examples/mosquitto/acl', 'utf8').replace(/^.*controllers\/.*$/m, ''));
  return ProcessHarness.create(box, { settings, login: login('operator') });
}

const withLogin = ({ env }) => ({ env: { ...env, ...as('controller').env } });

describe.concurrent('taking over', needs('mosquitto'), () => {
  test(
    'a newcomer behind 256 kbit/s waits for what is retained, and leaves a live mission of 400 modules alone',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: large });
      const first = await harness.run();
      const flags = ['--state', 'other', '--broker', (await slowCable(box, harness)).url];
      expect(await harness.launch(flags).ended).toMatchObject(RIVAL);
      expect(first.logged('broker-connected')).toHaveLength(1);
      await first.kill('SIGKILL');
      expect(await harness.launch(flags).ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/--adopt/) });
      expect(existsSync(box.path('other/journal'))).toBe(false);
    }),
  );

  test(
    'a successor behind 256 kbit/s is not evicted while it tells 400 modules',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: large });
      const { url } = await slowCable(box, harness);
      const group = new ControllerGroup(harness, ['--heartbeat-timeout', '1h', '--takeover-after', '1500ms']);
      await group.start(['a', 'b'], (name) => (name === 'b' ? ['--broker', url] : []));
      const before = await harness.status();
      await group.members.a.kill('SIGTERM');
      group.launch('a');
      await group.successorOf(before);
      await group.standingBy(['a']);
      expect(group.latest).toMatchObject({ controller: 'b', epoch: before.epoch + 1000 });
    }),
  );

  test(
    'controllers whose disks are slower than the takeover time do not evict each other for ever',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = new ControllerGroup(harness, ['--heartbeat-timeout', '1h', '--takeover-after', '200ms']);
      for (const name of ['a', 'b']) group.launch(name, [], onSlowDisk(box, 220));
      await harness.configuration();
      await harness.publish('modules/m1/fault', {});
      await harness.configuration((c) => c.failed.includes('m1'));
      expect(group.clashes).toEqual([]);
    }),
  );

  test(
    'where nothing retained is shared, a rival is heard before a mission is started',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const first = await harness.run();
      await harness.status();
      for (const topic of ['status', 'configuration', 'controllers/checkpoint', 'controllers/claim']) {
        await harness.publish(topic, '', { retain: true });
      }
      expect(await harness.launch(['--state', 'other']).ended).toMatchObject(RIVAL);
      expect((await new ControllerGroup(harness).launch('b').logs('standby-unfit')).msg).toMatch(/do not share/);
      expect(first.logged('broker-connected')).toHaveLength(1);
    }),
  );

  test(
    'a controller that cannot hear probes does not evict one that the broker calls online',
    sandboxed(async (box) => {
      const settings = await shippedSettings(box, ['controller', 'operator']);
      box.write(
        'acl',
        readFileSync('examples/mosquitto/acl', 'utf8').replace('topic read regroup/modules/+/heartbeat', ''),
      );
      const harness = await ProcessHarness.create(box, { settings, login: login('operator') });
      const first = await harness.run([], as('controller'));
      const second = harness.launch(['--state', 'other', '--adopt'], as('controller'));
      expect((await second.logs('probe-lost')).msg).toMatch(/cannot tell whether another/);
      expect(first.logged('broker-unreachable')).toEqual([]);
      await first.kill('SIGKILL');
      await second.logs('mission-adopted');
    }),
  );

  test(
    '--adopt from a frozen host loses no fault that arrives meanwhile, and carries ids, causes and the reward over',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const old = await harness.run();
      await harness.request('set-remaining', { remaining: 500 });
      for (let k = 0; k < 100; k++) await harness.publish('modules/m2/fault', { id: `ecc-${k}` });
      await harness.request('restore', { module: 'm2' });
      await harness.publish('modules/m3/fault', 'smoke');
      const before = await harness.status();
      old.process.kill('SIGSTOP');
      const successor = harness.launch(['--state', 'spare', '--adopt']);
      let sent = 0;
      await until(async () => {
        await harness.publish('modules/m1/fault', { kind: 'transient' });
        await harness.publish('modules/m2/fault', { id: `ecc-${sent++ % 100}` });
        return successor.logged('broker-connected').length > 0;
      });
      const after = await harness.status();
      expect(after).toMatchObject({ cause: 'adopt', transients: sent, failed: [] });
      expect(after.alarms.map(({ event }) => event)).toContain('fault-unreadable');
      expect(after.reward - before.reward).toBeCloseTo(before.rewardRate * (before.remaining - after.remaining), 9);
      old.process.kill('SIGCONT');
      expect(await old.ended).toMatchObject(RIVAL);
    }),
  );

  test.for([true, false])('a wall clock that was 60 days behind ends no mission (released ACL: %s)', (isReleased) =>
    sandboxed(async (box) => {
      const harness = await rigWithAcl(box, isReleased);
      await (await harness.run([], withLogin(onOtherHost(box, 'old', -60 * DAY_MS)))).kill('SIGTERM');
      const successor = await harness.run(['--state', 'spare', '--adopt'], as('controller'));
      expect((await successor.logs('time-guessed')).msg).toMatch(/would end it/);
      await harness.alarm('time-in-doubt');
      expect(await harness.status()).toMatchObject({ state: 'running', remaining: expect.closeTo(1000, 1) });
      expect(successor.logged('checkpoint-missing')).toHaveLength(Number(isReleased));
      await harness.request('set-remaining', { remaining: 990 });
      await harness.alarmEnds('time-in-doubt');
    })(),
  );

  test(
    'a standby follows the mission clock, whatever the wall clocks say',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = new ControllerGroup(harness, ['--heartbeat-timeout', '1h', '--takeover-after', '1s']);
      await group.launch('a', [], onOtherHost(box, 'a', -20 * DAY_MS)).logs('broker-connected');
      await harness.request('set-remaining', { remaining: 900 });
      group.launch('b', [], onOtherHost(box, 'b', 3 * DAY_MS));
      const before = await group.standingBy(['b']);
      await harness.listenFor(1);
      await group.members.a.kill('SIGKILL');
      expect((await group.successorOf(before)).remaining).toBeCloseTo(900, 1);
      expect(group.members.b.logged('time-guessed')).toEqual([]);
    }),
  );

  test.for([true, false])(
    'a resume at another speed, and then --adopt, keeps the time (released ACL: %s)',
    (isReleased) =>
      sandboxed(async (box) => {
        const harness = await rigWithAcl(box, isReleased);
        await (await harness.run(['--speed', 36_000], as('controller'))).kill('SIGTERM');
        await harness.run([], withLogin(onOtherHost(box, 'rebooted')));
        const { remaining } = await harness.status();
        await harness.controller.kill('SIGKILL');
        await harness.run(['--state', 'spare', '--adopt'], as('controller'));
        expect((await harness.status()).remaining).toBeCloseTo(remaining, 1);
      })(),
  );
});
