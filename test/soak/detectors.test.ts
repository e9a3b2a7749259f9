/** Availability topics and alerts at the stated limits, and on slow links. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { harnessForAlerts, notification, startWebhook, TOKEN } from '../support/alertmanager.js';
import { Cable } from '../support/cable.js';
import { idsUpTo, paperTable } from '../support/models.js';
import { as, ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';
import { certificate } from '../support/watch-harness.js';

const IDS = idsUpTo(2048).map((id) => id.padEnd(128, '-'));
const largest = () => plan({ ...paperTable.model, modules: IDS });

describe('detectors', needs('mosquitto'), () => {
  test(
    "2,048 devices are all heard over a slow link, though Mosquitto's own queue holds 1,000 messages",
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: largest() });
      const [plain, nodes] = [IDS.slice(0, 1536), new Set(IDS.slice(1536))];
      const devices = await harness.connect();
      const say = (word, ids) =>
        Promise.all(ids.map((id) => devices.publishAsync(`${id}/status`, word, { qos: 1, retain: true })));
      await say('online', plain);
      devices.on(
        'message',
        (topic) => nodes.has(topic.split('/')[3]) && devices.publish(topic.replace('NCMD', 'NBIRTH'), certificate(1)),
      );
      await devices.subscribeAsync('spBv1.0/rack/NCMD/+');
      const cable = Object.assign(await Cable.to(box, harness.broker.port), {
        delayMs: 100,
        bytesPerSecond: 1_000_000,
      });
      const flags = ['--broker', cable.url, '--heartbeat-timeout', '3s', '--watch', '{id}/status,sparkplug=rack'];
      await harness.run(flags);
      await harness.listenFor(4);
      expect(await harness.status()).toMatchObject({ epoch: 1, suspects: [], unconfirmed: [], alarms: [] });
      await say('offline', plain.slice(0, 500));
      expect((await harness.statusWhen(({ m }) => m <= 1548)).failed).toEqual(plain.slice(0, 500));
    }),
  );

  test(
    'one notification fails 2,048 modules and the next restores them, and so do as many at once',
    sandboxed(async (box) => {
      const harness = await harnessForAlerts(box, { table: largest() });
      const [, webhook] = await Promise.all([
        harness.run([], as('controller')),
        startWebhook(harness, ['--restore-on-resolve', '--timeout', '30s']),
      ]);
      expect(await webhook.post(notification('firing', IDS))).toMatch(/^200 [\s\S]*And 2028 more\.$/);
      expect(await harness.status()).toMatchObject({ m: 0 });
      const { alerts } = notification('resolved', IDS);
      for (let k = 0; k < alerts.length; k += 128 * 8) {
        const parts = Array.from({ length: 128 }, (_, part) => alerts.slice(k + 8 * part, k + 8 * part + 8));
        const answers = await Promise.all(parts.map((some) => webhook.post({ alerts: some })));
        expect(answers.filter((answer) => !answer.startsWith('200'))).toEqual([]);
      }
      expect(await harness.status()).toMatchObject({ m: 2048 });
    }),
  );

  test(
    'a connection past the 256th is dropped, which is logged, and there is room again when one closes',
    sandboxed(async (box) => {
      const webhook = await startWebhook(await harnessForAlerts(box));
      const sockets = [];
      while (sockets.length <= 256) {
        sockets.push(
          connect(new URL(webhook.url).port, '127.0.0.1')
            .on('error', () => {})
            .resume(),
        );
        await once(sockets.at(-1), 'connect');
      }
      expect((await webhook.logs('notification-refused')).msg).toBe('Dropped a connection: 256 are open.');
      await until(() => sockets[256].destroyed);
      expect(sockets.filter(({ destroyed }) => destroyed)).toHaveLength(1);
      sockets[0].destroy();
      expect(await until(() => webhook.post({ alerts: [] }).catch(() => false))).toBe('200 Nothing to do.');
    }),
  );

  test(
    'slow clients are cut off, and neither keep another out nor hold more than their share of memory',
    sandboxed(async (box) => {
      const harness = await harnessForAlerts(box);
      const [, webhook] = await Promise.all([harness.run([], as('controller')), startWebhook(harness)]);
      const head = `POST /alertmanager HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${TOKEN}\r\nContent-Length: 4000000\r\n\r\n`;
      const dawdle = (start) => {
        const socket = connect(new URL(webhook.url).port, '127.0.0.1')
          .setEncoding('utf8')
          .on('error', () => {});
        socket.write(start);
        const drip = setInterval(() => start && socket.write('x'), 700);
        return once(socket, 'data')
          .then(([text]) => text.split(' ')[1])
          .finally(() => {
            clearInterval(drip);
            socket.destroy();
          });
      };
      const slow = ['', 'POST /alertmanager HTTP/1.1\r\nX-', head].map(dawdle);
      const heavy = Array.from({ length: 5 }, () => dawdle(head + ' '.repeat(3_900_000)));
      expect(await Promise.race(heavy)).toBe('503');
      expect(await webhook.post(notification('firing', ['m3']))).toMatch(/^200/);
      expect(await Promise.all(slow)).toEqual(['408', '408', '408']);
      await Promise.all(heavy);
      expect((await webhook.logs('notification-refused')).msg).toMatch(/did not come whole within 10 s/);
      expect(await webhook.post(JSON.stringify({ alerts: [] }).padEnd(4 * 2 ** 20))).toMatch(/^200/);
    }),
  );
});
