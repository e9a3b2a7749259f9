/** What the manual promises of standby controllers, with real processes on Mosquitto. The benchmarks hold the times. */
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { Cable } from '../support/cable.js';
import { ControllerGroup } from '../support/controller-group.js';
import { paper } from '../support/models.js';
import { as, login, ProcessHarness, shippedSettings } from '../support/process-harness.js';
import { freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

/** Only a handover can come within a test. */
const PATIENT = ['--heartbeat-timeout', '1h'];
const BRISK = [...PATIENT, '--takeover-after', '1s'];

describe.concurrent('standbys', needs('mosquitto'), () => {
  test.for(['SIGKILL', 'SIGSTOP'])(
    'after %s a standby carries on with all that was known, and the old host stands by',
    (signal) =>
      sandboxed(async (box) => {
        const harness = await ProcessHarness.create(box);
        const applied = [];
        await harness.beat(undefined, { apply: ({ epoch }) => void applied.push(epoch) });
        const group = await new ControllerGroup(harness, ['--heartbeat-timeout', '1s', '--hold-down', '100ms']).start([
          'a',
          'b',
        ]);
        await harness.request('set-remaining', { remaining: 700 });
        await harness.publish('modules/m2/fault', { id: 'ecc-1' });
        await harness.request('restore', { module: 'm2' });
        await harness.request('fail', { module: 'm3' });
        await harness.publish('modules/m1/fault', { kind: 'transient' });
        await harness.silence(['m4']);
        const before = await harness.statusWhen(
          ({ silent, unconfirmed }) => silent.length === 1 && unconfirmed.length === 0,
        );
        applied.length = 0;

        group.members.a.process.kill(signal);
        await harness.publish('modules/m2/fault', { id: 'ecc-1' });
        await harness.publish('modules/m1/fault', { kind: 'transient' });
        const { mission, clusters, spares, failed } = before;
        expect(await group.successorOf(before)).toMatchObject({
          cause: 'adopt',
          controller: 'b',
          mission,
          clusters,
          spares,
          failed,
        });
        expect(await harness.alarm('standby-lost')).toMatch(/No standby is left/);
        await harness.listenFor(2);
        const after = await harness.status();
        expect(after).toMatchObject({
          cause: 'adopt',
          failed: ['m3', 'm4'],
          silent: ['m4'],
          transients: 2,
          standbys: [],
        });
        expect(after.reward - before.reward).toBeCloseTo(before.rewardRate * (before.remaining - after.remaining), 9);
        expect(applied).toEqual([]);

        const old = signal === 'SIGKILL' ? group.launch('a') : group.members.a;
        old.process.kill('SIGCONT');
        await group.standingBy(['a']);
        await old.logs('journal-archived');
        await harness.alarmEnds('standby-lost');
        expect([existsSync(box.path('a/journal')), existsSync(box.path('a/archive/1.journal'))]).toEqual([false, true]);
        await harness.beat(['m4']);
        await harness.configuration((c) => c.cause === 'rejoin');
        expect(harness.configurations.filter((c) => c.epoch > before.epoch && c.controller === 'a')).toEqual([]);
        expect((await box.json('replay', harness.tablePath, 'a')).warnings.join()).toMatch(/may have carried on/);
        const replayed = await box.json('replay', harness.tablePath, 'a', 'b');
        expect(replayed).toMatchObject({ verified: true, warnings: [] });
        expect(replayed.decisions.map(({ epoch }) => epoch)).toEqual([
          ...new Set(harness.configurations.map(({ epoch }) => epoch)),
        ]);
      })(),
  );

  test(
    'SIGTERM hands over without the takeover time, there and back, under the shipped ACL',
    sandboxed(async (box) => {
      const settings = await shippedSettings(box, ['controller', 'operator']);
      const harness = await ProcessHarness.create(box, { settings, login: login('operator') });
      const group = new ControllerGroup(harness, PATIENT);
      await group.launch('a', [], as('controller')).logs('broker-connected');
      for (const [next, leaving] of ['ba', 'ab']) {
        group.launch(next, [], as('controller'));
        const before = await group.standingBy([next]);
        expect((await group.members[leaving].kill('SIGTERM')).status).toBe(0);
        expect(await group.successorOf(before)).toMatchObject({
          cause: 'adopt',
          controller: next,
          clusters: before.clusters,
        });
        expect(group.members[next].stdout).not.toMatch(/checkpoint-missing|time-guessed/);
      }
      await harness.status();
      expect(harness.seen.findLast(({ topic }) => topic === 'regroup/status').text).toBe('online');
    }),
  );

  test.for(['closes', 'falls silent'])('when a node %s, its clients move, and only a dead module is failed', (way) =>
    sandboxed(async (box) => {
      // Two ways to one broker stand for its nodes.
      const harness = await ProcessHarness.create(box);
      const [doomed, spared] = [await Cable.to(box, harness.broker.port), await Cable.to(box, harness.broker.port)];
      const [viaDoomed, viaSpared] = [`${doomed.url},${spared.url}`, `${spared.url},${doomed.url}`];
      const { moduleIds } = harness.table;
      await harness.beat(moduleIds.slice(0, 3), { broker: viaDoomed });
      await harness.beat(moduleIds.slice(3), { broker: viaSpared });
      const group = await new ControllerGroup(harness).start(['a', 'b'], (name) => [
        '--broker',
        name === 'a' ? viaSpared : viaDoomed,
      ]);
      if (way === 'closes') doomed.close();
      else doomed.isCut = true;
      expect(await harness.alarm('node-lost')).toContain(doomed.url);
      await Promise.all(['m1', 'm2', 'm3'].map((id) => harness.hear(id, 10)));
      await until(() => group.members.b.logged('broker-connected').some(({ broker }) => broker === spared.url));
      await harness.silence(['m1']);
      await harness.configuration((c) => c.cause === 'silence');
      expect(harness.configurations.flatMap(({ failed }) => failed).filter((id) => id !== 'm1')).toEqual([]);
      expect(group.members.a.logged('brokers-not-clustered')).toEqual([]);
      if (way === 'closes')
        expect((await box.json('ctl', 'status', '--broker', viaDoomed)).status.failed).toEqual(['m1']);
    })(),
  );

  test(
    'a broker that loses everything, with the active host: the standby goes on from what it heard, and faults are repeated',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.beat();
      const group = await new ControllerGroup(harness, BRISK).start(['a', 'b', 'c']);
      await harness.request('fail', { module: 'm2' });
      const before = await harness.status();
      await harness.listenFor(0.5);
      await Promise.all([group.members.a.kill('SIGKILL'), harness.broker.child.kill('SIGKILL')]);
      harness.agents.get('m5').reportFault('ecc');
      await harness.broker.start();
      const after = await harness.configuration((c) => c.failed.includes('m5'));
      expect(after).toMatchObject({ mission: before.mission, failed: ['m2', 'm5'] });
      await group.standingBy([after.controller === 'b' ? 'c' : 'b']);
      await group.members[after.controller].logs('session-lost');
      for (const id of harness.table.moduleIds) {
        const epochs = harness.on(`modules/${id}/assignment`).map(({ epoch }) => epoch);
        expect(epochs).toEqual(epochs.toSorted((x, y) => x - y));
        expect(epochs.at(-1)).toBeGreaterThan(before.epoch);
      }
    }),
  );

  test(
    'two that start together start one mission, and one that is over is not started again',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = new ControllerGroup(harness, BRISK);
      await Promise.all(['a', 'b'].map((name) => group.launch(name).logs('broker-connected')));
      const { controller } = await harness.statusWhen(({ standbys }) => standbys.length === 1);
      await harness.publish('modules/m1/fault', { kind: 'fatal' });
      await harness.configuration((c) => c.state === 'crashed');
      await group.members[controller].kill('SIGTERM');
      expect((await group.launch('c').logs('standing-by')).msg).toMatch(/--new-mission/);
      await harness.listenFor(6);
      expect(new Set(harness.configurations.map(({ mission }) => mission)).size).toBe(1);
      expect((await group.launch('d', ['--exit-on-end']).ended).status).toBe(0);
      await group.launch('e', ['--new-mission']).logs('mission-started');
      await harness.statusWhen(({ standbys }) => standbys.length === 2);
    }),
  );

  test(
    'a standby is healthy, says that it is not active, and raises an alarm on both hosts while its table differs',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const ports = { a: await freePort(), b: await freePort() };
      const group = await new ControllerGroup(harness, BRISK)
        .withOwnTables()
        .start(['a', 'b'], (name) => ['--http', ports[name]]);
      const get = (name, path) => fetch(`http://127.0.0.1:${ports[name]}${path}`);
      const metrics = async (name) => (await get(name, '/metrics')).text();
      await until(async () => (await get('b', '/healthz')).ok);
      expect(await metrics('a')).toMatch(/^regroup_active 1$[\s\S]*^regroup_standbys 1$/m);
      expect(await metrics('b')).toMatch(/^regroup_active 0$/m);
      expect((await box.json('ctl', 'status', '--broker', harness.broker.url)).status).toMatchObject({
        controller: 'a',
        standbys: ['b'],
      });

      const reload = (name, table) => {
        box.writeTable(table, `${name}.table`);
        group.members[name].process.kill('SIGHUP');
      };
      const safer = plan(paper, { minSurvival: 0.7 });
      reload('a', safer);
      expect(await harness.alarm('standby-table-differs')).toMatch(/concerns b\.$/);
      await until(async () => /^regroup_alarm{alarm="standby-table-differs"} 1$/m.test(await metrics('b')));
      reload('b', plan({ ...paper, modules: 13 }));
      expect((await group.members.b.logs('standby-unfit')).msg).toMatch(/its modules differ/);
      expect(await harness.alarm('standby-unfit')).toMatch(/concerns b\.$/);
      reload('b', safer);
      await harness.alarmEnds('standby-table-differs');
      await harness.alarmEnds('standby-unfit');

      await harness.broker.child.kill('SIGKILL');
      await until(async () => (await get('b', '/healthz')).status === 503);
    }),
  );

  test.for([
    ['topic readwrite regroup/controllers/+', '', 'regroup/controllers/claim'],
    [
      'topic readwrite regroup/controllers/+',
      'topic readwrite regroup/controllers/claim',
      'regroup/controllers/checkpoint',
    ],
    ['topic read regroup/modules/+/heartbeat', '', 'regroup/modules/$controller/heartbeat'],
  ])('without the line "%s" (but "%s"), the message names %s', ([line, instead, topic]) =>
    sandboxed(async (box) => {
      const settings = await shippedSettings(box, ['controller', 'operator']);
      box.write('acl', readFileSync('examples/mosquitto/acl', 'utf8').replace(line, instead));
      const harness = await ProcessHarness.create(box, { settings, login: login('operator') });
      const { status, stderr } = await new ControllerGroup(harness).launch('a', [], as('controller')).ended;
      expect([status, stderr]).toEqual([2, expect.stringContaining(topic)]);
    })(),
  );

  test.for([
    [['--standby'], /--standby needs --broker/],
    [['--broker', 'mqtt://127.0.0.1:1', '--takeover-after', '1s'], /needs --standby/],
    [['--broker', 'mqtt://127.0.0.1:1', '--name', 'a\nb'], /control character/],
  ])('run %j is refused', ([flags, message]) =>
    sandboxed(async (box) => {
      const { status, stderr } = await box.regroup('run', 'any.table', ...flags);
      expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    })(),
  );
});
