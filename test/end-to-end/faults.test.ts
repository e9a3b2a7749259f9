/** No fault is lost: it counts, or the operator is told. */
import { describe, expect, test } from 'vitest';
import { startAgent } from '../../controller/index.js';
import { smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { ProcessHarness } from '../support/process-harness.js';
import { CLI, freePort, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

describe.concurrent('faults', needs('mosquitto'), () => {
  test(
    "while the controller is down, neither an ill agent's repeats nor heartbeats push another's fault out of the queue",
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { settings: 'allow_anonymous true\nmax_queued_messages 10' });
      await (await harness.run()).kill('SIGKILL');
      await until(() => harness.seen.at(-1).text === 'offline');
      await harness.beat(['m1'], { heartbeatIntervalMs: 10, fenceAfterMs: 5000 });
      harness.agents.get('m1').reportFault('ecc');
      await harness.hear('m1', 20);
      const repeats = harness.count('modules/m1/fault');
      for (let k = 0; k < 20; k++) {
        harness.agents.get('m1').reportFault('ecc');
        await harness.hear('m1', 5);
      }
      expect(harness.count('modules/m1/fault')).toBe(repeats);
      await harness.publish('modules/m2/fault', {});
      await harness.run();
      expect((await harness.configuration((c) => c.m === 10)).failed).toEqual(['m1', 'm2']);
    }),
  );

  test.for(['silence', 'an operator'])(
    'a fault that the broker loses while its module is out for %s still counts',
    (cause) =>
      sandboxed(async (box) => {
        // Mosquitto acknowledges what its ACL denies.
        const acl = box.write('acl', 'topic readwrite #\ntopic deny regroup/modules/m1/fault\n');
        const harness = await ProcessHarness.create(box, {
          table: smallTable,
          settings: `allow_anonymous true\nacl_file ${acl}`,
        });
        await harness.run(['--rejoin', 'manual']);
        // A goodbye that overtakes the controller's first probe is no evidence.
        await harness.statusWhen(({ listening }) => listening);
        if (cause === 'silence') await harness.publish('modules/m1/heartbeat', { leaving: true });
        else await harness.request('fail', { module: 'm1' });
        await harness.configuration((c) => c.m === 3);
        const applied = [];
        await harness.beat(['m1'], { apply: ({ role }) => void applied.push(role) });
        await until(() => applied.includes('failed'));
        harness.agents.get('m1').reportFault('ecc');
        await harness.hear('m1', 5);
        expect(harness.count('modules/m1/fault')).toBe(0);

        box.write('acl', 'topic readwrite #\n');
        harness.broker.child.process.kill('SIGHUP');
        await until(() => harness.broker.child.stderr.includes('Reloading'));
        if (cause !== 'silence') await harness.request('restore', { module: 'm1' });
        expect(await harness.controller.logs('fault')).toMatchObject({ module: 'm1', reason: 'ecc' });
        await until(() => harness.on('modules/m1/assignment').at(-1).why === 'fault');
        expect(await harness.status()).toMatchObject({ failed: ['m1'], silent: [] });
      })(),
  );

  test(
    'a fault that is reported just before a stop arrives, and one that cannot is said to be unsent',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.beat(['m1']);
      harness.agents.get('m1').reportFault('last words');
      await harness.silence(['m1']);
      expect(await until(() => harness.on('modules/m1/fault')[0])).toMatchObject({ reason: 'last words' });
      const logged = [];
      const cutOff = startAgent({
        id: 'm2',
        broker: `127.0.0.1:${await freePort()}`,
        log: (event) => logged.push(event),
      });
      cutOff.reportFault();
      await cutOff.stop();
      expect(logged).toContain('fault-unsent');
    }),
  );

  test(
    'a broker that has lost the session is a warning, and one that has kept it is not',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const first = await harness.run();
      await first.kill('SIGKILL');
      const controller = await harness.run(['--http', 0]);
      expect([...first.logged('session-lost'), ...controller.logged('session-lost')]).toEqual([]);
      await harness.broker.child.kill('SIGKILL');
      await harness.broker.start();
      expect((await controller.logs('session-lost')).msg).toMatch(/faults .* may be lost/);
      const metrics = await fetch(`${controller.logged('http-listening')[0].url}metrics`);
      expect(await metrics.text()).toContain('\nregroup_lost_sessions_total 1\n');
    }),
  );

  test(
    "firmware's faults count, and one that cannot be read is an alarm until an operator has settled it",
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      const payloads = {
        m1: '{"kind":"permanent"}\0',
        m2: '{"kind":"PERMANENT"}',
        m3: '{"reason":17}',
        m4: 'overheat',
        m5: '{"kind":"hot"}',
      };
      for (const [id, payload] of Object.entries(payloads)) await harness.publish(`modules/${id}/fault`, payload);
      expect((await harness.status()).failed).toEqual(['m1', 'm2', 'm3']);
      await harness.controller.kill('SIGKILL');
      await harness.run();
      expect(await harness.alarm('fault-unreadable')).toMatch(/concerns m4, m5\.$/);
      await harness.request('restore', { module: 'm4' });
      expect(await harness.alarm('fault-unreadable')).toMatch(/concerns m5\.$/);
      await harness.request('fail', { module: 'm5' });
      await harness.publish('modules/m5/fault', 'overheat');
      expect((await harness.status()).alarms.map(({ event }) => event)).not.toContain('fault-unreadable');
      expect((await box.json('replay', harness.tablePath, 'state')).verified).toBe(true);
    }),
  );

  test(
    'an id that returns after a restore and a restart with another reason is an alarm',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      await harness.publish('modules/m1/fault', { id: 1, reason: 'fan' });
      await harness.request('restore', { module: 'm1' });
      await harness.controller.kill('SIGTERM');
      await harness.run();
      await harness.publish('modules/m1/fault', { id: 1, reason: 'fan' });
      expect((await harness.status()).alarms.map(({ event }) => event)).not.toContain('fault-id-reused');
      await harness.publish('modules/m1/fault', { id: 1, reason: 'ecc' });
      expect(await harness.alarm('fault-id-reused')).toMatch(/concerns m1\.$/);
      expect(await harness.controller.logs('fault-ignored', 2)).toMatchObject({ module: 'm1', reason: 'ecc' });
    }),
  );

  test(
    "the library's check fails if it never settles, and is told so",
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      const signals = [];
      const check = (signal) => new Promise(() => signals.push(signal));
      await harness.beat(['m1'], { check, checkIntervalMs: 10, checkTimeoutMs: 30 });
      expect(await harness.controller.logs('fault')).toMatchObject({ reason: 'it did not finish within 0.03 s' });
      expect(signals.slice(0, 3).map(({ aborted }) => aborted)).toEqual([true, true, true]);
    }),
  );

  /** An agent whose check passes only while `isWell`. The test gives its assignments, and ends each of its changes. */
  async function checkedModule(box, options) {
    const harness = await ProcessHarness.create(box);
    const module = { isWell: true, checks: 0, changes: [] };
    const check = () => ++module.checks && module.isWell;
    const apply = () => {
      module.isWell = false;
      return new Promise((resolve, reject) => module.changes.push({ resolve, reject }));
    };
    await harness.beat(['m1'], { apply, check, checkIntervalMs: 1, checkGraceMs: 3_600_000, ...options });
    box.defer(() => module.changes.map(({ resolve }) => resolve()));
    let epoch = 0;
    return Object.assign(module, {
      faults: () => new Set(harness.on('modules/m1/fault').map(({ id }) => id)).size,
      /** Resolves to the change, once it is under way. */
      async assign(role, why) {
        await harness.publish('modules/m1/assignment', { mission: 'a', epoch: ++epoch, role, why });
        return until(() => module.changes[epoch - 1]);
      },
      /** Any fault of these checks has come by the heartbeat after them. */
      async checkOften() {
        const enough = module.checks + 20;
        await until(() => module.checks >= enough);
        await harness.hear('m1', 2);
      },
    });
  }

  test(
    'checks do not count while the work starts, at first or after a restore, and do once it has',
    sandboxed(async (box) => {
      const module = await checkedModule(box);
      const start = async () => {
        const change = await module.assign('functioning');
        await module.checkOften();
        module.isWell = true;
        change.resolve();
        await module.checkOften();
      };
      await start();
      expect(module.faults()).toBe(0);
      module.isWell = false;
      await until(module.faults);
      (await module.assign('failed', 'fault')).resolve();
      await module.checkOften();
      await start();
      expect(module.faults()).toBe(1);
    }),
  );

  test.each([
    ['hangs', { checkGraceMs: 20 }, () => {}],
    ['fails', { heartbeatIntervalMs: 60_000 }, (change) => change.reject(new Error('no'))],
  ])('a change that %s does not hide failing checks', (_, options, end) =>
    withSandbox(async (box) => {
      const module = await checkedModule(box, options);
      end(await module.assign('functioning'));
      expect(await until(module.faults)).toBe(1);
    }),
  );

  test(
    "a stalled reader of the agent's log holds up neither heartbeats nor hooks",
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      // The log and the hooks' output share one pipe, as under systemd.
      const cli = box.write('cli', `exec "${process.execPath}" "${CLI}" "$@" 2>&1`);
      const agent = startModule(harness, 'm1', [], { node: 'sh', cli, before: 'head -c 2000000 /dev/zero' });
      agent.process.stdout.pause();
      box.defer(() => agent.process.stdout.resume());
      for (let epoch = 1; epoch <= 8; epoch++) {
        const assignment = { mission: 'a', epoch, role: 'spare', peers: new Array(500).fill('x'.repeat(128)) };
        await harness.publish('modules/m1/assignment', assignment, { retain: true });
        await until(() => agent.roles().length === epoch);
        await harness.hear('m1', 3);
      }
      expect(agent.stdout).not.toContain('"epoch":8');
    }),
  );
});
