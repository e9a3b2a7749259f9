/** No healthy module is convicted, and no dead one is missed. */
import { describe, expect, test } from 'vitest';
import { IS_THOROUGH } from '../support/check.js';
import { idsUpTo } from '../support/models.js';
import { ProcessHarness, TIMEOUT_MS } from '../support/process-harness.js';
import { sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const ALL = idsUpTo(12);
const convicted = (controller) =>
  controller.logged('decision').flatMap(({ cause, modules }) => (cause === 'silence' ? modules : []));

/** Here the passing of time is the scenario itself. */
function outageOf(timeouts) {
  const end = performance.now() + timeouts * TIMEOUT_MS;
  return until(() => performance.now() > end);
}

describe.concurrent('silence', needs('mosquitto'), () => {
  test.each([
    ['SIGTERM', []],
    ['SIGKILL', ['m5']],
    ['SIGSTOP', ['m5']],
    ...(IS_THOROUGH ? ['SIGKILL', 'SIGSTOP'].map((signal) => [signal, []]) : []),
  ])('the broker gets %s for ten timeouts, and all but %j come back one by one', (signal, dead) =>
    withSandbox(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.beat();
      const controller = await harness.runWithLiveness();
      await harness.listenFor(1);
      const before = await harness.retained('configuration');
      harness.broker.child.process.kill(signal);
      await harness.silence(ALL);
      await outageOf(10);
      if (signal === 'SIGSTOP') harness.broker.child.process.kill('SIGCONT');
      else await harness.broker.start();
      expect(await harness.retained('configuration')).toBe(before);

      for (const id of ALL.filter((module) => !dead.includes(module))) {
        await harness.beat([id]);
        await harness.listenFor(0.2);
      }
      await harness.listenFor(4);
      expect((await harness.status()).failed).toEqual(dead);
      expect(convicted(controller)).toEqual(dead);
    }),
  );

  test(
    'the controller is paused for five timeouts',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.beat();
      const controller = await harness.runWithLiveness();
      await harness.listenFor(1);
      controller.process.kill('SIGSTOP');
      await outageOf(5);
      controller.process.kill('SIGCONT');
      await harness.listenFor(3);
      expect(await harness.status()).toMatchObject({ epoch: 1, failed: [] });
    }),
  );

  test(
    'the ACL hides heartbeats from the controller',
    sandboxed(async (box) => {
      const blind = ['write regroup/#', 'read regroup/modules/+/fault', 'read regroup/request/+'];
      const acl = box.write('acl', `topic readwrite #\nuser blind\n${blind.map((rule) => `topic ${rule}\n`).join('')}`);
      const harness = await ProcessHarness.create(box, { settings: `allow_anonymous true\nacl_file ${acl}` });
      await harness.beat();
      const controller = await harness.runWithLiveness(['--username', 'blind', '--mass-silence-hold', '10ms']);
      expect((await controller.logs('probe-lost')).msg).toMatch(/ACL/);
      await harness.listenFor(3);
      expect(await harness.status()).toMatchObject({ failed: [], listening: false, alarms: [{ event: 'probe-lost' }] });
      await harness.publish('modules/m2/fault', {});
      expect((await harness.configuration((c) => c.epoch === 2)).failed).toEqual(['m2']);
    }),
  );

  test(
    'a module that never speaks, or left a retained heartbeat, times out; a retained fault is ignored',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.publish('modules/m1/heartbeat', 'alive', { retain: true });
      await harness.publish('modules/m3/fault', {}, { retain: true });
      await harness.publish('request/fail', { module: 'm4' }, { retain: true });
      await harness.beat(ALL.slice(2));
      const controller = await harness.runWithLiveness();
      await harness.configuration((c) => c.m === 10);
      await harness.listenFor(2);
      expect(await harness.status()).toMatchObject({ failed: ['m1', 'm2'], silent: ['m1', 'm2'] });
      expect(
        controller
          .logged('retained-ignored')
          .map(({ kind }) => kind)
          .sort(),
      ).toEqual(['fault', 'heartbeat', 'request']);
      expect(controller.logged('module-suspect').flatMap(({ modules }) => modules)).toEqual(
        expect.arrayContaining(['m1', 'm2']),
      );
    }),
  );

  test(
    'a silent majority is held until the operator releases it, while faults still count',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.beat(ALL.slice(8));
      const controller = await harness.runWithLiveness(['--mass-silence-hold', '1h']);
      await controller.logs('mass-silence');
      await harness.publish('modules/m12/fault', {});
      await harness.listenFor(2);
      expect((await harness.status()).failed).toEqual(['m12']);
      // A stall of this machine ends a hold, and it begins again a timeout later.
      await until(async () => (await harness.request('release')).ok);
      expect((await harness.configuration((c) => c.m === 3)).failed).toEqual([...idsUpTo(8), 'm12']);
    }),
  );

  test(
    'a module that does not confirm its assignment is reported',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      let isBroken = true;
      await harness.beat(ALL.slice(1));
      await harness.beat(['m1'], { apply: () => (isBroken ? Promise.reject(new Error('no')) : undefined) });
      const controller = await harness.runWithLiveness(['--confirm-timeout', '1s']);
      expect((await controller.logs('assignment-unconfirmed')).modules).toContain('m1');
      await until(async () => `${(await harness.status()).overdue}` === 'm1');
      isBroken = false;
      await until(async () => (await harness.status()).unconfirmed.length === 0);
    }),
  );
});
