import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { runHook } from '../../controller/agent/hooks.js';
import { sandboxed } from '../support/sandbox.js';

test(
  "a command gets neither the agent's password nor its line to systemd",
  sandboxed(async (box) => {
    const withheld = [
      'REGROUP_PASSWORD',
      'REGROUP_BROKER',
      'NOTIFY_SOCKET',
      'WATCHDOG_USEC',
      'WATCHDOG_PID',
      'LISTEN_FDS',
    ];
    const passed = ['LISTEN_PORT', 'REGROUP_PREFIX', 'RUNTIME_DIRECTORY'];
    box.defer(() => vi.unstubAllEnvs());
    for (const name of [...withheld, ...passed]) vi.stubEnv(name, 'marked');
    const hook = { command: `env > "${box.path('env')}"`, timeoutMs: 60_000, module: 'm1' };
    await runHook(hook, new AbortController().signal);
    expect(
      readFileSync(box.path('env'), 'utf8')
        .match(/^\w+(?==marked$)/gm)
        .sort(),
    ).toEqual(passed);
  }),
);
