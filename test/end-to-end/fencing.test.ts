/** No module works in a role that it has lost, and none counts as working when it is not, or an alarm says so. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { startAgent } from '../../controller/index.js';
import { plan } from '../../planner/index.js';
import { Cable } from '../support/cable.js';
import { recordsIn } from '../support/journal.js';
import { idsUpTo, longId, paper, smallTable } from '../support/models.js';
import { linesOf, startModule } from '../support/module.js';
import { ProcessHarness } from '../support/process-harness.js';
import { freePort, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const OTHERS = ['m2', 'm3', 'm4'];
const FENCE = ['--fence-after', '700ms'];
const smallHarness = (box, settings) => ProcessHarness.create(box, { table: smallTable, settings });
const order = (epoch, role, more) => ({ mission: 'a', epoch, role, ...more });
const assign = (harness, assignment) => harness.publish('modules/m1/assignment', assignment, { retain: true });

/** A process that has ended may not have been reaped. */
function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

describe.concurrent('with fencing', needs('mosquitto'), () => {
  test(
    'a module whose cable is cut stands down before it is replaced, and does not resume its old role',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      const cable = await Cable.to(box, harness.broker.port);
      const agent = startModule(harness, 'm1', [...FENCE, '--broker', cable.url]);
      await Promise.all([agent.logs('broker-connected'), harness.beat(OTHERS)]);
      await harness.run(['--heartbeat-timeout', '3s', '--rejoin', 'manual']);
      await agent.becomes('functioning');
      let rolesAtVerdict = null;
      harness.client.on('message', (topic, payload) => {
        if (topic.endsWith('configuration') && JSON.parse(payload).m === 3) rolesAtVerdict ??= agent.roles();
      });
      cable.isCut = true;
      expect((await until(() => rolesAtVerdict)).slice(-2)).toEqual(['functioning', 'failed']);
      cable.isCut = false;
      await until(() => agent.logged('assignment-applied').some(({ epoch }) => epoch === 2));
      expect(agent.roles().slice(rolesAtVerdict.length)).toEqual(['failed']);
      expect(harness.on('modules/m1/assignment').at(-1)).toMatchObject({ role: 'failed', why: 'silent' });
    }),
  );

  test(
    'a lost lease ends a slow hook; the role returns only when the broker gives it again, and needs no controller',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await assign(harness, order(1, 'functioning'));
      const before = 'if [ $REGROUP_ROLE != failed -a ! -e pid ]; then echo $$ > pid; sleep 600; fi';
      const agent = startModule(harness, 'm1', FENCE, { before });
      const [pid] = await until(() => linesOf(box.path('pid'))[0] && linesOf(box.path('pid')));
      await harness.broker.child.kill('SIGKILL');
      await agent.becomes('failed');
      await until(() => !isAlive(pid));

      const roles = agent.roles();
      await harness.broker.start();
      await harness.hear('m1', 30);
      expect(agent.roles()).toEqual(roles);
      await assign(harness, order(1, 'functioning'));
      await agent.becomes('functioning');
    }),
  );

  test.each(['Mosquitto', 'the embedded broker'])(
    'SIGTERM stands it down, and its goodbye takes it out, on %s',
    (kind) =>
      withSandbox(async (box) => {
        const harness =
          kind === 'Mosquitto' ? await smallHarness(box) : { box, broker: { url: `127.0.0.1:${await freePort()}` } };
        const where = [kind === 'Mosquitto' ? '--broker' : '--listen', harness.broker.url];
        const controller = box.start([
          'run',
          box.writeTable(smallTable),
          ...where,
          '--state',
          'state',
          '--heartbeat-timeout',
          '1h',
        ]);
        const agent = startModule(harness, 'm1', FENCE);
        await agent.becomes('functioning');
        expect((await agent.kill('SIGTERM')).status).toBe(0);
        expect(agent.roles().at(-1)).toBe('failed');
        expect(await controller.logs('decision', 2)).toMatchObject({ cause: 'silence', module: 'm1' });
        expect(recordsIn(box).at(-1).events).toEqual([{ type: 'silence', module: 'm1', flaps: 0 }]);
      }),
  );

  test(
    'on a link with a round trip of 1.2 s it gains its lease, and its goodbye arrives',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      const cable = Object.assign(await Cable.to(box, harness.broker.port), { delayMs: 600 });
      const agent = startModule(harness, 'm1', ['--fence-after', '2500ms', '--broker', cable.url]);
      await harness.run();
      await agent.becomes('functioning');
      expect((await agent.kill('SIGTERM')).status).toBe(0);
      expect(await harness.configuration((c) => c.m === 3)).toMatchObject({ cause: 'silence', module: 'm1' });
    }),
  );

  test(
    'one that cannot stand down says no goodbye, and exits with status 1',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await harness.run();
      const agent = startModule(harness, 'm1', FENCE);
      await agent.becomes('functioning');
      box.write('m1.broken', '');
      expect(await agent.kill('SIGTERM')).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/could not stand down/),
      });
      await harness.listenFor(0.2);
      expect((await harness.status()).failed).toEqual([]);
    }),
  );

  test(
    "an agent warns of a lease that outlasts the controller's timeout, and refuses one shorter than its interval",
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      const agent = startModule(harness, 'm1', ['--fence-after', '2h']);
      await harness.run();
      expect((await agent.logs('timing-unsafe')).msg).toMatch(/lasts 7200 s and the controller's timeout is 3600 s/);
      expect(await startModule(harness, 'm2', ['--fence-after', '50ms']).ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/--fence-after longer than --heartbeat-interval/),
      });
    }),
  );

  test(
    'the library stands down past a call that ignores its signal, and again when that call has ended',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      const calls = [];
      const apply = ({ role }, signal) =>
        new Promise((end) => {
          calls.push({ role, signal, end });
          if (role === 'failed') end();
        });
      await assign(harness, order(1, 'functioning'));
      await harness.beat(['m1'], { apply, fenceAfterMs: 700 });
      const slow = await until(() => calls.find(({ role }) => role === 'functioning'));
      await harness.broker.child.kill('SIGKILL');
      await until(() => calls.at(-1).role === 'failed');
      expect([slow.signal.aborted, calls.at(-1).signal.aborted]).toEqual([true, false]);
      const count = calls.length;
      slow.end();
      expect(await until(() => calls[count])).toMatchObject({ role: 'failed' });
    }),
  );
});

describe.concurrent('with or without it', needs('mosquitto'), () => {
  test(
    'by default a stopping agent leaves the work alone; restarted with a hook that fails, it is unconfirmed',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await harness.beat(OTHERS);
      await harness.run(['--confirm-timeout', '500ms']);
      // Work that writes to the output that it has inherited.
      const before = '(while test -e work; do echo working > /dev/stderr || exit; echo >> beats; sleep 0.02; done) & :';
      box.write('work', '');
      const first = startModule(harness, 'm1', [], { before });
      await harness.statusWhen(({ unconfirmed }) => unconfirmed.length === 0);
      first.process.kill('SIGTERM');
      await until(() => first.process.exitCode === 0);
      const beats = linesOf(box.path('beats')).length;
      await until(() => linesOf(box.path('beats')).length > beats + 5);
      rmSync(box.path('work'));
      expect([first.roles(), (await harness.status()).failed]).toEqual([['functioning'], []]);

      box.write('m1.broken', '');
      startModule(harness, 'm1');
      expect(await harness.alarm('assignment-unconfirmed')).toMatch(/concerns m1\.$/);
      expect(await harness.status()).toMatchObject({ failed: [], overdue: ['m1'] });
      rmSync(box.path('m1.broken'));
      await harness.alarmEnds('assignment-unconfirmed');
    }),
  );

  test(
    'a failed module that beats and has not stood down is an alarm',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await harness.run(['--confirm-timeout', '500ms']);
      const agent = startModule(harness, 'm1');
      await agent.becomes('functioning');
      box.write('m1.broken', '');
      await harness.request('fail', { module: 'm2' });
      await harness.ctl('fail', 'm1');
      expect(await harness.alarm('not-stood-down')).toMatch(/concerns m1\.$/);
      rmSync(box.path('m1.broken'));
      await harness.alarmEnds('not-stood-down');
      expect(agent.roles().at(-1)).toBe('failed');
    }),
  );

  test(
    '--unconfirmed fail holds its verdicts on a majority, and takes out a lone module; a capture replays that',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const capture = box.spawn('mosquitto_sub', [
        '-h',
        '127.0.0.1',
        '-p',
        harness.broker.port,
        '-t',
        'regroup/#',
        '-F',
        '%j',
      ]);
      const broken = new Set(idsUpTo(9));
      const start = (id) =>
        harness.beat([id], { apply: () => (broken.has(id) ? Promise.reject(new Error('no')) : undefined) });
      for (const id of idsUpTo(12)) await start(id);
      await until(() => capture.stdout.includes('heartbeat'));
      await harness.run(['--unconfirmed', 'fail', '--confirm-timeout', '2s']);
      await harness.alarm('mass-silence');
      expect((await harness.status()).failed).toEqual([]);
      broken.clear();
      expect((await harness.statusWhen(({ unconfirmed }) => unconfirmed.length === 0)).failed).toEqual([]);

      await harness.silence(['m1']);
      broken.add('m1');
      await start('m1');
      expect(await harness.configuration((c) => c.epoch === 2)).toMatchObject({ cause: 'fault', failed: ['m1'] });
      expect((await harness.controller.logs('fault')).reason).toMatch(/did not confirm/);

      await harness.ctl('fail', 'm5');
      const lapses = { run: 'an earlier process', atMs: 1e15 };
      expect(await harness.request('fail', { module: 'm6', lapses })).toMatchObject({
        error: expect.stringMatching(/lapsed/),
      });
      await until(() => capture.stdout.includes('lapsed'));
      await capture.kill('SIGTERM');
      const { decisions } = await box.json('replay', harness.tablePath, box.write('capture', capture.stdout));
      expect(decisions.map(({ cause, module }) => `${cause} ${module}`).slice(1)).toEqual(['fault m1', 'fault m5']);
    }),
  );

  test(
    'two agents with one id are an alarm that names it, until one stops',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await harness.beat(OTHERS);
      const twins = [startModule(harness, 'm1'), startModule(harness, 'm1')];
      await Promise.all(twins.map((twin) => twin.logs('broker-connected')));
      await harness.run(['--heartbeat-timeout', '2s']);
      expect(await harness.alarm('duplicate-id')).toMatch(/concerns m1\.$/);
      await twins[0].kill('SIGKILL');
      await harness.alarmEnds('duplicate-id');
    }),
  );

  test(
    'a slow hook dies with its agent, so the newest role wins',
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await assign(harness, order(1, 'functioning'));
      const first = startModule(harness, 'm1', [], { before: 'sleep 600 & echo $$ $! > pids; wait' });
      const pids = (await until(() => linesOf(box.path('pids'))[0])).split(' ');
      expect(pids.map(isAlive)).toEqual([true, true]);
      await first.kill('SIGKILL');
      await assign(harness, order(2, 'spare'));
      await startModule(harness, 'm1').becomes('spare');
      await until(() => !pids.some(isAlive));
      expect(first.roles()).toEqual(['spare']);
    }),
  );

  test.each([
    ['the broker', (box) => rmSync(box.path('state'), { recursive: true })],
    ['the state folder', (_, harness) => harness.publish('configuration', '', { retain: true })],
  ])('a module that a new mission leaves out is told so, when only %s knows of it', (_, forget) =>
    withSandbox(async (box) => {
      const harness = await smallHarness(box);
      await (await harness.run()).kill('SIGTERM');
      await forget(box, harness);
      box.writeTable(plan({ ...paper, modules: OTHERS }));
      await harness.run(['--new-mission']);
      const { mission } = await harness.status();
      expect(JSON.parse(await harness.retained('modules/m1/assignment'))).toMatchObject({
        mission,
        role: 'failed',
        why: 'removed',
      });
      const agent = startModule(harness, 'm1', [], { before: 'echo "$REGROUP_WHY" > why' });
      await agent.becomes('failed');
      expect(linesOf(box.path('why'))).toEqual(['removed']);
    }),
  );

  test(
    'so is one that only its own heartbeats show to hold a role',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: plan({ ...paper, modules: OTHERS }) });
      await assign(harness, order(7, 'functioning'));
      const agent = startModule(harness, 'm1');
      await agent.becomes('functioning');
      await harness.run();
      await agent.becomes('failed');
    }),
  );

  test.each([
    ['epoch', order(2, 'failed')],
    ['mission', order(1, 'failed', { mission: 'b' })],
  ])('a broker that comes back with an old save cannot take an agent back to an earlier %s', (_, later) =>
    withSandbox(async (box) => {
      const harness = await smallHarness(
        box,
        `allow_anonymous true\nuser root\npersistence true\npersistence_location ${box.folder}/`,
      );
      await assign(harness, order(1, 'functioning'));
      const agent = startModule(harness, 'm1');
      await agent.becomes('functioning');
      harness.broker.child.process.kill('SIGUSR1');
      await until(() => existsSync(box.path('mosquitto.db')));
      await assign(harness, later);
      await agent.becomes('failed');
      await harness.broker.child.kill('SIGKILL');
      await harness.broker.start();
      expect(await agent.logs('assignment-stale')).toMatchObject({ mission: 'a', epoch: 1 });
      await harness.hear('m1', 3);
      expect(agent.roles()).toEqual(['functioning', 'failed']);
    }),
  );

  test.for([
    [1015, 'set'],
    [1100, ''],
  ])(
    'a hook has %i peers with ids of 128 bytes on standard input, and REGROUP_PEERS only if they fit',
    ([count, set]) =>
      withSandbox(async (box) => {
        const harness = await smallHarness(box);
        const peers = idsUpTo(count).map(longId);
        await assign(harness, order(1, 'functioning', { peers }));
        const before = `cat > input; echo "\${REGROUP_PEERS+set}" > variable`;
        const agent = startModule(harness, 'm1', [], { before, env: { REGROUP_PEERS: 'inherited' } });
        await agent.becomes('functioning');
        await agent.logs('assignment-applied');
        expect(JSON.parse(linesOf(box.path('input'))[0]).peers).toEqual(peers);
        expect([linesOf(box.path('variable')), agent.logged('peers-omitted').length]).toEqual([[set], Number(!set)]);
      }),
  );

  test(
    "the library's signal fires when the agent stops, also for a call that has returned",
    sandboxed(async (box) => {
      const harness = await smallHarness(box);
      await assign(harness, order(1, 'functioning'));
      const signals = [];
      const agent = startAgent({
        id: 'm1',
        broker: harness.broker.url,
        apply: (_, signal) => void signals.push(signal),
      });
      box.defer(() => agent.stop());
      expect((await until(() => signals[0])).aborted).toBe(false);
      await agent.stop();
      expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
    }),
  );
});
