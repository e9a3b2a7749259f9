/** The later days of a rack: boards come and go, missions end and begin, and nothing is restarted. */
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { ControllerGroup } from '../support/controller-group.js';
import { paper, paperTable, service, serviceTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { as, login, ProcessHarness, shippedSettings } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const FIRST = ['a', 'b', 'c', 'd'];
const REPLACED = ['a', 'b', 'c2', 'd'];
const GROWN = [...REPLACED, 'e', 'f'];

describe('with real agents under the shipped ACL', needs('mosquitto'), () => {
  test(
    'a board dies and is replaced, two are added, one is maintained, the mission ends, and the next begins',
    sandboxed(async (box) => {
      const settings = await shippedSettings(box, ['controller', 'operator', 'c', ...GROWN]);
      const harness = await ProcessHarness.create(box, {
        table: plan({ ...paper, modules: FIRST }),
        settings,
        login: login('operator'),
      });
      const ctl = (...args) =>
        box.start(['ctl', ...args, '--broker', harness.broker.url, '--timeout', '30s'], as('operator')).ended;
      const agents = {};
      const plugIn = (id) => {
        agents[id] = startModule(harness, id, [], as(id));
        return agents[id].logs('broker-connected');
      };
      const reload = (modules) => box.writeTable(plan({ ...paper, modules })) && ctl('reload');
      const settled = (m) => harness.statusWhen((s) => s.m === m && s.unconfirmed.length === 0);

      await Promise.all(FIRST.map(plugIn));
      const controller = await harness.run(['--heartbeat-timeout', '2s', '--hold-down', '200ms'], as('controller'));
      await settled(4);

      await Promise.all([agents.c.kill('SIGKILL'), plugIn('c2')]);
      const { clusters } = await settled(3);
      await agents.c2.logs('no-assignment');
      expect((await ctl('status')).stdout).toMatch(/^Silent +c +since [\d-]+ [\d:]+ +silent\nNot in table +c2\n/m);
      expect(await reload(REPLACED)).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(/Added, and in: c2\. Removed: c\.\n$/),
      });
      const replaced = await settled(4);
      expect(replaced).toMatchObject({ failed: [], strangers: [], alarms: [] });
      expect(replaced.clusters.map(({ modules }) => modules[0])).toEqual(
        expect.arrayContaining(clusters.map(({ modules }) => modules[0])),
      );

      expect((await reload(GROWN)).stdout).toMatch(/Added, and out until heard: e, f\.\n$/);
      expect((await ctl('status', 'e')).stdout).toMatch(/^e +out since .*, added, and not yet heard\n$/);
      await Promise.all(['e', 'f', 'c'].map(plugIn));
      await Promise.all([settled(6), agents.c.becomes('failed'), agents.c.logs('no-assignment')]);

      await ctl('fail', 'b', '--reason', 'new fan');
      await agents.b.becomes('failed');
      await agents.b.kill('SIGTERM');
      expect(await ctl('new-mission')).toMatchObject({ status: 2, stderr: expect.stringMatching(/give --force/) });
      await harness.request('set-remaining', { remaining: 5 });
      await harness.alarm('mission-ending');
      await harness.request('set-remaining', { remaining: 1e-5 });
      await harness.alarm('mission-over');
      const ended = await harness.status();

      expect((await ctl('new-mission')).stdout).toMatch(/^Started the mission .* Out: b\.\n$/);
      const next = await settled(5);
      expect(next).toMatchObject({ state: 'running', epoch: 1, alarms: [], out: ended.out });
      expect([next.mission === ended.mission, ended.out[0].reason, agents.b.roles().at(-1)]).toEqual([
        false,
        'new fan',
        'failed',
      ]);

      await harness.listenFor(1);
      expect(await ctl('restore', 'b')).toMatchObject({ status: 0, stderr: expect.stringMatching(/b is not beating/) });
      await plugIn('b');
      await settled(6);
      expect(agents.b.roles().at(-1)).not.toBe('failed');

      const [now, before] = await Promise.all(
        ['state', 'state/archive/1.journal'].map((log) => box.json('replay', harness.tablePath, log)),
      );
      expect([now.verified, before.verified, before.outcome]).toEqual([true, true, 'complete']);
      expect([controller.process.exitCode, controller.logged('broker-connected').length]).toEqual([null, 1]);
    }),
  );
});

describe.concurrent('with Mosquitto', needs('mosquitto'), () => {
  const BRISK = ['--heartbeat-timeout', '1h', '--takeover-after', '600ms'];

  test(
    'a standby takes up a table that has been reloaded once it has the file, and then takes a service over',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: serviceTable });
      const group = await new ControllerGroup(harness, BRISK).withOwnTables().start(['a', 'b']);
      await harness.publish('modules/m2/fault', { kind: 'fatal' });
      const larger = plan({ ...service, modules: 7 });
      box.writeTable(larger, 'a.table');
      expect((await harness.ctl('reload')).stderr).toMatch(/Copy it to b/);
      await harness.alarm('standby-unfit');
      box.writeTable(larger, 'b.table');
      await harness.statusWhen(({ alarms }) => alarms.every(({ event }) => !event.startsWith('standby')));
      const before = await harness.status();
      await group.members.a.kill('SIGKILL');
      await group.successorOf(before);
      const after = await harness.status();
      const { clusters, out, table } = before;
      expect(after).toMatchObject({ remaining: null, crashes: 1, clusters, out, table });
      expect(after.elapsed).toBeGreaterThan(before.elapsed);
      expect(await box.json('replay', 'b.table', 'a', 'b')).toMatchObject({ verified: true, crashes: 1, warnings: [] });
    }),
  );

  test(
    '--repeat runs one mission after another, whichever controller is left, and a failed module stays out',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = await new ControllerGroup(harness, [...BRISK, '--repeat', '--speed', 3_600_000]).start(['a', 'b']);
      await harness.publish('modules/m3/fault', {});
      const starts = (name) =>
        harness.configurations.filter((c) => c.cause === 'start' && c.controller === name && c.m === 11);
      await until(() => starts('a').length > 0);
      await group.members.a.kill('SIGKILL');
      await until(() => starts('b').length > 1);
      const missions = harness.configurations.filter(({ state }) => state === 'complete').map(({ mission }) => mission);
      expect([new Set(missions).size > 2, harness.configurations.at(-1).failed]).toEqual([true, ['m3']]);
    }),
  );

  test(
    'ctl reload says why a table is refused, and --new-mission which failures it forgets',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      await harness.request('fail', { module: 'm3' });
      box.write('mission.table', 'junk');
      expect(await harness.ctl('reload')).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/not a Regroup table/),
      });
      box.writeTable(paperTable);
      expect(await harness.request('reload')).toMatchObject({
        ok: true,
        outcome: expect.stringMatching(/not changed/),
      });
      await harness.alarmEnds('table-refused');
      await harness.controller.kill('SIGTERM');
      const again = await harness.run(['--new-mission']);
      expect(await again.logs('failures-forgotten')).toMatchObject({ level: 'warn', modules: ['m3'] });
    }),
  );
});
