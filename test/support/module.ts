/** A module as a process: `regroup agent`, with a hook that notes each role that it applies. */
import { existsSync, readFileSync } from 'node:fs';
import { until } from './sandbox.js';

export const linesOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : []);

/** The hook runs `before`, and fails while the file `ID.broken` exists. */
export function startModule(harness, id, flags = [], { before = ':', ...options } = {}) {
  const { box, broker } = harness;
  const exec = `${before}; test ! -e "$REGROUP_MODULE.broken" && echo "$REGROUP_ROLE" >> "$REGROUP_MODULE.roles"`;
  const common = ['--id', id, '--broker', broker.url, '--heartbeat-interval', '50ms', '--exec', exec];
  const agent = box.start(['agent', ...common, ...flags], options);
  agent.roles = () => linesOf(box.path(`${id}.roles`));
  agent.becomes = (role) =>
    until(
      () => agent.roles().at(-1) === role,
      () => `${role}, after ${agent.roles()}\n${agent.stdout.slice(-2000)}${agent.stderr.slice(-500)}`,
    );
  return agent;
}
