/** The controller dies, and so do its disk, its clock and its host. */
import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { onMachine } from '../support/machine.js';
import { idsUpTo, paper, vectorModel } from '../support/models.js';
import { Mosquitto, ProcessHarness, shippedForAnyone } from '../support/process-harness.js';
import { CLI, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

describe.concurrent('recovery', needs('mosquitto'), () => {
  test(
    'a fault sent while the controller is down is counted, and a torn tail is repaired',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      await harness.request('fail', { module: 'm2' });
      const before = harness.configurations.at(-1);
      await harness.controller.kill('SIGKILL');
      appendFileSync(box.path('state/journal'), Buffer.alloc(100));
      await harness.publish('modules/m9/fault', {});
      await (await harness.run()).logs('journal-repaired');
      expect(await harness.configuration((c) => c.epoch === 3)).toMatchObject({
        mission: before.mission,
        failed: ['m2', 'm9'],
      });
      expect(harness.configurations.at(-2)).toEqual(before);
    }),
  );

  test(
    'a mission with clusters of any sizes resumes as it stood, and its journal replays',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: plan(vectorModel('planning/sizes-voters')) });
      const sizesAt = async (epoch) =>
        (await harness.configuration((c) => c.epoch === epoch)).clusters.map(({ modules }) => modules.length).sort();
      await harness.run();
      await harness.request('fail', { module: 'm1' });
      await harness.controller.kill('SIGKILL');
      await harness.run();
      await harness.request('restore', { module: 'm1' });
      expect([await sizesAt(1), await sizesAt(2), await sizesAt(3)]).toEqual([
        [1, 3, 3, 3],
        [1, 1, 3, 3],
        [1, 3, 3, 3],
      ]);
      expect((await box.json('replay', harness.tablePath, 'state')).verified).toBe(true);
    }),
  );

  test(
    'after a kill between journal and publish, the configuration appears',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const die =
        "const sync = fs.fdatasyncSync; fs.fdatasyncSync = (fd) => { sync(fd); process.kill(process.pid, 'SIGKILL'); }";
      await harness.run([], onMachine(box, die));
      await harness.publish('modules/m4/fault', { kind: 'permanent' });
      await harness.controller.ended;
      expect(JSON.parse(await harness.retained('configuration')).epoch).toBe(1);
      expect((await box.json('replay', harness.tablePath, 'state')).decisions).toHaveLength(2);
      await harness.run();
      expect(await harness.status()).toMatchObject({ epoch: 2, failed: ['m4'] });
      expect(JSON.parse(await harness.retained('configuration')).epoch).toBe(2);
    }),
  );

  test(
    'a kill in the middle of a snapshot loses nothing, and leaves nothing behind',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const die = `
      const rename = fs.renameSync;
      fs.renameSync = (from, to) => (to.endsWith('snapshot') ? process.kill(process.pid, 'SIGKILL') : rename(from, to))`;
      const { process: doomed } = await harness.run([], onMachine(box, die));
      let transients = 0;
      await until(async () => {
        for (let k = 0; k < 50; k++, transients++) await harness.publish('modules/m1/fault', { kind: 'transient' });
        return doomed.signalCode;
      });
      expect(readdirSync(box.path('state'))).toContainEqual(expect.stringMatching(/^\.snapshot.*tmp$/));
      await harness.run();
      expect(await harness.status()).toMatchObject({ transients });
      const names = readdirSync(box.path('state')).filter((name) => name !== 'waits');
      expect(names.sort()).toEqual(['journal', 'lock', 'snapshot', 'tables']);
    }),
  );

  test(
    'a disk that fills stops it with status 1, before the fault is acknowledged or acted on',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await (await harness.run()).kill('SIGTERM');
      // A real write error, from a limit of two blocks on the size of files.
      const args = [
        CLI,
        'run',
        harness.tablePath,
        '--broker',
        harness.broker.url,
        '--state',
        'state',
        '--heartbeat-timeout',
        '1h',
      ];
      const limited = box.spawn('sh', ['-c', 'trap "" XFSZ; ulimit -f 2; exec "$@"', 'sh', process.execPath, ...args]);
      await limited.logs('broker-connected');
      for (const id of idsUpTo(9)) await harness.publish(`modules/${id}/fault`, { reason: 'x'.repeat(100) });
      expect(await limited.ended).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^error: cannot write the journal.*\n$/),
      });
      const { decisions } = await box.json('replay', harness.tablePath, 'state');
      expect(harness.configurations.at(-1).epoch).toBeLessThanOrEqual(decisions.length);
      expect(decisions.at(-1).m).toBeGreaterThan(3);
      await harness.run();
      expect((await harness.status()).failed).toEqual(idsUpTo(9));
    }),
  );

  test(
    'a damaged journal is refused and left alone, and --adopt gets past it',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      await harness.request('fail', { module: 'm2' });
      await harness.controller.kill('SIGTERM');
      const damaged = readFileSync(box.path('state/journal'));
      damaged[damaged.indexOf('m2')] ^= 1;
      writeFileSync(box.path('state/journal'), damaged);
      expect(await harness.launch().ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/damaged at byte \d+.*--adopt/),
      });
      await harness.run(['--adopt']);
      expect((await harness.status()).failed).toEqual(['m2']);
      expect(readFileSync(box.path('state/archive/1.journal'))).toEqual(damaged);
    }),
  );

  test(
    'after a reboot with the wall clock an hour behind, then stepped forward, time never grows',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.beat();
      await harness.runWithLiveness();
      const readings = [await harness.status()];
      await harness.controller.kill('SIGKILL');
      const reboot = `
      const [read, now] = [fs.readFileSync, Date.now];
      fs.readFileSync = (path, ...rest) => (String(path).endsWith('boot_id') ? 'another boot' : read(path, ...rest));
      Date.now = () => now() + (fs.existsSync('stepped') ? 7_200_000 : -3_600_000)`;
      await (await harness.runWithLiveness([], onMachine(box, reboot))).logs('clock-behind');
      readings.push(await harness.status());
      box.write('stepped', '');
      await harness.listenFor(3);
      readings.push(await harness.status());
      const remaining = readings.map((status) => status.remaining);
      expect(remaining).toEqual(remaining.toSorted((a, b) => b - a));
      expect(remaining[2]).toBeGreaterThan(999.9);
      expect(readings[2].epoch).toBe(1);
    }),
  );

  test(
    'a lost host: its mission is not started over, but adopted, and the old host is then refused',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      await harness.request('set-remaining', { remaining: 700 });
      await harness.request('fail', { module: 'm2' });
      const lost = harness.configurations.at(-1);
      await harness.controller.kill('SIGKILL');
      await harness.publish('modules/m5/fault', {});

      expect(await harness.launch(['--state', 'spare']).ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/--adopt.*--new-mission/),
      });
      await harness.run(['--state', 'spare', '--adopt']);
      const adopted = await harness.configuration((c) => c.cause === 'adopt');
      expect(adopted).toMatchObject({
        mission: lost.mission,
        failed: ['m2'],
        clusters: lost.clusters,
        remaining: expect.closeTo(700, 1),
      });
      expect(adopted.epoch).toBeGreaterThan(lost.epoch);
      expect((await harness.status()).failed).toEqual(['m2', 'm5']);
      await harness.controller.kill('SIGTERM');
      expect((await box.json('replay', harness.tablePath, 'spare')).verified).toBe(true);
      expect((await harness.launch().ended).status).toBe(2);

      await harness.publish('modules/m6/fault', {});
      await harness.run(['--new-mission']);
      expect(await harness.status()).toMatchObject({
        epoch: 1,
        failed: [],
        mission: expect.not.stringMatching(lost.mission),
      });
      expect((await box.json('replay', harness.tablePath, 'state/archive/1.journal')).verified).toBe(true);
    }),
  );

  test(
    'a second controller is refused, and the first is not disturbed',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const first = await harness.run();
      expect(await harness.launch().ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/locked by another controller/),
      });
      for (const flags of [[], ['--adopt'], ['--new-mission']]) {
        expect(await harness.launch(['--state', 'other', ...flags]).ended).toMatchObject({
          status: 2,
          stderr: expect.stringMatching(/another controller is running/),
        });
      }
      expect([first.logged('broker-connected').length, await harness.retained('status')]).toEqual([1, 'online']);
      expect(existsSync(box.path('other/journal'))).toBe(false);
    }),
  );

  test(
    'it keeps trying a broker that is not up, or refuses it, and says why',
    sandboxed(async (box) => {
      const broker = await Mosquitto.create(box, 'allow_anonymous false');
      const controller = box.start(['run', box.writeTable(plan(paper)), '--broker', broker.url]);
      expect((await controller.logs('broker-unreachable')).reason).toMatch(/ECONNREFUSED/);
      await broker.start();
      await until(() => /Not authorized/i.test(controller.stdout));
      await broker.child.kill('SIGTERM');
      broker.configure('allow_anonymous true');
      await broker.start();
      await controller.logs('mission-started');
    }),
  );

  test(
    'SIGHUP activates a good table, and carries on past a bad or mismatched one',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const controller = await harness.run();
      await harness.request('set-remaining', { remaining: 500 });
      await harness.request('fail', { module: 'm2' });
      const refused = [
        () => box.write('mission.table', 'junk'),
        () => box.writeTable(plan({ ...paper, modules: 'other[1-12]' })),
        () => box.writeTable(plan({ ...paper, missionTime: 100 })),
      ];
      for (const [k, write] of refused.entries()) {
        write();
        controller.process.kill('SIGHUP');
        await controller.logs('table-refused', k + 1);
      }
      const safer = plan(paper, { minSurvival: 0.7 });
      box.writeTable(safer);
      controller.process.kill('SIGHUP');
      const { n, r } = safer.lookup(11, 500);
      expect(await harness.configuration((c) => c.cause === 'table')).toMatchObject({
        epoch: 4,
        n,
        r,
        failed: ['m2'],
        remaining: expect.closeTo(500, 1),
      });
      expect(readdirSync(box.path('state/tables'))).toHaveLength(2);
      expect((await box.json('replay', harness.tablePath, 'state')).verified).toBe(true);

      await controller.kill('SIGKILL');
      box.write('mission.table', 'junk');
      await (await harness.run()).logs('table-refused');
      expect(await harness.status()).toMatchObject({ epoch: 4, n, r });
    }),
  );

  test.for(['SIGKILL', 'SIGSTOP'])('SIGTERM ends it cleanly after the broker got %s', (signal) =>
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const controller = await harness.run();
      harness.broker.child.process.kill(signal);
      expect(await controller.kill('SIGTERM')).toMatchObject({ status: 0, stderr: '' });
      expect(controller.jsonLines.at(-1).event).toBe('controller-stopped');
    })(),
  );

  test(
    'a flood of faults does not push a decision out of the log, and what is dropped is said',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { settings: await shippedForAnyone(box) });
      const controller = await harness.run();
      controller.process.stdout.pause();
      const transient = { kind: 'transient', reason: 'x'.repeat(250) };
      const wave = async () => {
        await Promise.all(idsUpTo(4000).map(() => harness.publish('modules/m1/fault', transient)));
        await harness.status();
      };
      // The log lags behind the answers, so the flood is more than all its buffers hold, and goes on past the decision.
      for (let k = 0; k < 3; k++) await wave();
      await harness.request('fail', { module: 'm2' });
      await wave();
      controller.process.stdout.resume();
      expect((await controller.logs('decision', 2)).module).toBe('m2');
      expect((await controller.logs('log-suppressed')).lines).toBeGreaterThan(8000);
    }),
  );

  test(
    'a reader of the log that stalls or dies does not stop it',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const controller = await harness.run();
      controller.process.stdout.pause();
      for (let k = 0; k < 900; k++) harness.publish('modules/m1/fault', { kind: 'transient', reason: 'x'.repeat(250) });
      await until(async () => (await harness.status()).transients === 900);
      controller.process.stdout.destroy();
      expect((await harness.request('fail', { module: 'm2' })).ok).toBe(true);
      expect((await controller.kill('SIGTERM')).status).toBe(0);
    }),
  );
});
