/** Each earlier release with this one in one rack, under the earlier one's ACL. */
import { existsSync, readFileSync } from 'node:fs';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { notification, startWebhook } from '../support/alertmanager.js';
import { ControllerGroup } from '../support/controller-group.js';
import { housingTable, inHousing } from '../support/domains.js';
import { paper, service, smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { as, login, ProcessHarness, shippedSettings } from '../support/process-harness.js';
import { buildRelease } from '../support/released.js';
import { CLI, Sandbox, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { oneCluster } from '../support/stateful-models.js';
import { needs, RELEASES } from '../support/tools.js';

const DELIVERED = ['200 "BadMemory" is firing. m2 is out.', ['m2']];

describe.concurrent.each(Object.keys(RELEASES))('a rack with version %s', needs('mosquitto', 'history'), (version) => {
  const isFirst = version === '0.1';
  const release = new Sandbox();
  const commands = { new: CLI };
  let built = null;
  beforeEach(async () => {
    built ??= buildRelease(release, version);
    commands.released = await built;
  });
  afterAll(() => release.close());

  async function mixedRack(box, controller, flags = []) {
    const settings = await shippedSettings(box, ['controller', 'operator', ...smallTable.moduleIds]);
    box.write('acl', readFileSync(release.path('examples/mosquitto/acl')));
    const harness = await ProcessHarness.create(box, { table: smallTable, settings, login: login('operator') });
    await harness.run(flags, { ...as('controller'), cli: commands[controller] });
    const ctl = (age, ...args) =>
      box.start(['ctl', ...args, '--broker', harness.broker.url, '--timeout', '30s'], {
        ...as('operator'),
        cli: commands[age],
      }).ended;
    return { harness, ctl };
  }

  test(
    'the released controller runs a table of shorthands, default sizes and a floor on risk',
    sandboxed(async (box) => {
      const { failureRate, ...rest } = paper;
      const written = {
        ...rest,
        modules: 'n[01-12]',
        missionTime: '30d',
        mtbf: '1y',
        mttr: '2d',
        clusterSizes: 'even',
      };
      const table = plan(written, { maxRisk: 0.05, maxLoss: 0.001 });
      const harness = await ProcessHarness.create(box, { table });
      await harness.run([], { cli: commands.released });
      await harness.publish('modules/n07/fault', {});
      const { n, r } = table.lookup(11, 720);
      expect(await harness.configuration((c) => c.epoch === 2)).toMatchObject({ failed: ['n07'], n, r });
    }),
  );

  test(
    `the released controller ${isFirst ? 'refuses a table with sizes, and asks for an upgrade' : 'runs a table with sizes'}`,
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: plan({ ...paper, clusterSizes: 'any' }) });
      const controller = harness.launch([], { cli: commands.released });
      if (isFirst) {
        const { status, stdout, stderr } = await controller.ended;
        expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(/Upgrade/)]);
      } else expect(await harness.configuration()).toMatchObject({ n: harness.table.lookup(12, 1000).n });
    }),
  );

  test(
    'the released controller refuses a table with domains, and the released ctl shows a lost one',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: housingTable });
      const { status, stdout, stderr } = await harness.launch([], { cli: commands.released }).ended;
      expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(/Upgrade/)]);
      await harness.run();
      for (const id of inHousing('a')) await harness.publish(`modules/${id}/fault`, {});
      await harness.alarm('domain-lost');
      const ctl = box.start(['ctl', 'status', '--broker', harness.broker.url, '--timeout', '30s'], {
        cli: commands.released,
      });
      expect((await ctl.ended).stdout).toMatch(/ALARM +domain-lost: .*It concerns a\./);
    }),
  );

  test(
    'released agents hand a stateful cluster over, under an alarm, and a released controller refuses it and a drain',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: plan(oneCluster(2, 3)) });
      const released = { cli: commands.released };
      const { status, stdout, stderr } = await harness.launch([], released).ended;
      expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(/Upgrade/)]);
      const agents = Object.fromEntries(
        harness.table.moduleIds.map((id) => [id, startModule(harness, id, [], released)]),
      );
      const controller = await harness.run();
      const settled = () => harness.statusWhen(({ handovers }) => handovers.length === 0);
      await settled();
      expect(await harness.alarm('agent-outdated')).toMatch(/It concerns m1, m2\.$/);

      await harness.hear('m1', 5);
      await agents.m1.kill('SIGKILL');
      agents.m1 = startModule(harness, 'm1', [], released);
      await controller.logs('member-restarted');
      await settled();
      expect((await harness.ctl('drain', 'm1')).status).toBe(0);
      expect(controller.logged('member-promoted').map(({ module }) => module)).toEqual(['m1', 'm2', 'm1', 'm2']);
      const ctl = box.start(['ctl', 'status', '--broker', harness.broker.url, '--timeout', '30s'], released);
      expect((await ctl.ended).stdout.match(/ALARM +[\w-]+/g)).toEqual([expect.stringContaining('agent-outdated')]);

      await controller.kill('SIGTERM');
      box.writeTable(smallTable);
      await harness.run(['--new-mission', '--state', 'other'], released);
      expect(await harness.ctl('drain', 'm1')).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('not a verb'),
      });
    }),
  );

  test(
    'the released agent and ctl work with this controller',
    sandboxed(async (box) => {
      const { harness, ctl } = await mixedRack(box, 'new', ['--confirm-timeout', '500ms']);
      const start = () =>
        startModule(harness, 'm1', ['--check', 'test ! -e ill', '--check-interval', '20ms'], {
          ...as('m1'),
          cli: commands.released,
        });
      const first = start();
      await first.becomes('functioning');
      await harness.hear('m1', 5);
      expect((await harness.status()).unconfirmed).not.toContain('m1');

      // An agent of 0.1 names no instance, and its restart shows all the same.
      await first.kill('SIGKILL');
      box.write('m1.broken', '');
      const second = start();
      await harness.statusWhen(({ overdue }) => overdue.includes('m1'));
      await box.spawn('rm', ['m1.broken']).ended;
      box.write('ill', '');
      await second.becomes('failed');
      expect((await ctl('released', 'fail', 'm2')).status).toBe(0);
      expect((await ctl('released', 'status')).stdout).toMatch(
        isFirst ? /Failed +m1 m2\n[\s\S]*ALARM/ : /ALARM[\s\S]*Failed +m1 m2\n/,
      );
    }),
  );

  test(
    'the released agent and ctl follow a service, a table that removes a module, and a new mission',
    sandboxed(async (box) => {
      const { harness, ctl } = await mixedRack(box, 'new');
      const [kept, removed] = ['m1', 'm4'].map((id) =>
        startModule(harness, id, [], { ...as(id), cli: commands.released }),
      );
      await until(() => kept.roles().length > 0 && removed.roles().length > 0);
      await harness.request('fail', { module: 'm2' });
      box.writeTable(plan({ ...paper, modules: 3 }));
      await harness.request('reload');
      await removed.becomes('failed');
      box.writeTable(plan({ ...service, modules: 3 }));
      await harness.request('new-mission', { force: true });
      await harness.statusWhen(({ remaining, unconfirmed }) => remaining === null && !unconfirmed.includes('m1'));
      expect((await ctl('released', 'status')).stdout).toMatch(
        isFirst
          ? /without end\)\nState +running[\s\S]*Failed +m2\n/
          : /Failed +m2\n[\s\S]*State +running[\s\S]*without end/,
      );
      expect(JSON.parse((await ctl('new', 'status', '--json')).stdout).status.remaining).toBeNull();
    }),
  );

  test(
    'this agent, with fencing, and this ctl work with the released controller',
    sandboxed(async (box) => {
      const { harness, ctl } = await mixedRack(box, 'released');
      const agent = startModule(harness, 'm1', ['--fence-after', '700ms'], as('m1'));
      await agent.becomes('functioning');
      await harness.statusWhen(({ unconfirmed }) => !unconfirmed.includes('m1'));
      await harness.beat(['m2'], login('m2'));
      harness.agents.get('m2').reportFault('ecc');
      await harness.configuration((c) => c.failed.includes('m2'));
      expect((await ctl('new', 'restore', 'm2')).status).toBe(0);
      expect((await ctl('new', 'fail', 'm1')).status).toBe(0);
      await agent.becomes('failed');
      await until(() => harness.on('modules/m2/assignment').at(-1).role !== 'failed');
      await harness.hear('m2', 5);
      expect((await ctl('new', 'status')).stdout).toMatch(
        isFirst ? /Failed +m1\n/ : /Failed +m1 +since .+ failed by an operator\n/,
      );
      expect(await ctl('new', 'reload')).toMatchObject(
        isFirst ? { status: 2, stderr: expect.stringMatching(/not a verb/) } : { status: 0 },
      );
      expect((await agent.kill('SIGTERM')).status).toBe(0);
    }),
  );

  test(
    'a standby takes over from the released controller without disturbing it, and the release can take the mission back',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const old = await harness.run([], { cli: commands.released });
      await harness.request('fail', { module: 'm2' });
      const group = new ControllerGroup(harness, ['--heartbeat-timeout', '1h', '--takeover-after', '200ms']);
      await group.launch('b').logs('standing-by');
      await harness.listenFor(10);
      const before = await harness.status();
      await old.kill('SIGKILL');
      expect(before.epoch).toBe(2);
      expect(await group.successorOf(before)).toMatchObject({
        controller: 'b',
        clusters: before.clusters,
        failed: ['m2'],
      });
      // These give the checkpoint keys that the release does not know.
      await harness.publish('modules/m99/fault', {});
      for (const reason of ['fan', 'cable']) await harness.request('fail', { module: 'm2', reason });
      await group.members.b.kill('SIGTERM');
      const back = await harness.run(['--state', 'back', '--adopt'], { cli: commands.released });
      const reasons = isFirst ? {} : { out: [{ reason: 'cable' }] };
      expect(await harness.status()).toMatchObject({ epoch: 2002, failed: ['m2'], ...reasons });
      expect(old.stdout + back.stdout).not.toMatch(/other-controller|rejected|unknown-module|retained-ignored/);
    }),
  );

  test.each([
    [
      'new',
      'released',
      ...(isFirst ? ['503 the controller is of version 0.1, which takes no alerts.', []] : DELIVERED),
    ],
    ['new', 'new', ...DELIVERED],
    ...(isFirst ? [] : [['released', 'new', ...DELIVERED]]),
  ])(
    'the %s webhook, as the operator, gives the %s controller an alert or says why not',
    (age, controller, answer, failed) =>
      withSandbox(async (box) => {
        const { harness } = await mixedRack(box, controller);
        const webhook = await startWebhook(harness, ['--timeout', '30s'], 'operator', commands[age]);
        await harness.status();
        expect([await webhook.post(notification('firing', ['m2'])), (await harness.status()).failed]).toEqual([
          answer,
          failed,
        ]);
      }),
  );

  test(
    'the released controller refuses an essential class, and takes a module out for the fault of a check',
    sandboxed(async (box) => {
      const classes = paper.classes.map((own) => ({ ...own, essential: true }));
      const harness = await ProcessHarness.create(box, { table: plan({ ...paper, classes }) });
      const { status, stdout, stderr } = await harness.launch([], { cli: commands.released }).ended;
      expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(/Upgrade/)]);
      box.writeTable(smallTable);
      await harness.run([], { cli: commands.released });
      startModule(harness, 'm1', ['--check', 'false', '--check-interval', '50ms']);
      await harness.configuration(({ failed }) => failed.includes('m1'));
    }),
  );

  test(
    'in overtime the released agent follows, the released ctl answers, and a released standby starts nothing',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: smallTable });
      const released = { cli: commands.released };
      const agent = startModule(harness, 'm1', [], released);
      const active = await harness.run(['--overtime', '--speed', '1e9']);
      await harness.alarm('mission-over');
      await harness.publish('modules/m1/fault', {});
      await agent.becomes('failed');
      const ctl = box.start(['ctl', 'status', '--broker', harness.broker.url, '--timeout', '30s'], released);
      expect((await ctl.ended).stdout).toMatch(/mission-over: .*in overtime/);
      if (isFirst) return;
      await active.kill('SIGKILL');
      const standby = harness.launch(['--standby', '--state', 'old', '--takeover-after', '300ms'], released);
      expect((await standby.logs('standing-by')).msg).toMatch(/The mission is over/);
    }),
  );

  test(
    'its state folder resumes in mid-mission with no module moved, and the way back is --adopt',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const old = await harness.run([], { cli: commands.released });
      // A placement that depends on the order of many decisions. Version 0.2 gets enough for a snapshot.
      for (let k = 0; k < (isFirst ? 40 : 360); k++)
        await harness.request(k % 7 < 4 ? 'fail' : 'restore', { module: `m${1 + ((5 * k) % 12)}` });
      await harness.request('set-remaining', { remaining: 600 });
      await harness.request('fail', { module: 'm2' });
      const placementOf = ({ mission, epoch, clusters, spares, failed }) => ({
        mission,
        epoch,
        clusters,
        spares,
        failed,
      });
      const assignments = () => harness.table.moduleIds.map((id) => harness.on(`modules/${id}/assignment`).at(-1));
      const before = placementOf(await harness.status());
      const [assigned, told] = [assignments(), harness.count('modules/m12/assignment')];
      await old.kill('SIGKILL');
      expect([before.clusters.length > 1, existsSync(box.path('state/snapshot'))]).toEqual([true, !isFirst]);

      const upgraded = await harness.run();
      expect(placementOf(await harness.status())).toEqual(before);
      expect(harness.count('modules/m12/assignment')).toBe(told + 1);
      expect(assignments()).toMatchObject(assigned);
      await harness.request('restore', { module: 'm2' });
      const { clusters, failed } = await harness.status();
      await upgraded.kill('SIGTERM');
      expect(upgraded.logged('snapshot-ignored')).toEqual([]);
      expect(await box.json('replay', harness.tablePath, 'state')).toMatchObject({ verified: true });

      const refused = await harness.launch([], { cli: commands.released }).ended;
      expect([refused.status, refused.stderr]).toEqual([2, expect.stringMatching(/format version 3/)]);
      await harness.run(['--adopt'], { cli: commands.released });
      expect(await harness.status()).toMatchObject({ mission: before.mission, clusters, failed });
    }),
  );

  // Version 0.1 has no standbys.
  if (!isFirst)
    test(
      'standbys of the two releases take over from each other, with all that was known',
      sandboxed(async (box) => {
        const harness = await ProcessHarness.create(box);
        const group = new ControllerGroup(harness, ['--heartbeat-timeout', '1h', '--takeover-after', '1h']);
        const start = (age) => group.launch(age, [], { cli: commands[age] }).logs('broker-connected');
        await start('released');
        await harness.publish('modules/m1/fault', { id: 'known', reason: 'ecc' });
        await harness.request('restore', { module: 'm1' });
        for (const [module, from, to] of [
          ['m2', 'released', 'new'],
          ['m3', 'new', 'released'],
        ]) {
          await start(to);
          await group.standingBy([to]);
          await harness.request('fail', { module, reason: `by ${from}` });
          for (const verb of ['fail', 'restore']) await harness.request(verb, { module: 'm4' });
          const before = await harness.status();
          await group.members[from].kill('SIGTERM');
          await group.successorOf(before);
          await harness.publish('modules/m1/fault', { id: 'known', reason: 'ecc' });
          const { clusters, out, failed } = before;
          expect(await harness.status()).toMatchObject({ controller: to, clusters, out, failed });
          expect(group.members[to].logged('checkpoint-missing')).toEqual([]);
        }
        expect(await box.json('replay', harness.tablePath, 'released', 'new')).toMatchObject({ verified: true });
      }),
    );

  test(
    'this agent and ctl work with this controller, goodbye included',
    sandboxed(async (box) => {
      const { harness, ctl } = await mixedRack(box, 'new');
      const agent = startModule(harness, 'm1', ['--fence-after', '700ms'], as('m1'));
      await agent.becomes('functioning');
      await agent.kill('SIGTERM');
      await harness.configuration((c) => c.cause === 'silence');
      expect((await ctl('new', 'fail', 'm2')).status).toBe(0);
      expect(await harness.status()).toMatchObject({ failed: ['m1', 'm2'], silent: ['m1'] });
    }),
  );
});
