/** Starting beside another controller, or after one: with slow links and disks, wrong clocks and odd brokers. */
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { Cable } from '../support/cable.js';
import { Crew } from '../support/controller-group.js';
import { onOtherHost, onSlowDisk } from '../support/machine.js';
import { paper } from '../support/models.js';
import { as, login, Rig, shippedSettings } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const DAY_MS = 86_400_000;
const RIVAL = { status: 2, stderr: expect.stringMatching(/another controller is running/) };
const large = plan({ ...paper, modules: 400 });

async function slowCable(box, rig) {
  return Object.assign(await Cable.to(box, rig.broker.port), { bytesPerSecond: 256_000 / 8 });
}

/** With `isReleased`, the ACL allows no checkpoints. */
async function rigWithAcl(box, isReleased) {
  const settings = await shippedSettings(box, ['controller', 'operator']);
  if (isReleased) box.write('acl', readFileSync('examples/mosquitto/acl', 'utf8').replace(/^.*controllers\/.*$/m, ''));
  return Rig.create(box, { settings, login: login('operator') });
}

const withLogin = ({ env }) => ({ env: { ...env, ...as('controller').env } });

describe.concurrent('taking over', needs('mosquitto'), () => {
  test(
    'a newcomer behind 256 kbit/s waits for what is retained, and leaves a live mission of 400 modules alone',
    sandboxed(async (box) => {
      const rig = await Rig.create(box, { table: large });
      const first = await rig.run();
      const flags = ['--state', 'other', '--broker', (await slowCable(box, rig)).url];
      expect(await rig.launch(flags).ended).toMatchObject(RIVAL);
      expect(first.logged('broker-connected')).toHaveLength(1);
      await first.kill('SIGKILL');
      expect(await rig.launch(flags).ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/--adopt/) });
      expect(existsSync(box.path('other/journal'))).toBe(false);
    }),
  );

  test(
    'a successor behind 256 kbit/s is not evicted while it tells 400 modules',
    sandboxed(async (box) => {
      const rig = await Rig.create(box, { table: large });
      const { url } = await slowCable(box, rig);
      const crew = new Crew(rig, ['--heartbeat-timeout', '1h', '--takeover-after', '1500ms']);
      await crew.start(['a', 'b'], (name) => (name === 'b' ? ['--broker', url] : []));
      const before = await rig.status();
      await crew.members.a.kill('SIGTERM');
      crew.launch('a');
      await crew.successorOf(before);
      await crew.standingBy(['a']);
      expect(crew.latest).toMatchObject({ controller: 'b', epoch: before.epoch + 1000 });
    }),
  );

  test(
    'controllers whose disks are slower than the takeover time do not evict each other for ever',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const crew = new Crew(rig, ['--heartbeat-timeout', '1h', '--takeover-after', '200ms']);
      for (const name of ['a', 'b']) crew.launch(name, [], onSlowDisk(box, 220));
      await rig.configuration();
      await rig.publish('modules/m1/fault', {});
      await rig.configuration((c) => c.failed.includes('m1'));
      expect(crew.clashes).toEqual([]);
    }),
  );

  test(
    'where nothing retained is shared, a rival is heard before a mission is started',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const first = await rig.run();
      await rig.status();
      for (const topic of ['status', 'configuration', 'controllers/checkpoint', 'controllers/claim']) {
        await rig.publish(topic, '', { retain: true });
      }
      expect(await rig.launch(['--state', 'other']).ended).toMatchObject(RIVAL);
      expect((await new Crew(rig).launch('b').logs('standby-unfit')).msg).toMatch(/do not share/);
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
      const rig = await Rig.create(box, { settings, login: login('operator') });
      const first = await rig.run([], as('controller'));
      const second = rig.launch(['--state', 'other', '--adopt'], as('controller'));
      expect((await second.logs('probe-lost')).msg).toMatch(/cannot tell whether another/);
      expect(first.logged('broker-unreachable')).toEqual([]);
      await first.kill('SIGKILL');
      await second.logs('mission-adopted');
    }),
  );

  test(
    '--adopt from a frozen host loses no fault that arrives meanwhile, and carries ids, causes and the reward over',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const old = await rig.run();
      await rig.request('set-remaining', { remaining: 500 });
      for (let k = 0; k < 100; k++) await rig.publish('modules/m2/fault', { id: `ecc-${k}` });
      await rig.request('restore', { module: 'm2' });
      await rig.publish('modules/m3/fault', 'smoke');
      const before = await rig.status();
      old.process.kill('SIGSTOP');
      const successor = rig.launch(['--state', 'spare', '--adopt']);
      let sent = 0;
      await until(async () => {
        await rig.publish('modules/m1/fault', { kind: 'transient' });
        await rig.publish('modules/m2/fault', { id: `ecc-${sent++ % 100}` });
        return successor.logged('broker-connected').length > 0;
      });
      const after = await rig.status();
      expect(after).toMatchObject({ cause: 'adopt', transients: sent, failed: [] });
      expect(after.alarms.map(({ event }) => event)).toContain('fault-unreadable');
      expect(after.reward - before.reward).toBeCloseTo(before.rewardRate * (before.remaining - after.remaining), 9);
      old.process.kill('SIGCONT');
      expect(await old.ended).toMatchObject(RIVAL);
    }),
  );

  test.for([true, false])('a wall clock that was 60 days behind ends no mission (released ACL: %s)', (isReleased) =>
    sandboxed(async (box) => {
      const rig = await rigWithAcl(box, isReleased);
      await (await rig.run([], withLogin(onOtherHost(box, 'old', -60 * DAY_MS)))).kill('SIGTERM');
      const successor = await rig.run(['--state', 'spare', '--adopt'], as('controller'));
      expect((await successor.logs('time-guessed')).msg).toMatch(/would end it/);
      await rig.alarm('time-in-doubt');
      expect(await rig.status()).toMatchObject({ state: 'running', remaining: expect.closeTo(1000, 1) });
      expect(successor.logged('checkpoint-missing')).toHaveLength(Number(isReleased));
      await rig.request('set-remaining', { remaining: 990 });
      await rig.alarmEnds('time-in-doubt');
    })(),
  );

  test(
    'a standby follows the mission clock, whatever the wall clocks say',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const crew = new Crew(rig, ['--heartbeat-timeout', '1h', '--takeover-after', '1s']);
      await crew.launch('a', [], onOtherHost(box, 'a', -20 * DAY_MS)).logs('broker-connected');
      await rig.request('set-remaining', { remaining: 900 });
      crew.launch('b', [], onOtherHost(box, 'b', 3 * DAY_MS));
      const before = await crew.standingBy(['b']);
      await rig.listenFor(1);
      await crew.members.a.kill('SIGKILL');
      expect((await crew.successorOf(before)).remaining).toBeCloseTo(900, 1);
      expect(crew.members.b.logged('time-guessed')).toEqual([]);
    }),
  );

  test.for([true, false])(
    'a resume at another speed, and then --adopt, keeps the time (released ACL: %s)',
    (isReleased) =>
      sandboxed(async (box) => {
        const rig = await rigWithAcl(box, isReleased);
        await (await rig.run(['--speed', 36_000], as('controller'))).kill('SIGTERM');
        await rig.run([], withLogin(onOtherHost(box, 'rebooted')));
        const { remaining } = await rig.status();
        await rig.controller.kill('SIGKILL');
        await rig.run(['--state', 'spare', '--adopt'], as('controller'));
        expect((await rig.status()).remaining).toBeCloseTo(remaining, 1);
      })(),
  );
});
