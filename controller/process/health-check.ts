/**
 * The image's health check, which is a program of its own. One image runs the controller, the agent or the webhook, and a
 * health check is not told which. So this finds the process, and asks the port that it was given, if it has one.
 */
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { messageOf } from '../../tables/io/input-error.js';
import { localAddressOf, parseEndpoint } from './listen.js';

const CLI = fileURLToPath(new URL('cli.js', import.meta.url));
const PORT_FLAGS: Record<string, string | undefined> = { run: 'http', webhook: 'listen', agent: undefined };

/** From the command on, if the process is one of ours that stays up. */
function argumentsOf(pid: string): string[] | undefined {
  try {
    const words = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
    const at = words.findIndex((word) => Object.hasOwn(PORT_FLAGS, word));
    return at > 0 && realpathSync(resolve(`/proc/${pid}/cwd`, words[at - 1])) === CLI ? words.slice(at) : undefined;
  } catch {
    return undefined;
  }
}

async function check(): Promise<void> {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  const [command, ...args] = pids.map(argumentsOf).find(Boolean) ?? [];
  if (command === undefined) throw new Error('no controller, agent or webhook is running');
  const flag = PORT_FLAGS[command];
  if (flag === undefined) return;
  const { values } = parseArgs({ args, options: { [flag]: { type: 'string' } }, strict: false });
  const given = values[flag] ?? process.env[`REGROUP_${flag.toUpperCase()}`];
  if (!given) return;
  const response = await fetch(`http://${localAddressOf(parseEndpoint(String(given), `--${flag}`))}/healthz`);
  if (!response.ok) throw new Error((await response.text()).trim());
}

check().catch((error: unknown) => {
  process.stderr.write(`unhealthy: ${messageOf(error)}\n`);
  process.exitCode = 1;
});
