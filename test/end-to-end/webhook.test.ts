/** `regroup webhook` between a real Alertmanager and a real controller. */
import { cpSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { harnessForAlerts, notification, startAlertmanager, startWebhook } from '../support/alertmanager.js';
import { as } from '../support/process-harness.js';
import { CLI, freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const run = (harness) => harness.run(['--confirm-timeout', '1h'], as('controller'));
const decisionsOf = (harness) => [
  ...new Set(harness.configurations.map(({ cause, module = '' }) => `${cause} ${module}`.trim())),
];

describe.concurrent('the webhook', needs('mosquitto'), () => {
  test(
    'an alert that is notified three times is one fault, and one restore unless another cause keeps the module out',
    needs('alertmanager'),
    sandboxed(async (box) => {
      const harness = await harnessForAlerts(box);
      const [controller, webhook] = await Promise.all([run(harness), startWebhook(harness, ['--restore-on-resolve'])]);
      const tell = await startAlertmanager(box, webhook);
      const said = (message, count = 1) =>
        until(
          () => webhook.jsonLines.filter(({ msg }) => msg === message).length >= count,
          () => webhook.stdout,
        );
      await tell({ module: 'm3' });
      await said('"BadMemory" is firing. m3 is out.', 3);
      expect((await harness.status()).out).toMatchObject([{ module: 'm3', why: 'alert', reason: 'BadMemory: DIMM 2' }]);
      await tell({ module: 'm3' }, true);
      await said('"BadMemory" is resolved. m3 is in.');

      await tell({ instance: 'm4:9100' });
      await said('"BadMemory" is firing. m4 is out.');
      await harness.request('fail', { module: 'm4' });
      await tell({ instance: 'm4:9100' }, true);
      await said('"BadMemory" is resolved. m4 is out.');
      expect(await harness.status()).toMatchObject({ epoch: 4, out: [{ module: 'm4', why: 'operator' }], alarms: [] });
      expect(decisionsOf(harness)).toEqual(['start', 'fault m3', 'restore m3', 'fault m4']);
      await controller.kill('SIGTERM');
      expect(controller.logged('fault').map(({ module }) => module)).toEqual(['m3', 'm4']);
      expect((await box.json('replay', harness.tablePath, 'state', '--no-baselines')).decisions).toHaveLength(4);
    }),
  );

  test(
    'an alert that fires while the controller is down counts when it is back',
    needs('alertmanager'),
    sandboxed(async (box) => {
      const harness = await harnessForAlerts(box);
      const [controller, webhook] = await Promise.all([run(harness), startWebhook(harness)]);
      const tell = await startAlertmanager(box, webhook);
      const health = async () => (await fetch(new URL('/healthz', webhook.url))).status;
      await controller.kill('SIGKILL');
      await until(async () => (await health()) === 503);
      await tell({ module: 'm3' });
      expect((await webhook.logs('alert-undelivered', 2)).msg).toMatch(
        /^Answered 503: the controller on .* is offline/,
      );
      await run(harness);
      await webhook.logs('alert-delivered');
      // Without --restore-on-resolve, it then waits for an operator.
      expect(await webhook.post(notification('resolved', ['m3']))).toBe('200 Nothing to do.');
      expect([await health(), await harness.status()]).toMatchObject([200, { epoch: 2, failed: ['m3'] }]);
      expect(await webhook.kill('SIGTERM')).toMatchObject({ status: 0, stderr: '' });
    }),
  );

  test(
    'what is wrong gets a clear answer, and changes nothing',
    sandboxed(async (box) => {
      const harness = await harnessForAlerts(box);
      const [controller, webhook] = await Promise.all([run(harness), startWebhook(harness, ['--timeout', '3s'])]);
      const { post } = webhook;
      const good = notification('firing', ['m3']);
      const large = Buffer.alloc(4 * 2 ** 20 + 1, ' ');
      expect(await post(good, { token: 'wrong' })).toBe('401 the bearer token is wrong or missing.');
      expect(await post(good, { headers: {} })).toMatch(/^401/);
      expect(await post('module=m3')).toBe("400 the body is not Alertmanager's: it is not JSON.");
      expect(await post('{"module":"m3"}')).toBe('400 the body is not Alertmanager\'s: add the key "alerts".');
      expect(await post({ alerts: [...good.alerts, { labels: {} }] })).toMatch(/^400 .*alerts\[1\]/);
      expect(await post(large)).toMatch(/^413 the body is over the limit of 4 MiB/);
      expect(await post(new Blob([large]).stream(), { duplex: 'half' })).toMatch(/^413/);
      expect(await post(good, { method: 'PUT' })).toMatch(/^405/);
      expect((await post(notification('firing', ['m99', 'm3/fault', '#']))).split('\n')).toEqual([
        '200 Ignored "BadMemory". The table has no module "m99".',
        'Ignored "BadMemory". The table has no module "m3/fault".',
        'Ignored "BadMemory". The table has no module "#".',
      ]);
      await Promise.all([webhook.logs('alert-ignored', 3), controller.logs('unknown-module')]);

      // A controller that stalls is told nothing that it could carry out later.
      controller.process.kill('SIGSTOP');
      expect(await post(good)).toMatch(/^503 no answer from a controller/);
      controller.process.kill('SIGCONT');
      expect(await harness.status()).toMatchObject({ epoch: 1, m: 12, alarms: [{ event: 'fault-unmatched' }] });
      expect(harness.seen.filter(({ topic }) => topic.includes('fault'))).toEqual([]);

      box.write('token', '');
      expect(await post(good, { token: '' })).toMatch(/^401/);
      await webhook.logs('secret-unreadable');
      box.write('token', 'renewed');
      expect([await post(good), await post('{"alerts":[]}', { token: 'renewed' })]).toEqual([
        expect.stringMatching(/^401/),
        '200 Nothing to do.',
      ]);
    }),
  );

  test(
    "the image's health check asks the webhook on its own port, and passes for an agent",
    sandboxed(async (box) => {
      // A copy, since the check looks for a process of the command beside it.
      cpSync(dirname(CLI), box.path('bin'), { recursive: true });
      box.write('package.json', '{"type":"module"}');
      const cli = box.path('bin/cli.js');
      const check = async () => {
        const env = { REGROUP_HTTP: `0.0.0.0:${await freePort()}` };
        const { status, stderr } = await box.start([], { cli: box.path('bin/health-check.js'), env }).ended;
        return `${status} ${stderr}`.trim();
      };
      const harness = await harnessForAlerts(box);
      const webhook = await startWebhook(harness, ['--listen', await freePort()], 'webhook', cli);
      expect(await check()).toBe('0');
      await harness.broker.child.kill('SIGKILL');
      await webhook.logs('broker-unreachable');
      expect(await check()).toBe('1 unhealthy: there is no connection to the broker');
      await webhook.kill('SIGKILL');
      expect(await check()).toMatch(/^1 unhealthy: no controller, agent or webhook/);
      await box.start(['agent', '--id', 'm1', '--broker', harness.broker.url], { cli }).logs('broker-unreachable');
      expect(await check()).toBe('0');
    }),
  );

  test(
    'with no token, a web page may not post; with no broker, nothing is taken',
    sandboxed(async (box) => {
      const { url } = await box
        .start(['webhook', '--listen', 0, '--broker', `127.0.0.1:${await freePort()}`])
        .logs('http-listening');
      const body = JSON.stringify(notification('firing', ['m3']));
      const statusWith = async (headers) => (await fetch(url, { method: 'POST', headers, body })).status;
      expect([await statusWith({ origin: 'http://example.org' }), await statusWith({})]).toEqual([403, 503]);
    }),
  );
});
