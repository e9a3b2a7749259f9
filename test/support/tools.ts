/** The programs that some tests need. Without one, its tests are skipped aloud, and in CI that is a failure. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { hasRelease } from './released.js';

export function find(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

export const tools = {
  mosquitto: find('mosquitto_sub') && find('mosquitto'),
  chromium: find('chromium'),
  promtool: find('promtool'),
  alertmanager: find('prometheus-alertmanager') ?? find('alertmanager'),
  cc: find('cc'),
  openssl: find('openssl'),
  script: find('script'),
  'systemd-analyze': find('systemd-analyze'),
};

export function setup() {
  if (!hasRelease) console.warn('\nSKIPPED: the tests against the first release, which this clone does not hold.\n');
  const missing = Object.keys(tools).filter((name) => !tools[name]);
  if (missing.length === 0) return;
  if (process.env.CI) throw new Error(`CI allows no skipped tests, and these are not installed: ${missing.join(', ')}`);
  console.warn(`\nSKIPPED: the tests that need ${missing.join(', ')}, which are not installed.\n`);
}
