/** The controller keeps its word: what stands in its way is waited out or reported, and what was given up stays so. */
import { once } from 'node:events';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { Cable } from '../support/cable.js';
import { recordsIn } from '../support/journal.js';
import { onMachine } from '../support/machine.js';
import { paper, paperTable, smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { login, Mosquitto, ProcessHarness, shippedSettings } from '../support/process-harness.js';
import { freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const hasIpv6 = Object.values(networkInterfaces()).some((list) => list.some(({ address }) => address === '::1'));
const webSocketOn = (port) =>
  `allow_anonymous true\nlistener ${port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4`;

async function occupy(box, port) {
  const server = createServer().listen(port, '127.0.0.1');
  box.defer(() => server.close());
  await once(server, 'listening');
  return server;
}

describe.concurrent('the controller keeps its word', needs('mosquitto'), () => {
  test(
    'restarts that come faster than the timeout do not hide a dead module',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: smallTable });
      await harness.beat(['m2', 'm3', 'm4']);
      // Three timeouts of listening in all.
      for (let runs = 0; runs < 5; runs++) {
        await harness.controller?.kill('SIGKILL');
        await harness.run(['--heartbeat-timeout', '2s']);
        await harness.listenFor(0.6);
      }
      const { failed, alarms } = await harness.status();
      const unheard = alarms.find(({ event }) => event === 'module-unheard');
      // A stall of this test can let one run last for a whole timeout.
      expect(unheard?.message ?? `concerns ${failed}.`).toMatch(/concerns m1\.$/);
    }),
  );

  test(
    'what ctl has given up on is never carried out, and a bare request waits and is logged as such',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const cable = await Cable.to(box, harness.broker.port);
      await harness.run(['--broker', cable.url]);
      cable.isCut = true;
      await harness.controller.kill('SIGKILL');
      expect(
        await box.regroup('ctl', 'set-remaining', 0, '--broker', harness.broker.url, '--timeout', '300ms'),
      ).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/The request was not sent/),
      });
      await harness.publish('request/fail', { module: 'm2' });
      await harness.run([], onMachine(box, 'const now = Date.now; Date.now = () => now() - 86_400_000'));
      expect(await harness.status()).toMatchObject({ state: 'running', failed: ['m2'] });
      expect((await harness.controller.logs('request')).msg).toMatch(/fail, which may have waited/);
    }),
  );

  test.for(['wakes', 'restarts'])('nor is it if the controller freezes between ping and request, and later %s', (how) =>
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const freeze = `
      const { Socket } = require('node:net');
      const { emit } = Socket.prototype;
      Socket.prototype.emit = function (name, ...rest) {
        if (name === 'data' && rest[0].includes('set-remaining')) process.kill(process.pid, 'SIGSTOP');
        return emit.call(this, name, ...rest);
      }`;
      const frozen = await harness.run([], onMachine(box, freeze));
      expect(
        await box.regroup('ctl', 'set-remaining', 0, '--broker', harness.broker.url, '--timeout', '3s'),
      ).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/it never will be/),
      });
      if (how === 'wakes') frozen.process.kill('SIGCONT');
      else await frozen.kill('SIGKILL').then(() => harness.run());
      expect((await harness.controller.logs('request-refused')).msg).toMatch(/set-remaining: the request has lapsed/);
      expect(await harness.status()).toMatchObject({ state: 'running', epoch: 1 });
    })(),
  );

  test(
    'a resume runs past a table that was refused and a busy --http port, with an alarm for each',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      box.writeTable(plan({ ...paper, timeUnit: 'd' }));
      harness.controller.process.kill('SIGHUP');
      await harness.alarm('table-refused');
      await harness.controller.kill('SIGKILL');
      const port = await freePort();
      const squatter = await occupy(box, port);
      await harness.run(['--http', port]);
      expect(await harness.alarm('table-refused')).toMatch(/the table counts time in d/);
      expect(await harness.alarm('http-unavailable')).toMatch(/the port is in use/);
      expect(await harness.request('fail', { module: 'm2' })).toMatchObject({ ok: true });

      squatter.close();
      box.writeTable(paperTable);
      harness.controller.process.kill('SIGHUP');
      await Promise.all([harness.alarmEnds('table-refused'), harness.alarmEnds('http-unavailable')]);
      expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toContain('regroup_healthy_modules 11');
    }),
  );

  test(
    'a changed password is read at the next connection, a missing one is waited for, and SIGHUP kills nobody',
    sandboxed(async (box) => {
      const settings = await shippedSettings(box, ['controller', 'operator', 'm1']);
      const harness = await ProcessHarness.create(box, { settings, login: login('operator') });
      const secrets = (user, password) => ['--username', user, '--password-file', box.write(user, password)];
      const flags = secrets('controller', 'outdated');
      const daemons = [harness.launch(flags), startModule(harness, 'm1', secrets('m1', 'outdated'))];
      await Promise.all(daemons.map((daemon) => daemon.logs('broker-unreachable')));
      for (const daemon of daemons) daemon.process.kill('SIGHUP');
      for (const user of ['controller', 'm1']) box.write(user, login(user).password);
      await daemons[1].becomes('functioning');

      for (const user of ['controller', 'm1']) rmSync(box.path(user));
      await harness.broker.child.kill('SIGKILL');
      await harness.broker.start();
      for (const daemon of daemons)
        await Promise.all([daemon.logs('secret-unreadable'), daemon.logs('broker-connected', 2)]);
      await harness.controller.kill('SIGTERM');
      expect((await harness.launch(flags).logs('broker-unreachable')).reason).toMatch(/no such file/);
      box.write('controller', login('controller').password);
      await harness.controller.logs('broker-connected');
    }),
  );

  test(
    'a password from a pipe lasts beyond the first connection',
    sandboxed(async (box) => {
      const broker = await (await Mosquitto.create(box, await shippedSettings(box, ['m1']))).start();
      await box.spawn('mkfifo', ['pipe']).ended;
      box.spawn('sh', ['-c', `echo ${login('m1').password} > pipe`]);
      const agent = box.start([
        'agent',
        '--id',
        'm1',
        '--broker',
        broker.url,
        '--username',
        'm1',
        '--password-file',
        'pipe',
      ]);
      await agent.logs('broker-connected');
      await broker.child.kill('SIGKILL');
      await broker.start();
      expect(await agent.logs('broker-connected', 2)).toMatchObject({ broker: broker.url });
    }),
  );

  test(
    'a name lookup that takes 6 s connects, over TCP and over WebSocket',
    sandboxed(async (box) => {
      const port = await freePort();
      const broker = await (await Mosquitto.create(box, webSocketOn(port))).start();
      const slow = `
      const dns = require('node:dns');
      const { lookup } = dns;
      dns.lookup = (_, ...rest) => setTimeout(lookup, 6000, '127.0.0.1', ...rest)`;
      const agents = [`mqtt://localhost:${broker.port}`, `ws://localhost:${port}`].map((url) =>
        box.start(['agent', '--id', 'm1', '--broker', url], onMachine(box, slow)),
      );
      await Promise.all(agents.map((agent) => agent.logs('broker-connected')));
      expect(agents.flatMap((agent) => agent.logged('broker-unreachable'))).toEqual([]);
    }),
  );

  test(
    'a broker that accepts a connection and says nothing is given up on',
    sandboxed(async (box) => {
      const cable = await Cable.to(box, await freePort());
      cable.isCut = true;
      const { status, stderr } = await box.regroup('ctl', 'status', '--broker', `localhost:${cable.port}`);
      expect([status, stderr]).toEqual([1, expect.stringMatching(/the broker does not answer/)]);
    }),
  );

  test.skipIf(!hasIpv6)(
    'an IPv6 address connects, over TCP and over WebSocket',
    sandboxed(async (box) => {
      const port = await freePort();
      const broker = await (await Mosquitto.create(box, webSocketOn(port))).start();
      for (const [scheme, to] of Object.entries({ mqtt: broker.port, ws: port })) {
        const url = `${scheme}://[::1]:${(await Cable.to(box, to, '::1')).port}`;
        expect(await box.start(['agent', '--id', 'm1', '--broker', url]).logs('broker-connected')).toMatchObject({
          broker: url,
        });
      }
    }),
  );

  test(
    'flaps from before a restart are forgiven',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: smallTable });
      await harness.beat(['m2', 'm3', 'm4']);
      const flags = ['--hold-down', '10ms'];
      await harness.runWithLiveness(flags);
      await harness.configuration((c) => c.failed.includes('m1'));
      await harness.beat(['m1']);
      await harness.configuration((c) => c.cause === 'rejoin' && c.m === 4);
      await harness.controller.kill('SIGKILL');
      await harness.silence(['m1']);
      await harness.runWithLiveness(flags);
      await harness.statusWhen(({ failed }) => failed.includes('m1'));
      const verdicts = recordsIn(box).flatMap(({ events }) =>
        events.filter(({ type, module }) => `${type} ${module}` === 'silence m1'),
      );
      expect(verdicts.map(({ flaps }) => flaps)).toEqual([1, 1]);
    }),
  );
});

test(
  'a resume waits for the port of its embedded broker, whose password can change',
  sandboxed(async (box) => {
    const port = await freePort();
    const secrets = ['--username', 'rack', '--password-file', box.write('password', 'first')];
    const run = () => box.start(['run', box.writeTable(paperTable), '--listen', port, ...secrets]);
    const first = run();
    await first.logs('mission-started');
    await first.kill('SIGTERM');
    const squatter = await occupy(box, port);
    const controller = run();
    expect((await controller.logs('broker-unreachable')).reason).toMatch(/the port is in use/);
    squatter.close();
    await controller.logs('broker-connected');
    box.write('password', 'second');
    const asking = (password) => box.regroup('ctl', 'status', '--broker', `rack:${password}@127.0.0.1:${port}`);
    expect([(await asking('first')).status, (await asking('second')).status]).toEqual([1, 0]);
  }),
);

test(
  'with the broker down, systemd is told READY by a new controller, a resumed one and an agent',
  sandboxed(async (box) => {
    chmodSync(box.write('systemd-notify', '#!/bin/sh\necho "$1" >> "$NOTIFY_SOCKET"\n'), 0o755);
    const table = box.writeTable(paperTable);
    await box.regroup('run', table, '--listen', 0, '--state', 'earlier', '--speed', 1e9, '--exit-on-end');
    const broker = ['--broker', `127.0.0.1:${await freePort()}`];
    const commands = [
      ['run', table],
      ['run', table, '--state', 'earlier'],
      ['agent', '--id', 'm1'],
    ];
    for (const [k, command] of commands.entries()) {
      const notices = box.write(`notices-${k}`, '');
      const env = { PATH: `${box.folder}:${process.env.PATH}`, NOTIFY_SOCKET: notices, WATCHDOG_USEC: '300000' };
      const daemon = box.start([...command, ...broker], { env });
      await until(() => /READY=1\n(WATCHDOG=1\n){2}/.test(readFileSync(notices, 'utf8')));
      expect((await daemon.kill('SIGTERM')).status).toBe(0);
    }
  }),
);
