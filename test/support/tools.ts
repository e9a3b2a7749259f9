/**
 * The programs that some tests need. A test declares them with `needs`, and is skipped if one is missing. There is no
 * other way to reach one: `tool` refuses a test that has not declared it, and the tests' PATH does not hold it.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The commit of each earlier release. The tool `history` is git, in a clone that holds them. */
export const RELEASES = { 0.1: 'a507bc6', 0.2: '173dc7f' };

/** The programs that come with each tool. */
export const TOOLS = {
  mosquitto: ['mosquitto', 'mosquitto_pub', 'mosquitto_sub', 'mosquitto_passwd'],
  nats: ['nats-server'],
  chromium: ['chromium'],
  promtool: ['promtool'],
  alertmanager: ['alertmanager'],
  cc: ['cc'],
  avr: ['avr-gcc'],
  arm: ['arm-none-eabi-gcc', 'arm-none-eabi-size'],
  libmosquitto: [],
  openssl: ['openssl'],
  script: ['script'],
  'systemd-analyze': ['systemd-analyze'],
  history: ['git', 'tar'],
};
const DEBIAN_NAMES = { alertmanager: 'prometheus-alertmanager' };

/** The PATH before the test run narrowed it. Tools get this one, since they call programs of their own. */
export const fullPath = () => process.env.FULL_PATH ?? process.env.PATH ?? '';

export function find(program) {
  const folders = [...fullPath().split(delimiter), '/usr/sbin'];
  const names = [program, ...(DEBIAN_NAMES[program] ? [DEBIAN_NAMES[program]] : [])];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** HIDE_TOOLS is `all`, or names with commas between them. It stands for a machine that lacks those. */
export function isHidden(name) {
  return (process.env.HIDE_TOOLS ?? '').split(',').some((hidden) => hidden === name || hidden === 'all');
}

export function isInstalled(name) {
  if (isHidden(name) || !TOOLS[name].every(find)) return false;
  if (name === 'libmosquitto')
    return (
      spawnSync(find('cc') ?? 'cc', ['-E', '-'], { input: '#include <mosquitto.h>', env: { PATH: fullPath() } })
        .status === 0
    );
  const holds = (commit) => spawnSync(find('git'), ['cat-file', '-e', `${commit}^{commit}`]).status === 0;
  return name !== 'history' || Object.values(RELEASES).every(holds);
}

/** The options of a test or a suite: `test('…', needs('mosquitto', 'chromium'), …)`. */
export function needs(...names) {
  return { tags: names, ...(!names.every(isInstalled) && { skip: true }) };
}

/** The tools that the running test has declared, itself or through its suites. */
export const declaredTools = new AsyncLocalStorage();

export const toolOf = (program) => Object.keys(TOOLS).find((name) => TOOLS[name].includes(program));

/** The path of a tool's program. The benchmarks are no tests, and declare nothing. */
export function tool(program) {
  const name = toolOf(program);
  if (process.env.VITEST && !declaredTools.getStore()?.includes(name))
    throw new Error(`this test uses ${program}, so it must declare needs('${name}')`);
  return find(program) ?? program;
}
