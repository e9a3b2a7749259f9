/** The module in C: its size on a Cortex-M0, its reading of odd messages, and its life beside a real controller. */
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { STRICT_C } from '../support/c.js';
import { Cable } from '../support/cable.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { oneCluster, single } from '../support/stateful-models.js';
import { needs } from '../support/tools.js';

const FOLDER = resolve('examples/c-module');
const LOGIC = `${FOLDER}/regroup_module.c`;

async function run(box, program, args) {
  const { status, stdout, stderr } = await box.spawn(program, args).ended;
  expect([status, stderr]).toEqual([0, '']);
  return stdout;
}

test.concurrent(
  'its logic links for a Cortex-M0 with no C library, in under 8 KiB and with no data of its own',
  needs('arm'),
  sandboxed(async (box) => {
    // A compiler may call these two in any program.
    const builtIns = `#include <stddef.h>
      void *memset(void *to, int byte, size_t size) { for (volatile char *at = to; size-- > 0;) *at++ = (char)byte; return to; }
      void *memcpy(void *to, const void *from, size_t size) {
        const char *next = from;
        for (volatile char *at = to; size-- > 0;) *at++ = *next++;
        return to;
      }`;
    const target = ['-mcpu=cortex-m0', '-mthumb', '-Os', '-ffreestanding', '-nostdlib', '-Wl,--entry=regroup_poll'];
    await run(box, 'arm-none-eabi-gcc', [
      ...STRICT_C,
      ...target,
      LOGIC,
      box.write('built-ins.c', `${builtIns}\n`),
      '-lgcc',
    ]);
    const [text, data, bss] = (await run(box, 'arm-none-eabi-size', ['a.out'])).match(/\d+/g).map(Number);
    expect([text > 2048 && text < 8192, data, bss]).toEqual([true, 0, 0]);
  }),
);

test.concurrent(
  'it reads any layout of an assignment, and no cut or spoilt one takes it out of bounds',
  needs('cc'),
  sandboxed(async (box) => {
    const driver = `#include <stdio.h>
      #include <stdlib.h>
      #include <string.h>
      #include "${FOLDER}/regroup_module.h"
      static regroup_module m;
      static bool take(const char *text, size_t length, size_t spoilt, char by) {
        char *copy = memcpy(malloc(length + !length), text, length);
        if (spoilt < length) copy[spoilt] = by;
        regroup_init(&m, "m1", 7, 100, 0, 4294967290u);
        regroup_connected(&m, 4294967290u);
        bool is_read = regroup_receive(&m, copy, length, false);
        free(copy);
        return is_read && regroup_poll(&m, 5) == REGROUP_APPLY;
      }
      int main(int argc, char **argv) {
        for (int a = 1; a < argc; a++) {
          size_t length = strlen(argv[a]);
          for (size_t k = 0; k < length; k++) {
            if (take(argv[a], k, k, 0)) return 1;
            for (const char *by = "\\"\\\\{}[],:9"; *by; by++) take(argv[a], length, k, *by);
          }
          if (!take(argv[a], length, length, 0)) { puts("null"); continue; }
          regroup_applied(&m, true, 5);
          regroup_poll(&m, 5);
          printf("[%s, %d]\\n", m.message, m.goal.has_all_peers);
        }
      }`;
    await run(box, 'cc', [
      '-fsanitize=address,undefined',
      '-fno-sanitize-recover=all',
      box.write('driver.c', driver),
      LOGIC,
    ]);
    const place = { class: `é${'"\\'.repeat(63)}`, cluster: 3, generation: 2 ** 52 - 1, joined: 2 ** 41 };
    const whole = { mission: 'a', epoch: 9, role: 'functioning', ...place, stateFrom: null, instance: 'c7-0' };
    const messages = [
      JSON.stringify({ later: { a: ['}', 1] }, ...whole, peers: ['m2'], heartbeatTimeoutMs: 1500.5 }, null, 2),
      JSON.stringify({ ...whole, peers: ['x', 'y'].map((letter) => letter.repeat(128)) }),
      JSON.stringify({ ...whole, instance: 'c6-0' }),
      JSON.stringify({ ...whole, stateFrom: 'm1' }),
      JSON.stringify({ ...whole, class: 'x'.repeat(129) }),
    ];
    const beat = {
      instance: 'c7-0',
      leaseMs: 0,
      mission: 'a',
      epoch: 9,
      holds: { ...place, inSync: true, functioning: true },
    };
    const { status, stdout, stderr } = await box.spawn('./a.out', messages, { env: { ASAN_OPTIONS: 'detect_leaks=0' } })
      .ended;
    expect([status, stderr]).toEqual([0, '']);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual([[beat, 1], [beat, 0], null, null, null]);
  }),
);

test.concurrent(
  'it confirms, reboots, is fenced, reports a fault and says goodbye, and no state is lost',
  needs('mosquitto', 'cc', 'libmosquitto'),
  sandboxed(async (box) => {
    const flags = [...STRICT_C, '-Wno-unused-parameter', '-o', 'module'];
    await run(box, 'cc', [...flags, `${FOLDER}/main.c`, LOGIC, '-lmosquitto', '-pthread']);
    const table = plan({
      ...oneCluster(2, 4),
      classes: [single('counter', 2), single('plain', 1, { stateful: false, minClusters: 0 })],
    });
    const harness = await ProcessHarness.create(box, { table });
    const cable = await Cable.to(box, harness.broker.port);
    const boot = (id) => box.spawn('./module', [id, '127.0.0.1', id === 'm1' ? cable.port : harness.broker.port, 2000]);
    const modules = Object.fromEntries(table.moduleIds.map((id) => [id, boot(id)]));
    const controller = await harness.run(['--heartbeat-timeout', '3s', '--hold-down', '1h']);
    const settled = (m) =>
      harness.statusWhen((status) => status.m === m && status.handovers.length + status.unconfirmed.length === 0);
    const told = (id) =>
      [...modules[id].stdout.matchAll(/^(start|role|stop)\t(\w+)/gm)].map((match) => match.slice(1).join(' '));
    await settled(4);
    expect(modules.m1.stdout).toMatch(/^start\tfunctioning\tcounter\tm1\t\t\d{13}$/m);
    expect(modules.m2.stdout).toMatch(/^start\tredundant\tcounter\tm1\tm1\t\d{13}$/m);
    expect(modules.m3.stdout).toMatch(/^start\tfunctioning\tplain\tm3\t\t0$/m);

    await modules.m1.kill('SIGKILL');
    modules.m1 = boot('m1');
    await controller.logs('member-restarted');
    await settled(4);
    expect(told('m1')).toEqual(['stop spare', 'start redundant', 'role functioning']);

    cable.isCut = true;
    await until(() => told('m1').at(-1) === 'stop failed');
    expect((await settled(3)).clusters[0].modules).toEqual(['m2', 'm4']);

    modules.m2.process.kill('SIGUSR1');
    expect((await settled(2)).out[0]).toMatchObject({ module: 'm2', why: 'fault', reason: 'self-test failed' });
    expect((await modules.m3.kill('SIGTERM')).status).toBe(0);
    await controller.logs('module-left');
    expect([(await settled(1)).alarms, told('m4').at(-1)]).toEqual([[], 'role functioning']);
    expect(controller.logged('message-rejected')).toEqual([]);
  }),
);
