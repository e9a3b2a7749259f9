/** `regroup webhook` and a real Alertmanager, on a harness with the shipped ACL and the shipped route. */
import { readFileSync } from 'node:fs';
import { as, login, ProcessHarness, shippedSettings } from './process-harness.js';
import { CLI, freePort, until } from './sandbox.js';

export const TOKEN = 'tökén+/=';

export async function harnessForAlerts(box, options) {
  const settings = await shippedSettings(box, ['controller', 'operator', 'webhook']);
  return ProcessHarness.create(box, { settings, login: login('operator'), ...options });
}

export async function startWebhook({ box, broker }, flags = [], user = 'webhook', cli = CLI) {
  const common = ['--broker', broker.url, '--listen', 0, '--token-file', box.write('token', `${TOKEN}\r\n`)];
  const webhook = box.start(['webhook', ...common, ...flags], { ...as(user), cli });
  const { url } = await webhook.logs('http-listening');
  await webhook.logs('broker-connected');
  /** Resolves to the status and the text. */
  const post = async (body, { token = TOKEN, ...options } = {}) => {
    const headers = { authorization: `Bearer ${Buffer.from(token).toString('latin1')}` };
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body: body.alerts ? JSON.stringify(body) : body,
      ...options,
    });
    return `${response.status} ${await response.text()}`.trim();
  };
  return Object.assign(webhook, { url, post });
}

/** A body as Alertmanager would send it. */
export const notification = (status, modules) => ({
  version: '4',
  alerts: modules.map((module, k) => ({
    status,
    labels: { alertname: 'BadMemory', module },
    startsAt: '2031-05-04T10:00:00Z',
    fingerprint: k.toString(16).padStart(16, '0'),
  })),
});

/** Resolves to a function that tells it of an alert, as Prometheus does. */
export async function startAlertmanager(box, webhook) {
  const route = readFileSync('examples/prometheus/alertmanager.yaml', 'utf8')
    .replace(/(?<=url: ).*/, webhook.url)
    .replace(/(?<=credentials_file: ).*/, box.path('token'))
    .replace(/(?<=group_interval: ).*/, '300ms')
    .replace(/(?<=repeat_interval: ).*/, '300ms');
  const address = `127.0.0.1:${await freePort()}`;
  const flags = {
    'config.file': box.write('route.yaml', route),
    'storage.path': 'data',
    'web.listen-address': address,
  };
  const args = Object.entries({ ...flags, 'cluster.listen-address': '' }).map(([name, value]) => `--${name}=${value}`);
  const child = box.spawn('alertmanager', args);
  await until(
    () =>
      fetch(`http://${address}/-/ready`).then(
        ({ ok }) => ok,
        () => false,
      ),
    () => child.stderr,
  );
  const startsAt = new Date(Date.now() - 60_000);
  return async (labels, isOver = false, validMs = 3_600_000) => {
    const endsAt = new Date(Date.now() + (isOver ? 0 : validMs));
    const alert = { labels: { alertname: 'BadMemory', regroup_kind: 'permanent', ...labels }, startsAt, endsAt };
    const body = JSON.stringify([{ ...alert, annotations: { summary: 'DIMM 2' } }]);
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`http://${address}/api/v2/alerts`, { method: 'POST', headers, body });
    if (!response.ok) throw new Error(await response.text());
  };
}
