/** Devices that announce themselves with a last will, and know nothing of Regroup. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { login, shippedSettings } from './process-harness.js';

/** The shipped configuration, with the ACL's lines for `--watch` in force, and a user for the devices. */
export async function settingsForDevices(box) {
  const settings = await shippedSettings(box, ['controller', 'operator', 'device']);
  const acl = readFileSync(box.path('acl'), 'utf8').replace(/^#(topic \w+ (?!regroup))/gm, '$1');
  box.write('acl', `${acl}\nuser device\ntopic readwrite #\n`);
  return settings;
}

export const startDevice = ({ box, broker }, client, id) =>
  box.spawn(process.execPath, [resolve('test/support/device.cjs'), client, id, broker.url]);

/** As ESPHome does it. `end(true)` kills its connection. */
export async function plainDevice(harness, id, options = {}) {
  const topic = `${id}/status`;
  const will = { topic, payload: 'offline', qos: 0, retain: true };
  const client = await harness.connect({ ...login('device'), will, ...options });
  client.on('connect', () => client.publish(topic, 'online', { retain: true }));
  await client.publishAsync(topic, 'online', { qos: 1, retain: true });
  return client;
}

export const plainDevices = (harness, ids, options) => Promise.all(ids.map((id) => plainDevice(harness, id, options)));
