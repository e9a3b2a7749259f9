/** `regroup ctl`, `regroup agent`, and who may say what. */
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { connectAsync } from 'mqtt';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { recordsIn } from '../support/journal.js';
import { idsUpTo, paper, paperTable } from '../support/models.js';
import { linesOf } from '../support/module.js';
import { as, login, Mosquitto, ProcessHarness, shippedSettings } from '../support/process-harness.js';
import { freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

async function securedHarness(box) {
  const settings = await shippedSettings(box, ['controller', 'operator', ...idsUpTo(12)]);
  return ProcessHarness.create(box, { settings, login: login('operator') });
}

describe.concurrent('with Mosquitto', needs('mosquitto'), () => {
  test(
    'every verb of ctl is answered and journaled',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run(['--confirm-timeout', '1h']);
      const asked = [
        ['fail', 'm3'],
        ['fail', 'm4'],
        ['restore', 'm4'],
        ['set-remaining', 250],
        ['fail', 'm99'],
        ['set-remaining', 2000],
        ['release'],
      ];
      const statuses = [];
      for (const args of asked) statuses.push((await harness.ctl(...args)).status);
      expect(statuses).toEqual([0, 0, 0, 0, 2, 2, 2]);
      expect((await harness.ctl('status')).stdout).toMatch(
        /^Failed +m3 [\s\S]*State +running[\s\S]*modules +11 of 12/m,
      );
      expect(recordsIn(box).flatMap(({ requests = [] }) => requests.map(({ verb }) => verb))).toEqual([
        ...asked.map(([verb]) => verb),
        'status',
      ]);

      await harness.controller.kill('SIGTERM');
      expect(await harness.ctl('fail', 'm5')).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/offline. Nothing was sent/),
      });
    }),
  );

  test(
    'under the shipped ACL a module speaks only for itself, and only operators send requests',
    sandboxed(async (box) => {
      const harness = await securedHarness(box);
      await harness.run([], as('controller'));
      const m1 = await harness.connect(login('m1'));
      for (const topic of [
        'modules/m2/fault',
        'request/fail',
        'configuration',
        'modules/m2/assignment',
        'modules/m1/fault',
      ]) {
        await m1.publishAsync(`regroup/${topic}`, '{"module":"m2"}', { qos: 1 });
      }
      await harness.publish('modules/m3/fault', {});
      expect((await harness.status()).failed).toEqual(['m1']);
      expect(harness.seen.filter(({ text }) => text === '{"module":"m2"}').map(({ topic }) => topic)).toEqual([
        'regroup/modules/m1/fault',
      ]);
      await expect(connectAsync(harness.broker.url, { reconnectPeriod: 0 })).rejects.toThrow(/Not authorized/);
    }),
  );

  test(
    'twelve agents under the shipped ACL: one is killed, and each affected survivor runs --exec and confirms',
    sandboxed(async (box) => {
      const harness = await securedHarness(box);
      const exec = 'echo "$REGROUP_EPOCH $REGROUP_ROLE $REGROUP_PASSWORD" >> "$REGROUP_MODULE.applied"';
      const agents = idsUpTo(12).map((id) =>
        box.start(
          ['agent', '--id', id, '--broker', harness.broker.url, '--heartbeat-interval', '100ms', '--exec', exec],
          as(id),
        ),
      );
      await Promise.all(agents.map((agent) => agent.logs('broker-connected')));
      await harness.run(['--heartbeat-timeout', '3s'], as('controller'));
      const isConfirmed = async () => (await harness.status()).unconfirmed.length === 0;
      await until(isConfirmed);
      await agents[0].kill('SIGKILL');
      expect(await harness.configuration((c) => c.epoch === 2)).toMatchObject({ cause: 'silence', failed: ['m1'] });
      await until(() => harness.on('modules/m1/assignment').length === 2);
      await until(isConfirmed);

      const survivors = idsUpTo(12).slice(1);
      const assigned = survivors.map((id) =>
        harness.on(`modules/${id}/assignment`).map(({ epoch, role }) => `${epoch} ${role} `),
      );
      expect(survivors.map((id) => linesOf(box.path(`${id}.applied`)))).toEqual(assigned);
      expect(assigned.filter((lines) => lines.length === 2).length).toBeGreaterThan(3);
      expect((await agents[1].kill('SIGTERM')).status).toBe(0);
    }),
  );

  test(
    'an agent keeps names out of the command, ignores stale epochs, and confirms only a success',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const beats = [];
      harness.client.on(
        'message',
        (topic, payload) => topic.endsWith('/heartbeat') && beats.push(JSON.parse(payload).epoch),
      );
      const exec = 'cat >> input; printf %s "$REGROUP_CLASS" > class; test "$REGROUP_ROLE" != spare';
      const agent = box.start([
        'agent',
        '--id',
        'm1',
        '--broker',
        harness.broker.url,
        '--heartbeat-interval',
        '50ms',
        '--exec',
        exec,
      ]);
      await agent.logs('broker-connected');
      const first = {
        mission: 'a',
        epoch: 5,
        role: 'functioning',
        class: '$(touch owned)"; `touch owned`',
        cluster: 1,
        peers: [],
      };
      await harness.publish('modules/m1/assignment', first);
      await until(() => beats.includes(5));
      expect([readFileSync(box.path('class'), 'utf8'), existsSync(box.path('owned'))]).toEqual([first.class, false]);
      await harness.publish('modules/m1/assignment', { ...first, epoch: 4 });
      await harness.publish('modules/m1/assignment', { mission: 'a', epoch: 6, role: 'spare' });
      await agent.logs('assignment-failed', 2);
      await harness.publish('modules/m1/assignment', { ...first, mission: 'b', epoch: 1 });
      await until(() => beats.includes(1));
      expect([...new Set(linesOf(box.path('input')).map((line) => JSON.parse(line).epoch))]).toEqual([5, 6, 1]);
      expect(beats).not.toContain(6);
    }),
  );

  test(
    'a failing --check is reported until the controller has acted, and again after a restore',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const timing = ['--heartbeat-interval', '50ms', '--check-interval', '20ms'];
      const agent = box.start(['agent', '--id', 'm1', '--broker', harness.broker.url, '--check', 'exit 3', ...timing]);
      await until(() => harness.on('modules/m1/fault').length >= 3);
      await agent.logs('check-failed', 3);
      expect(agent.logged('check-failed')).toHaveLength(3);
      await harness.run();
      await until(() => agent.logged('assignment-applied').some(({ role }) => role === 'failed'));
      await harness.request('restore', { module: 'm1' });
      // The restore may share its batch with a fault that was on its way.
      expect(await harness.configuration((c) => c.epoch > 2 && c.cause === 'fault')).toMatchObject({ failed: ['m1'] });
    }),
  );

  test(
    'TLS works with a CA and a client certificate, and not without, and reads them for each connection',
    needs('openssl'),
    sandboxed(async (box) => {
      const make = (name, ...rest) =>
        box.spawn('openssl', [
          'req',
          '-x509',
          '-newkey',
          'ec',
          '-pkeyopt',
          'ec_paramgen_curve:P-256',
          '-nodes',
          '-subj',
          `/CN=${name}`,
          '-keyout',
          `${name}.key`,
          '-out',
          `${name}.pem`,
          ...rest,
        ]).ended;
      const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'subjectAltName=IP:127.0.0.1'];
      await make('ca');
      await Promise.all([make('broker', ...signed), make('client', ...signed)]);
      chmodSync(box.path('broker.key'), 0o644);
      const files = `cafile ${box.path('ca.pem')}\ncertfile ${box.path('broker.pem')}\nkeyfile ${box.path('broker.key')}`;
      const broker = await (
        await Mosquitto.create(box, `${files}\nrequire_certificate true\nuse_identity_as_username true`)
      ).start();
      const run = (state, ...flags) =>
        box.start([
          'run',
          box.writeTable(paperTable, `${state}.table`),
          '--state',
          state,
          '--broker',
          `mqtts://127.0.0.1:${broker.port}`,
          ...flags,
        ]);
      const identity = ['--cert', 'client.pem', '--key', 'client.key'];
      expect((await run('a', ...identity).logs('broker-unreachable')).reason).toMatch(/certificate/);
      await run('b', '--ca', 'ca.pem').logs('broker-unreachable');
      const renewed = run('c', '--ca', box.write('trusted.pem', readFileSync(box.path('client.pem'))), ...identity);
      await renewed.logs('broker-unreachable');
      box.write('trusted.pem', readFileSync(box.path('ca.pem')));
      await renewed.logs('broker-connected');
      expect(await run('d', '--cert', 'client.pem', '--key', 'ca.key').ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/--key/),
      });
    }),
  );

  test(
    'a WebSocket broker works, and flags come from the environment',
    sandboxed(async (box) => {
      const port = await freePort();
      await (
        await Mosquitto.create(
          box,
          `allow_anonymous true\nlistener ${port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4`,
        )
      ).start();
      const env = {
        REGROUP_BROKER: `ws://127.0.0.1:${port}`,
        REGROUP_PREFIX: 'site/rack 1',
        REGROUP_ADOPT: 'false',
        REGROUP_HTTP: '',
        REGROUP_HEARTBEAT_TIMEOUT: '1h',
      };
      await box
        .start(['run', box.writeTable(plan({ ...paper, modules: ['é', '007', 'a b'] }))], { env })
        .logs('broker-connected');
      const { stdout } = await box.start(['ctl', 'fail', 'a b'], { env: { ...env, REGROUP_JSON: 'true' } }).ended;
      expect(JSON.parse(stdout).ok).toBe(true);
    }),
  );
});

test(
  'no secret reaches a log or a message, even inside a URL',
  sandboxed(async (box) => {
    const table = box.writeTable(paperTable);
    const url = `mqtt://user:hunter#2/hunter@x@127.0.0.1:${await freePort()}`;
    const children = [box.start(['run', table, '--broker', url]), box.start(['agent', '--id', 'm1', '--broker', url])];
    await Promise.all(children.map((child) => child.logs('broker-unreachable')));
    const mistakes = [
      ['ctl', 'status', '--broker', url],
      ['ctl', 'status', `--borker=${url}`],
      ['ctl', url],
      ['run', url],
      ['ctl', 'status', '--broker', url.replace('mqtt', 'http')],
    ];
    const outputs = await Promise.all([
      ...children.map((child) => child.kill('SIGTERM')),
      ...mistakes.map((args) => box.regroup(...args)),
    ]);
    for (const { stdout, stderr } of outputs) expect(stdout + stderr).toMatch(/^(?![\s\S]*hunter)./);
  }),
);

test(
  'the embedded broker refuses to listen beyond loopback without credentials, and enforces them when given',
  sandboxed(async (box) => {
    const table = box.writeTable(paperTable);
    expect(await box.regroup('run', table, '--listen', '0.0.0.0:0')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/only with credentials/),
    });
    const controller = box.start([
      'run',
      table,
      '--listen',
      0,
      '--username',
      'rack',
      '--password-file',
      box.write('password', 'sesame\r\n'),
    ]);
    const { url } = await controller.logs('embedded-broker');
    await controller.logs('broker-connected');
    for (const wrong of [{}, { username: 'rack', password: 'wrong' }, { username: 'other', password: 'sesame' }]) {
      await expect(connectAsync(url, { reconnectPeriod: 0, ...wrong })).rejects.toThrow(/Not authorized/);
    }
    expect((await box.json('ctl', 'status', '--broker', url.replace('//', '//rack:sesame@'))).ok).toBe(true);
  }),
);

test(
  'the embedded broker loses no fault and no configuration among heartbeats',
  sandboxed(async (box) => {
    const controller = box.start(['run', box.writeTable(paperTable), '--listen', 0, '--heartbeat-timeout', '1h']);
    await controller.logs('broker-connected');
    const client = await connectAsync(controller.logged('embedded-broker')[0].url, { reconnectPeriod: 0 });
    box.defer(() => client.end(true));
    const epochs = [];
    client.on('message', (topic, payload) => topic.endsWith('configuration') && epochs.push(JSON.parse(payload).epoch));
    await client.subscribeAsync('regroup/#', { qos: 1 });
    await until(() => epochs.length === 1);
    for (let round = 0; round < 100; round++) {
      client.publish('regroup/modules/m1/fault', '{}', { qos: 1 });
      client.publish('regroup/modules/m2/heartbeat', '');
      client.publish('regroup/request/restore', '{"module":"m1"}', { qos: 1 });
      client.publish('regroup/modules/m3/heartbeat', '', { retain: round % 2 === 0 });
      if (round % 4 === 0) await client.publishAsync('regroup/modules/m4/heartbeat', '', { qos: 1 });
    }
    const journaled = (records) => records.flatMap(({ events }) => events.filter(({ module }) => module));
    const records = await until(() => {
      const soFar = recordsIn(box, 'regroup-state/journal');
      return journaled(soFar).length === 200 && soFar;
    });
    expect(journaled(records).map(({ type }) => type)).toEqual(new Array(100).fill(['fault', 'restore']).flat());
    await until(() => epochs.at(-1) === records.findLast(({ decisions }) => decisions).decisions.at(-1).epoch);
    expect(epochs).toEqual(epochs.map((_, k) => k + 1));
  }),
);
