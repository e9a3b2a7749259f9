/** The controller dies, and so do its disk, its clock and its host. */
import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { onMachine } from '../support/machine.js';
import { idsUpTo, paper, vectorModel } from '../support/models.js';
import { Mosquitto, Rig, shippedForAnyone } from '../support/process-harness.js';
import { CLI, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

describe.concurrent('recovery', needs('mosquitto'), () => {
  test(
    'a fault sent while the controller is down is counted, and a torn tail is repaired',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      await rig.run();
      await rig.request('fail', { module: 'm2' });
      const before = rig.configurations.at(-1);
      await rig.controller.kill('SIGKILL');
      appendFileSync(box.path('state/journal'), Buffer.alloc(100));
      await rig.publish('modules/m9/fault', {});
      await (await rig.run()).logs('journal-repaired');
      expect(await rig.configuration((c) => c.epoch === 3)).toMatchObject({
        mission: before.mission,
        failed: ['m2', 'm9'],
      });
      expect(rig.configurations.at(-2)).toEqual(before);
    }),
  );

  test(
    'a mission with clusters of any sizes resumes as it stood, and its journal replays',
    sandboxed(async (box) => {
      const rig = await Rig.create(box, { table: plan(vectorModel('planning/sizes-voters')) });
      const sizesAt = async (epoch) =>
        (await rig.configuration((c) => c.epoch === epoch)).clusters.map(({ modules }) => modules.length).sort();
      await rig.run();
      await rig.request('fail', { module: 'm1' });
      await rig.controller.kill('SIGKILL');
      await rig.run();
      await rig.request('restore', { module: 'm1' });
      expect([await sizesAt(1), await sizesAt(2), await sizesAt(3)]).toEqual([
        [1, 3, 3, 3],
        [1, 1, 3, 3],
        [1, 3, 3, 3],
      ]);
      expect((await box.json('replay', rig.tablePath, 'state')).verified).toBe(true);
    }),
  );

  test(
    'after a kill between journal and publish, the configuration appears',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const die =
        "const sync = fs.fdatasyncSync; fs.fdatasyncSync = (fd) => { sync(fd); process.kill(process.pid, 'SIGKILL'); }";
      await rig.run([], onMachine(box, die));
      await rig.publish('modules/m4/fault', { kind: 'permanent' });
      await rig.controller.ended;
      expect(JSON.parse(await rig.retained('configuration')).epoch).toBe(1);
      expect((await box.json('replay', rig.tablePath, 'state')).decisions).toHaveLength(2);
      await rig.run();
      expect(await rig.status()).toMatchObject({ epoch: 2, failed: ['m4'] });
      expect(JSON.parse(await rig.retained('configuration')).epoch).toBe(2);
    }),
  );

  test(
    'a kill in the middle of a snapshot loses nothing, and leaves nothing behind',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const die = `
      const rename = fs.renameSync;
      fs.renameSync = (from, to) => (to.endsWith('snapshot') ? process.kill(process.pid, 'SIGKILL') : rename(from, to))`;
      const { process: doomed } = await rig.run([], onMachine(box, die));
      let transients = 0;
      await until(async () => {
        for (let k = 0; k < 50; k++, transients++) await rig.publish('modules/m1/fault', { kind: 'transient' });
        return doomed.signalCode;
      });
      expect(readdirSync(box.path('state'))).toContainEqual(expect.stringMatching(/^\.snapshot.*tmp$/));
      await rig.run();
      expect(await rig.status()).toMatchObject({ transients });
      const names = readdirSync(box.path('state')).filter((name) => name !== 'waits');
      expect(names.sort()).toEqual(['journal', 'lock', 'snapshot', 'tables']);
    }),
  );

  test(
    'a disk that fills stops it with status 1, before the fault is acknowledged or acted on',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      await (await rig.run()).kill('SIGTERM');
      // A real write error, from a limit of two blocks on the size of files.
      const args = [
        CLI,
        'run',
        rig.tablePath,
        '--broker',
        rig.broker.url,
        '--state',
        'state',
        '--heartbeat-timeout',
        '1h',
      ];
      const limited = box.spawn('sh', ['-c', 'trap "" XFSZ; ulimit -f 2; exec "$@"', 'sh', process.execPath, ...args]);
      await limited.logs('broker-connected');
      for (const id of idsUpTo(9)) await rig.publish(`modules/${id}/fault`, { reason: 'x'.repeat(100) });
      expect(await limited.ended).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^error: cannot write the journal.*\n$/),
      });
      const { decisions } = await box.json('replay', rig.tablePath, 'state');
      expect(rig.configurations.at(-1).epoch).toBeLessThanOrEqual(decisions.length);
      expect(decisions.at(-1).m).toBeGreaterThan(3);
      await rig.run();
      expect((await rig.status()).failed).toEqual(idsUpTo(9));
    }),
  );

  test(
    'a damaged journal is refused and left alone, and --adopt gets past it',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      await rig.run();
      await rig.request('fail', { module: 'm2' });
      await rig.controller.kill('SIGTERM');
      const damaged = readFileSync(box.path('state/journal'));
      damaged[damaged.indexOf('m2')] ^= 1;
      writeFileSync(box.path('state/journal'), damaged);
      expect(await rig.launch().ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/damaged at byte \d+.*--adopt/),
      });
      await rig.run(['--adopt']);
      expect((await rig.status()).failed).toEqual(['m2']);
      expect(readFileSync(box.path('state/archive/1.journal'))).toEqual(damaged);
    }),
  );

  test(
    'after a reboot with the wall clock an hour behind, then stepped forward, time never grows',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      await rig.beat();
      await rig.runWithLiveness();
      const readings = [await rig.status()];
      await rig.controller.kill('SIGKILL');
      const reboot = `
      const [read, now] = [fs.readFileSync, Date.now];
      fs.readFileSync = (path, ...rest) => (String(path).endsWith('boot_id') ? 'another boot' : read(path, ...rest));
      Date.now = () => now() + (fs.existsSync('stepped') ? 7_200_000 : -3_600_000)`;
      await (await rig.runWithLiveness([], onMachine(box, reboot))).logs('clock-behind');
      readings.push(await rig.status());
      box.write('stepped', '');
      await rig.listenFor(3);
      readings.push(await rig.status());
      const remaining = readings.map((status) => status.remaining);
      expect(remaining).toEqual(remaining.toSorted((a, b) => b - a));
      expect(remaining[2]).toBeGreaterThan(999.9);
      expect(readings[2].epoch).toBe(1);
    }),
  );

  test(
    'a lost host: its mission is not started over, but adopted, and the old host is then refused',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      await rig.run();
      await rig.request('set-remaining', { remaining: 700 });
      await rig.request('fail', { module: 'm2' });
      const lost = rig.configurations.at(-1);
      await rig.controller.kill('SIGKILL');
      await rig.publish('modules/m5/fault', {});

      expect(await rig.launch(['--state', 'spare']).ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/--adopt.*--new-mission/),
      });
      await rig.run(['--state', 'spare', '--adopt']);
      const adopted = await rig.configuration((c) => c.cause === 'adopt');
      expect(adopted).toMatchObject({
        mission: lost.mission,
        failed: ['m2'],
        clusters: lost.clusters,
        remaining: expect.closeTo(700, 1),
      });
      expect(adopted.epoch).toBeGreaterThan(lost.epoch);
      expect((await rig.status()).failed).toEqual(['m2', 'm5']);
      await rig.controller.kill('SIGTERM');
      expect((await box.json('replay', rig.tablePath, 'spare')).verified).toBe(true);
      expect((await rig.launch().ended).status).toBe(2);

      await rig.publish('modules/m6/fault', {});
      await rig.run(['--new-mission']);
      expect(await rig.status()).toMatchObject({
        epoch: 1,
        failed: [],
        mission: expect.not.stringMatching(lost.mission),
      });
      expect((await box.json('replay', rig.tablePath, 'state/archive/1.journal')).verified).toBe(true);
    }),
  );

  test(
    'a second controller is refused, and the first is not disturbed',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const first = await rig.run();
      expect(await rig.launch().ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/locked by another controller/),
      });
      for (const flags of [[], ['--adopt'], ['--new-mission']]) {
        expect(await rig.launch(['--state', 'other', ...flags]).ended).toMatchObject({
          status: 2,
          stderr: expect.stringMatching(/another controller is running/),
        });
      }
      expect([first.logged('broker-connected').length, await rig.retained('status')]).toEqual([1, 'online']);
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
    'SIGHUP activates a good table, and flies on past a bad or mismatched one',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const controller = await rig.run();
      await rig.request('set-remaining', { remaining: 500 });
      await rig.request('fail', { module: 'm2' });
      const refused = [
        () => box.write('flown.table', 'junk'),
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
      expect(await rig.configuration((c) => c.cause === 'table')).toMatchObject({
        epoch: 4,
        n,
        r,
        failed: ['m2'],
        remaining: expect.closeTo(500, 1),
      });
      expect(readdirSync(box.path('state/tables'))).toHaveLength(2);
      expect((await box.json('replay', rig.tablePath, 'state')).verified).toBe(true);

      await controller.kill('SIGKILL');
      box.write('flown.table', 'junk');
      await (await rig.run()).logs('table-refused');
      expect(await rig.status()).toMatchObject({ epoch: 4, n, r });
    }),
  );

  test.for(['SIGKILL', 'SIGSTOP'])('SIGTERM ends it cleanly after the broker got %s', (signal) =>
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const controller = await rig.run();
      rig.broker.child.process.kill(signal);
      expect(await controller.kill('SIGTERM')).toMatchObject({ status: 0, stderr: '' });
      expect(controller.jsonLines.at(-1).event).toBe('controller-stopped');
    })(),
  );

  test(
    'a flood of faults does not push a decision out of the log, and what is dropped is said',
    sandboxed(async (box) => {
      const rig = await Rig.create(box, { settings: await shippedForAnyone(box) });
      const controller = await rig.run();
      controller.process.stdout.pause();
      const transient = { kind: 'transient', reason: 'x'.repeat(250) };
      const wave = async () => {
        await Promise.all(idsUpTo(4000).map(() => rig.publish('modules/m1/fault', transient)));
        await rig.status();
      };
      // The log lags behind the answers, so the flood is more than all its buffers hold, and goes on past the decision.
      for (let k = 0; k < 3; k++) await wave();
      await rig.request('fail', { module: 'm2' });
      await wave();
      controller.process.stdout.resume();
      expect((await controller.logs('decision', 2)).module).toBe('m2');
      expect((await controller.logs('log-suppressed')).lines).toBeGreaterThan(8000);
    }),
  );

  test(
    'a reader of the log that stalls or dies does not stop it',
    sandboxed(async (box) => {
      const rig = await Rig.create(box);
      const controller = await rig.run();
      controller.process.stdout.pause();
      for (let k = 0; k < 900; k++) rig.publish('modules/m1/fault', { kind: 'transient', reason: 'x'.repeat(250) });
      await until(async () => (await rig.status()).transients === 900);
      controller.process.stdout.destroy();
      expect((await rig.request('fail', { module: 'm2' })).ok).toBe(true);
      expect((await controller.kill('SIGTERM')).status).toBe(0);
    }),
  );
});
