/** Troubles that would otherwise wait for a person, with real agents. No test here sends anything but `status`. */
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startAgent, startController } from '../../controller/index.js';
import { plan } from '../../planner/index.js';
import { CounterRack } from '../support/counter-rack.js';
import { startModule } from '../support/module.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until, withSandbox } from '../support/sandbox.js';
import { single } from '../support/stateful-models.js';
import { needs } from '../support/tools.js';

const base = { timeUnit: 'h', missionTime: 100, failureRate: 0.001 };
const plain = (name, size, more) => single(name, size, { stateful: false, ...more });
const holderOf = ({ clusters }, name) => clusters.find((cluster) => cluster.class === name)?.modules[0];

/** Agents in this process, with the class that each is working in. */
async function rackOf(box, model, options) {
  const harness = await ProcessHarness.create(box, { table: plan({ ...base, ...model }) });
  harness.working = new Map();
  for (const id of harness.table.moduleIds) {
    const apply = ({ role, class: name }) => void harness.working.set(id, name ? `${role} ${name}` : role);
    await harness.beat([id], { apply, ...options });
  }
  harness.runs = (id, what) =>
    until(
      () => harness.working.get(id) === what,
      () => JSON.stringify([...harness.working]),
    );
  return harness;
}

test.concurrent(
  'bad input that fails the check of whichever board has one role takes no board out for good',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, {
      table: plan({ ...base, modules: 6, classes: [plain('decode', 1)] }),
    });
    // The work dies on bad input, and stays dead until a hook starts it again.
    const exec =
      'if [ "$REGROUP_ROLE" = functioning ] && [ -e bad-input ]; then touch "$REGROUP_MODULE.dead"; else rm -f "$REGROUP_MODULE.dead"; fi';
    const flags = [
      '--exec',
      exec,
      '--check',
      'test ! -e "$REGROUP_MODULE.dead"',
      '--check-interval',
      '100ms',
      '--heartbeat-interval',
      '100ms',
    ];
    box.write('bad-input', '');
    const agents = box.start(['agent', '--ids', 'm[1-6]', '--broker', harness.broker.url, ...flags]);
    await agents.logs('broker-connected', 6);
    const controller = await harness.run();
    expect(await harness.alarm('work-failing')).toMatch(/It concerns decode\.$/);
    await agents.logs('fault-excused', 3);
    expect(await harness.status()).toMatchObject({ m: 6, clusters: [{ modules: ['m3'] }] });
    expect(controller.logged('fault')).toMatchObject(['m1', 'm2'].map((module) => ({ module, source: 'check' })));

    const isFailing = [];
    harness.client.on(
      'message',
      (topic, text) => topic.endsWith('m3/heartbeat') && isFailing.push(JSON.parse(text).failing),
    );
    await until(() => isFailing.at(-1));
    rmSync(box.path('bad-input'));
    await until(() => isFailing.length > 10 && isFailing.slice(-10).every((value) => !value));
    expect(await harness.status()).toMatchObject({ m: 6, epoch: 4 });
  }),
);

test.concurrent(
  'the functioning member of an essential pair goes on counting when its backup dies, and is copied when that returns',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const table = plan({
      ...base,
      modules: 2,
      classes: [single('counter', 2, { minClusterSize: 2, essential: true })],
    });
    const rack = await CounterRack.create(box, table, 2500);
    await rack.harness.run(['--heartbeat-timeout', '3s', '--hold-down', '100ms']);
    await rack.settled();
    await rack.members.get('m2').kill('SIGTERM');
    const starved = await rack.settled(({ state }) => state === 'starved');
    expect(starved).toMatchObject({
      rewardRate: 0,
      clusters: [{ modules: ['m1'] }],
      alarms: [{ event: 'mission-starved' }],
    });
    await rack.boot('m2');
    await rack.settled(({ state }) => state === 'running');
    await rack.members.get('m1').kill('SIGTERM');
    await rack.settled(({ state }) => state === 'starved');
    expect([rack.answers.at(-1).id, rack.setbacksOf('counter')]).toEqual(['m2', 0]);
  }),
);

test.concurrent(
  'after a fatal fault the supervisor runs on, is replaced when it fails, and gets the board back as its backup',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await rackOf(box, {
      modules: 3,
      classes: [plain('supervisor', 2, { essential: true }), plain('batch', 1)],
    });
    await harness.run(['--retry-after', '300ms']);
    await harness.runs('m3', 'functioning batch');
    await harness.publish('modules/m3/fault', { kind: 'fatal' });
    await harness.runs('m3', 'spare');
    expect(harness.working.get('m1')).toBe('functioning supervisor');
    await harness.silence(['m1']);
    await harness.publish('modules/m1/fault', {});
    await Promise.all([harness.runs('m2', 'functioning supervisor'), harness.runs('m3', 'redundant supervisor')]);
    expect(await harness.status()).toMatchObject({ state: 'crashed', rewardRate: 0 });
  }),
);

test.concurrent(
  'a board that dies after the last day is replaced, also by a controller that has restarted',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await rackOf(box, { modules: 3, classes: [plain('supervisor', 1)] }, { fenceAfterMs: 2000 });
    const flags = ['--overtime', '--speed', '1e6'];
    await harness.run(flags);
    expect(await harness.alarm('mission-over')).toMatch(/in overtime/);
    for (const [dying, heir] of [
      ['m1', 'm2'],
      ['m2', 'm3'],
    ]) {
      await harness.runs(dying, 'functioning supervisor');
      await harness.silence([dying]);
      await harness.runs(heir, 'functioning supervisor');
      await harness.controller.kill('SIGKILL');
      await harness.run(flags);
      await harness.statusWhen(({ listening }) => listening);
      await harness.listenFor(0.2);
    }
    expect((await harness.ctl('status')).stdout).toMatch(/State +overtime/);
  }),
);

test.concurrent(
  'while the broker is away an excepted class works on, and the rest stand down',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const table = plan({ ...base, modules: 2, classes: [plain('supervisor', 1), plain('batch', 1)] });
    const harness = await ProcessHarness.create(box, { table });
    const flags = ['--fence-after', '2s', '--fence-except', 'supervisor', '--fence-except', 'other'];
    await harness.run();
    const [m1, m2] = table.moduleIds.map((id) => startModule(harness, id, flags));
    await Promise.all([m1, m2].map((agent) => agent.becomes('functioning')));
    expect(holderOf(await harness.status(), 'supervisor')).toBe('m1');
    await harness.broker.child.kill('SIGKILL');
    await Promise.all([m1.logs('working-on'), m2.becomes('failed')]);
    await harness.broker.start();
    await m2.becomes('functioning');
    expect(m1.roles()).toEqual(['functioning']);
  }),
);

test.each([
  [['run', 'mission.table', '--overtime', '--repeat'], /--overtime or --repeat, not both/],
  [['run', 'mission.table', '--overtime', '--exit-on-end'], /--overtime or --exit-on-end, not both/],
  [['run', 'mission.table', '--retry-after', '0s'], /--retry-after/],
  [['agent', '--id', 'm1', '--fence-except', 'supervisor'], /needs --fence-after/],
])('regroup %j is refused', (args, message) =>
  withSandbox(async (box) => {
    const { status, stdout, stderr } = await box.regroup(...args);
    expect([status, stdout + stderr]).toEqual([2, expect.stringMatching(message)]);
  }),
);

test(
  'the library takes overtime, retryAfter and fenceExcept',
  sandboxed(async (box) => {
    const table = plan({ ...base, modules: 1, classes: [plain('only', 1)] });
    const decisions = [];
    const controller = await startController({
      ...{ table, state: box.path('state'), listen: 0, speed: 1e6, heartbeatTimeout: '1h', logLevel: 'silent' },
      ...{ overtime: true, retryAfter: '100ms', onDecision: ({ state }) => decisions.push(state) },
    });
    box.defer(() => controller.stop());
    const options = { id: 'm1', broker: controller.brokerUrl, fenceAfterMs: 600 };
    expect(() => startAgent({ ...options, fenceExcept: [7] })).toThrow(/name of a class/);
    const [roles, events] = [[], []];
    const agent = startAgent({
      ...options,
      fenceExcept: ['only'],
      apply: ({ role }) => void roles.push(role),
      log: (event) => events.push(event),
    });
    box.defer(() => agent.stop());
    await until(() => decisions.includes('overtime') && roles.at(-1) === 'functioning');
    agent.reportFault('a slip');
    await until(() => decisions.includes('starved') && roles.includes('failed') && roles.at(-1) === 'functioning');
    await controller.stop();
    await until(() => events.includes('working-on'));
    expect([decisions.slice(-3), roles.at(-1)]).toEqual([['overtime', 'starved', 'overtime'], 'functioning']);
  }),
);
