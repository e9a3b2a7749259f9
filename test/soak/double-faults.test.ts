/** Failover and fencing when two things go wrong at once, with real processes on Mosquitto. */
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { Cable } from '../support/cable.js';
import { ControllerGroup } from '../support/controller-group.js';
import { withLateRetained } from '../support/late-retained.js';
import { onMachine, withoutRoot } from '../support/machine.js';
import { idsUpTo, longId, paper, smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { Mosquitto, ProcessHarness } from '../support/process-harness.js';
import { folderBytes, freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const BRISK = ['--heartbeat-timeout', '1h', '--takeover-after', '1s'];

describe.concurrent("a standby's state folder", needs('mosquitto'), () => {
  test(
    'that turns read-only is an alarm on both hosts and a 503, and then an exit with status 1',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const [group, port] = [new ControllerGroup(harness, BRISK), await freePort()];
      await group.launch('a').logs('broker-connected');
      const standby = group.launch('b', ['--http', port], withoutRoot(box, 'b'));
      const health = (status) => until(async () => (await fetch(`http://127.0.0.1:${port}/healthz`)).status === status);
      await group.standingBy(['b']);
      await health(200);
      box.defer(() => chmodSync(box.path('b'), 0o755));
      chmodSync(box.path('b'), 0o555);
      expect((await standby.logs('standby-unfit')).msg).toMatch(/state folder b cannot be written: EACCES/);
      expect(await harness.alarm('standby-unfit')).toMatch(/concerns b\.$/);
      await health(503);
      chmodSync(box.path('b'), 0o755);
      await Promise.all([harness.alarmEnds('standby-unfit'), health(200)]);
      chmodSync(box.path('b'), 0o555);
      await group.members.a.kill('SIGKILL');
      expect(await standby.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/permission denied/) });
    }),
  );

  test(
    'on a disk that is still read-only at the next start exits with status 1 again',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await (await harness.run()).kill('SIGTERM');
      const readOnly = `const open = fs.openSync;
      fs.openSync = (path, ...rest) => {
        if (String(path).endsWith('lock')) throw Object.assign(new Error('read-only file system'), { code: 'EROFS' });
        return open(path, ...rest);
      }`;
      const statusWith = async (state) =>
        (await harness.launch(['--standby', '--state', state], onMachine(box, readOnly)).ended).status;
      expect([await statusWith('state'), await statusWith('never-used')]).toEqual([1, 2]);
    }),
  );

  test(
    'or its table file, on a disk that fails to read it, exits with status 1 too',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const failing = `const open = fs.openSync;
      fs.openSync = (path, ...rest) => {
        if (String(path).endsWith('.table')) throw Object.assign(new Error('i/o error'), { code: 'EIO' });
        return open(path, ...rest);
      }`;
      expect((await harness.launch(['--standby'], onMachine(box, failing)).ended).status).toBe(1);
    }),
  );

  test(
    'stays under --max-state-size, at its start and when its journal is archived',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = await new ControllerGroup(harness, BRISK).start(['a', 'b']);
      const before = await harness.status();
      await group.members.a.kill('SIGTERM');
      await group.successorOf(before);
      for (const name of ['a', 'c']) {
        mkdirSync(box.path(`${name}/archive`), { recursive: true });
        for (const k of [1, 2, 3]) box.write(`${name}/archive/${k}.journal`, Buffer.alloc(500_000));
        await group.launch(name, ['--max-state-size', '1MiB']).logs('history-dropped');
        expect(folderBytes(box.path(name))).toBeLessThan(2 ** 20);
      }
      await group.standingBy(['a', 'c']);
    }),
  );
});

describe.concurrent('no acknowledged fault is lost', needs('mosquitto'), () => {
  const table = plan({ ...paper, modules: idsUpTo(64).map(longId) });
  const [first, second] = table.moduleIds;

  test(
    'after syncs that stalled for a while, which are not taken for a limit of the broker',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table });
      const stalling = `const sync = fs.fdatasyncSync;
      fs.fdatasyncSync = (fd) => {
        sync(fd);
        if (fs.existsSync('stalled')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
      }`;
      const group = new ControllerGroup(harness, BRISK);
      const active = group.launch('a', ['--takeover-after', '400ms'], onMachine(box, stalling));
      await active.logs('broker-connected');
      box.write('stalled', '');
      // Each later term stalls on the entry that begins it, until the controller has asked for enough patience.
      await harness.publish(`modules/${first}/fault`, { kind: 'transient' });
      await active.logs('broker-connected', 4);
      rmSync(box.path('stalled'));
      group.launch('b', ['--takeover-after', '3s']);
      await group.standingBy(['b']);
      await harness.publish(`modules/${first}/fault`, {});
      await harness.request('fail', { module: second });
      const before = await harness.status();
      await active.kill('SIGKILL');
      expect((await group.successorOf(before)).failed).toEqual([first, second]);
      expect(active.logged('message-too-large')).toEqual([]);
    }),
  );

  test(
    'on a broker that takes no whole checkpoint',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, {
        table,
        settings: 'allow_anonymous true\nmax_packet_size 6000',
      });
      const group = new ControllerGroup(harness, ['--heartbeat-timeout', '1h']);
      const active = group.launch('a');
      await active.logs('message-too-large');
      await harness.publish(`modules/${first}/fault`, {});
      await harness.request('fail', { module: second });
      const standby = group.launch('b');
      await standby.logs('standing-by');
      await active.kill('SIGTERM');
      expect((await standby.logs('mission-adopted')).failed).toEqual([first, second]);
      expect((await standby.logs('checkpoint-missing')).msg).toMatch(/too large for the broker/);
    }),
  );
});

describe.concurrent('after a broker has lost everything', needs('mosquitto'), () => {
  const powerCut = (harness, ...hosts) =>
    Promise.all([harness.broker.child, ...hosts].map((child) => child.kill('SIGKILL')));

  test.for([undefined, 600])(
    'an old host that returns first is obeyed, and learns the rest (lease: %s)',
    (fenceAfterMs) =>
      sandboxed(async (box) => {
        const harness = await ProcessHarness.create(box);
        const roles = {};
        for (const id of harness.table.moduleIds)
          await harness.beat([id], { fenceAfterMs, apply: ({ role }) => void Object.assign(roles, { [id]: role }) });
        const group = await new ControllerGroup(harness, BRISK).start(['a', 'b']);
        const before = await harness.status();
        await group.members.a.kill('SIGKILL');
        await group.successorOf(before);
        for (const module of ['m2', 'm3']) await harness.request('fail', { module });
        await harness.statusWhen(({ unconfirmed }) => unconfirmed.length === 0);
        await powerCut(harness, group.members.b);
        await until(() => !fenceAfterMs || Object.values(roles).every((role) => role === 'failed'));
        await harness.broker.start();

        await group.launch('a').logs('epoch-passed');
        await harness.request('fail', { module: 'm1' });
        const outAre = (...ids) =>
          until(() => Object.entries(roles).every(([id, role]) => (role === 'failed') === ids.includes(id)));
        await outAre('m1');
        await group.launch('b').logs('journal-archived');
        await outAre('m1', 'm2', 'm3');
        const { epoch } = await harness.status();
        const { verified, decisions } = await box.json('replay', harness.tablePath, 'a', 'b');
        expect([verified, decisions.at(-1).epoch]).toEqual([true, epoch]);
      })(),
  );

  test(
    'a standby that boots first starts afresh, and what the other host knew to be out goes out again, once',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = await new ControllerGroup(harness, BRISK).start(['a', 'b']);
      await harness.request('fail', { module: 'm3' });
      await powerCut(harness, group.members.a, group.members.b);
      await harness.broker.start();
      await group.launch('b').logs('mission-started');
      await group.launch('a').logs('journal-archived');
      expect((await group.members.b.logs('failures-recalled')).modules).toEqual(['m3']);
      expect((await harness.status()).out).toMatchObject([{ module: 'm3', reason: 'a knew it to be out' }]);

      // In an ordinary failover, a restore that the old host has missed stands.
      const before = await harness.status();
      await group.members.b.kill('SIGKILL');
      await group.successorOf(before);
      await harness.request('restore', { module: 'm3' });
      expect((await group.launch('b').logs('failures-outdated')).modules).toEqual(['m3']);
      expect((await group.standingBy(['b'])).failed).toEqual([]);
    }),
  );

  test(
    '--adopt takes out again what its own journal had out, unless that has been restored since',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      await harness.request('fail', { module: 'm3' });
      await powerCut(harness, harness.controller);
      await harness.broker.start();
      await (await harness.run(['--state', 'other'])).kill('SIGTERM');
      const first = await harness.run(['--adopt']);
      expect((await harness.status()).failed).toEqual(['m3']);
      expect((await first.logs('failures-recalled')).modules).toEqual(['m3']);

      await first.kill('SIGTERM');
      const second = await harness.run(['--state', 'other', '--adopt']);
      await harness.request('restore', { module: 'm3' });
      await second.kill('SIGTERM');
      const third = await harness.run(['--adopt']);
      expect((await third.logs('failures-outdated')).modules).toEqual(['m3']);
      expect((await harness.status()).failed).toEqual([]);
    }),
  );
});

describe.concurrent('on a broker whose retained messages come late', needs('mosquitto'), () => {
  test.for([
    [200, []],
    [1500, []],
    [1500, ['--standby', '--takeover-after', '1s']],
  ])('by %i ms, an old host gives way to a later mission %j', ([delayMs, flags]) =>
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await (await harness.run()).kill('SIGTERM');
      await harness.run(['--state', 'other', '--new-mission']);
      await harness.request('fail', { module: 'm3' });
      const { mission } = await harness.status();
      await harness.controller.kill('SIGTERM');
      const old = harness.launch([...flags, '--broker', await withLateRetained(box, harness.broker.port, delayMs)]);
      if (flags.length > 0) await old.logs('broker-connected').then(() => old.logs('mission-adopted'));
      else expect(await old.ended).toMatchObject({ status: 2, stderr: expect.stringContaining(mission) });
      expect(JSON.parse(await harness.retained('configuration'))).toMatchObject({ mission, failed: ['m3'] });
    })(),
  );
});

test.concurrent(
  'two brokers that are not a cluster are an alarm on both hosts from the start, and for as long as one is away',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box);
    const other = await (await Mosquitto.create(box)).start();
    const group = await new ControllerGroup(harness, BRISK).start(['a', 'b'], () => [
      '--broker',
      `${harness.broker.url},${other.url}`,
    ]);
    expect(await harness.alarm('brokers-not-clustered')).toContain(other.url);
    await group.members.b.logs('brokers-not-clustered');
    await other.child.kill('SIGKILL');
    await harness.alarm('node-lost');
    await harness.listenFor(1);
    expect((await harness.status()).alarms.map(({ event }) => event)).toContain('brokers-not-clustered');
  }),
);

test.concurrent(
  'a module whose link is reset, which sends its last will, stands down before it is replaced',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, { table: smallTable });
    const cable = await Cable.to(box, harness.broker.port);
    const will = { topic: 'site/m1/status', payload: 'offline', retain: true };
    const device = await harness.connect({ will, reconnectPeriod: 0 });
    await device.publishAsync(will.topic, 'online', { qos: 1, retain: true });
    const agent = startModule(harness, 'm1', ['--fence-after', '1500ms', '--broker', cable.url]);
    await Promise.all([agent.logs('broker-connected'), harness.beat(['m2', 'm3', 'm4'])]);
    await harness.run(['--heartbeat-timeout', '4s', '--watch', 'site/{id}/status']);
    await agent.becomes('functioning');
    await harness.statusWhen(({ unconfirmed }) => unconfirmed.length === 0);
    let roleAtVerdict = null;
    harness.client.on('message', (topic, payload) => {
      if (topic.endsWith('configuration') && JSON.parse(payload).m === 3) roleAtVerdict ??= agent.roles().at(-1);
    });
    cable.close();
    device.stream.destroy();
    expect(await until(() => roleAtVerdict)).toBe('failed');
    expect((await harness.controller.logs('module-down')).reason).toMatch(/offline/);
  }),
);

test.concurrent(
  'an agent whose wait before its first role outlasts --confirm-timeout is not failed for it',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, { table: smallTable });
    await harness.beat(['m2', 'm3', 'm4']);
    await harness.run(['--heartbeat-timeout', '6s', '--confirm-timeout', '1s', '--unconfirmed', 'fail']);
    await harness.beat(['m1'], { fenceAfterMs: 3750 });
    expect(await harness.statusWhen(({ unconfirmed }) => unconfirmed.length === 0)).toMatchObject({ failed: [] });
  }),
);

test.concurrent(
  'a dead module is found though each mission lasts 1 ms',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, { table: smallTable });
    await harness.beat(['m2', 'm3', 'm4']);
    const speed = smallTable.model.missionTime * MS_PER_UNIT[smallTable.model.timeUnit];
    await harness.runWithLiveness(['--repeat', '--speed', speed, '--max-state-size', '1MiB']);
    await harness.statusWhen(({ silent }) => silent.includes('m1'));
  }),
);
