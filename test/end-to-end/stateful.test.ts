/** Stateful work with real agents: the shipped hook, the example counter, `ctl drain`, the page and the demo. */
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { openPage, overflowsSideways } from '../support/browser.js';
import { CounterRack } from '../support/counter-rack.js';
import { linesOf, startModule } from '../support/module.js';
import { ProcessHarness } from '../support/process-harness.js';
import { freePort, sandboxed, until } from '../support/sandbox.js';
import { oneCluster } from '../support/stateful-models.js';
import { needs } from '../support/tools.js';

/** Notes each verb, and says whether the unit is active and can reload. */
function standInForSystemctl(box) {
  const script = `case "$2" in
    *=CanReload) echo "$CAN_RELOAD" ;;
    *=ActiveState) echo "$ACTIVE_STATE" ;;
    *) echo "$1" >> "$RUNTIME_DIRECTORY/calls" ;;
  esac`;
  chmodSync(box.write('systemctl', `#!/bin/sh\n${script}\n`), 0o755);
  return {
    PATH: `${box.folder}:${process.env.PATH}`,
    RUNTIME_DIRECTORY: box.folder,
    CAN_RELOAD: 'yes',
    ACTIVE_STATE: 'active',
  };
}

test.each([
  ['start', {}, ['restart']],
  ['none', {}, []],
  ['peers', {}, ['reload']],
  ['peers', { CAN_RELOAD: 'no' }, []],
  ['role', {}, ['reload']],
  ['role', { CAN_RELOAD: 'no' }, ['restart']],
  ['role', { CAN_RELOAD: 'no', REGROUP_GENERATION: '7' }, ['reload']],
  ['stop', { REGROUP_ROLE: 'spare' }, ['stop']],
  ['', {}, ['restart']],
  ['none', { ACTIVE_STATE: 'failed' }, ['restart']],
  ['role', { ACTIVE_STATE: 'inactive' }, ['restart']],
  ['none', { ACTIVE_STATE: 'failed', REGROUP_GENERATION: '7' }, ['try-restart']],
])('apply-role.sh, on "%s" with %o, has systemd %j', (change, more, calls) =>
  sandboxed(async (box) => {
    const env = { ...standInForSystemctl(box), REGROUP_ROLE: 'redundant', REGROUP_CHANGE: change, ...more };
    const { status } = await box.spawn('sh', ['-c', `echo new | ${resolve('examples/apply-role.sh')}`], { env }).ended;
    expect([status, linesOf(box.path('calls'))]).toEqual([Number(calls[0] === 'try-restart'), calls]);
    expect(linesOf(box.path('role.json'))).toEqual(change === 'stop' ? [] : ['new']);
  })(),
);

test.concurrent(
  'under apply-role.sh, the loss of a redundant member restarts no other, even in a class that is not stateful',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const model = oneCluster(3, 3);
    const table = plan({ ...model, classes: [{ ...model.classes[0], stateful: false }] });
    const harness = await ProcessHarness.create(box, { table });
    const flags = ['--id', 'm1', '--broker', harness.broker.url, '--exec', resolve('examples/apply-role.sh')];
    const agent = box.start(['agent', ...flags], { env: standInForSystemctl(box) });
    await harness.run();
    await agent.logs('assignment-applied');
    await harness.publish('modules/m3/fault', {});
    await agent.logs('assignment-applied', 2);
    expect(linesOf(box.path('calls'))).toEqual(['restart', 'reload']);
    expect(JSON.parse(readFileSync(box.path('role.json'), 'utf8'))).toMatchObject({ change: 'peers', peers: ['m2'] });
  }),
);

test.concurrent(
  'the counter keeps its count through the loss of a backup, a reboot, a fail and a drain',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const rack = await CounterRack.create(box, plan(oneCluster(3, 4)), 2500);
    const { harness } = rack;
    const controller = await harness.run(['--heartbeat-timeout', '3s', '--hold-down', '1h']);
    await rack.settled();
    const { generation } = rack.answers.at(-1);

    await rack.members.get('m3').kill('SIGTERM');
    await rack.settled(({ m }) => m === 3);
    await rack.boot('m1');
    await controller.logs('member-restarted');
    await rack.settled();
    await harness.ctl('fail', 'm1');
    await rack.settled(({ m }) => m === 2);
    expect(await harness.ctl('drain', 'm2')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('m2 has stopped.'),
    });
    const { clusters, alarms } = await rack.settled();

    expect([clusters[0].modules, alarms, rack.setbacksOf('counter')]).toEqual([['m4'], [], 0]);
    rack.checkWriters();
    const late = await rack.post('m4', 'push', { class: 'counter', cluster: 1, generation, count: 1e6 });
    expect([late.status, await late.text()]).toEqual([409, 'that generation is over']);
  }),
);

/** A cluster of one on m1, whose hooks note their variables. While `hold` exists, a copy does not end. */
async function single(box, flags = []) {
  const harness = await ProcessHarness.create(box, { table: plan(oneCluster(1, 2)) });
  const before = [
    'echo "$REGROUP_MODULE $REGROUP_CHANGE $REGROUP_ROLE [$REGROUP_FUNCTIONING] [$REGROUP_STATE_FROM]" >> told',
    'echo "$REGROUP_GENERATION" > "$REGROUP_MODULE.generation"',
    'while [ -e hold ] && [ "$REGROUP_CHANGE $REGROUP_ROLE" = "start redundant" ]; do sleep 0.05; done',
  ].join('; ');
  const agents = ['m1', 'm2'].map((id) => startModule(harness, id, ['--exec-timeout', '1h'], { before }));
  await harness.run(flags);
  await Promise.all([agents[0].becomes('functioning'), agents[1].becomes('spare')]);
  box.write('hold', '');
  box.write('told', '');
  return { harness, agents, told: () => linesOf(box.path('told')) };
}

test.concurrent(
  'ctl drain shows its progress, and the drain outlives it and the controller',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const { harness, told } = await single(box);
    const generationOf = (id) => Number(readFileSync(box.path(`${id}.generation`), 'utf8'));
    const first = generationOf('m1');
    const drain = () => box.start(['ctl', 'drain', 'm1', '--reason', 'new fan', '--broker', harness.broker.url]);
    const progress = (ctl) => until(() => ctl.stdout.includes('counter #1 waits for m2 to copy the state.\n'));
    const interrupted = drain();
    await progress(interrupted);
    await interrupted.kill('SIGINT');
    expect((await harness.ctl('status')).stdout).toMatch(
      /#1 m1 \(draining\) m2 \(copying\)\n +No backup.*\n +counter #1 waits for m2 to copy the state\.[\s\S]*still at work: new fan[\s\S]*Not in sync +m2/,
    );

    const again = drain();
    await progress(again);
    await harness.controller.kill('SIGKILL');
    await until(() => again.stdout.includes('Still waiting'));
    await harness.run();
    rmSync(box.path('hold'));
    expect(await again.ended).toMatchObject({ status: 0, stdout: expect.stringMatching(/m1 has stopped\. .*\n$/) });
    expect(told().filter((line) => !/peers|none/.test(line))).toEqual([
      'm2 start redundant [m1] [m1]',
      'm1 role redundant [] [m1]',
      'm2 role functioning [m2] [m2]',
      'm1 stop failed [] []',
    ]);
    expect(generationOf('m2')).toBeGreaterThan(first);
  }),
);

test.concurrent(
  'a member that is lost while its only backup is still copying is an alarm, on the page too',
  needs('mosquitto', 'chromium'),
  sandboxed(async (box) => {
    const port = await freePort();
    const { harness, agents, told } = await single(box, ['--http', port]);
    await harness.request('drain', { module: 'm1' });
    const { page, problems } = await openPage(box, `http://127.0.0.1:${port}/`);
    await page.getByText('counter #1 waits for m2 to copy the state.').waitFor();
    await page.getByRole('heading', { name: 'Not in sync' }).waitFor();
    await page.getByText('draining, and still at work').waitFor();
    expect(await overflowsSideways(page)).toBe(false);

    await harness.publish('modules/m1/fault', {});
    await page.getByText(/starts afresh.*It concerns counter #1/).waitFor();
    // The copy is given up at once, and not at the hook's timeout.
    await agents[1].becomes('functioning');
    expect(told().at(-1)).toBe('m2 start functioning [m2] []');
    expect((await harness.ctl('release')).stdout).toBe('Acknowledged the loss of counter #1.\n');
    await harness.alarmEnds('cluster-lost');
    expect(problems).toEqual([]);
  }),
);

test.concurrent(
  'demo --stateful shows the count going on',
  sandboxed(async (box) => {
    const { status, stdout, stderr } = await box.regroup('demo', '--stateful', '--duration', '6s');
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/m1 reports a fault +m\d[\s\S]*The count reached \d+, and never went back\./);
  }),
);
