/** How soon a will and an alert take effect, and what each costs in memory. */
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { notification, startWebhook } from '../support/alertmanager.js';
import { Cable } from '../support/cable.js';
import { plainDevice, plainDevices } from '../support/devices.js';
import { paperTable } from '../support/models.js';
import { median, report, round } from './measure.js';
import { host, residentMib, withStage } from './stage.js';

const KILLS = 10;
const CUTS = 6;
const ALERTS = 300;

const spread = (values, unit) => `${round(Math.min(...values))} to ${round(Math.max(...values))} ${unit}`;

function benchWills() {
  return withStage(paperTable, async ({ box, harness, next, start }) => {
    const devices = await plainDevices(harness, paperTable.moduleIds);
    const listener = await harness.connect();
    const nextWill = (topic) =>
      new Promise((done) =>
        listener.on('message', (on, word) => on === topic && `${word}` === 'offline' && done(host.monotonicMs())),
      );
    await listener.setMaxListeners(0).subscribeAsync('+/status');
    const sizes = [];
    for (const watch of [[], ['--watch', '{id}/status,sparkplug=rack'], ['--watch', '{id}/status']]) {
      await harness.controller?.kill('SIGTERM');
      await start(['--new-mission', '--heartbeat-timeout', '3s', '--hold-down', '10ms', ...watch]);
      sizes.push(round(residentMib(harness.controller)));
    }
    report(
      'Memory with `--watch`, 12 modules',
      `${sizes[2]} MiB; with Sparkplug too, ${sizes[1]} MiB`,
      `without: ${sizes[0]} MiB`,
    );

    const [willMs, verdictMs] = [[], []];
    for (const [k, device] of devices.slice(0, KILLS).entries()) {
      await sleep((300 * k) / KILLS);
      const id = paperTable.moduleIds[k];
      const [killMs, will, verdict] = [
        host.monotonicMs(),
        nextWill(`${id}/status`),
        next(({ cause }) => cause === 'silence'),
      ];
      device.end(true);
      willMs.push((await will) - killMs);
      verdictMs.push((await verdict).heardMs - killMs);
      await Promise.all([next(({ cause }) => cause === 'rejoin'), plainDevice(harness, id)]);
    }
    report(
      'Killed connection to configuration',
      spread(verdictMs, 'ms'),
      `to the will: p50 ${round(median(willMs))} ms`,
    );

    // The broker looks for silent clients every few seconds, so each is cut at another point between two looks.
    const cut = async (k) => {
      await sleep(1000 * k);
      const [cable, topic] = [await Cable.to(box, harness.broker.port), `cut${k}/status`];
      const will = { topic, payload: 'offline' };
      const device = await connectAsync(cable.url, { keepalive: 10, reconnectPeriod: 0, will });
      device.on('error', () => {});
      box.defer(() => device.end(true));
      cable.isCut = true;
      const cutMs = host.monotonicMs();
      return ((await nextWill(topic)) - cutMs) / 1000;
    };
    const seconds = await Promise.all(Array.from({ length: CUTS }, (_, k) => cut(k)));
    report('Last packet to the will, over a cut cable, at a keepalive of 10 s', spread(seconds, 's'), '');
  });
}

function benchAlerts() {
  return withStage(paperTable, async ({ harness, ask, start }) => {
    await start([]);
    const webhook = await startWebhook(harness, ['--restore-on-resolve']);
    const [postMs, requestMs] = [[], []];
    for (let k = 0; k < 2 * ALERTS; k++) {
      const isOut = k % 2 === 0;
      const body = notification(isOut ? 'firing' : 'resolved', ['m3']);
      body.alerts[0].startsAt = new Date(1000 * Math.floor(k / 2));
      const postedMs = host.monotonicMs();
      await webhook.post(body);
      const askedMs = host.monotonicMs();
      const shows = ({ failed }) => failed.includes('m4') === isOut;
      const { heardMs } = await ask(`regroup/request/${isOut ? 'fail' : 'restore'}`, { module: 'm4' }, shows);
      postMs.push(askedMs - postedMs);
      requestMs.push(heardMs - askedMs);
      await sleep(10);
    }
    const [posts, requests] = [postMs, requestMs].map((times) => round(median(times.slice(ALERTS))));
    report(
      'An alert, from its POST to the 200',
      `p50 ${posts} ms; webhook ${round(residentMib(webhook))} MiB`,
      `bare request to configuration: p50 ${requests} ms`,
    );
  });
}

export async function benchDetectors() {
  await benchWills();
  await benchAlerts();
}
