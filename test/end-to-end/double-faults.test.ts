/** Failover and fencing when two things go wrong at once, with real processes on Mosquitto. */
import { chmodSync, mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ControllerGroup } from '../support/controller-group.js';
import { onMachine, withoutRoot } from '../support/machine.js';
import { ProcessHarness } from '../support/process-harness.js';
import { folderBytes, freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const BRISK = ['--heartbeat-timeout', '1h', '--takeover-after', '1s'];

describe.concurrent("a standby's state folder", needs('mosquitto'), () => {
  test(
    'that turns read-only is an alarm on both hosts and a 503, and then an exit with status 1',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const [group, port] = [new ControllerGroup(harness, BRISK), await freePort()];
      await group.launch('a').logs('broker-connected');
      const standby = group.launch('b', ['--http', port], withoutRoot(box, 'b'));
      const health = (status) => until(async () => (await fetch(`http://127.0.0.1:${port}/healthz`)).status === status);
      await group.standingBy(['b']);
      await health(200);
      box.defer(() => chmodSync(box.path('b'), 0o755));
      chmodSync(box.path('b'), 0o555);
      expect((await standby.logs('standby-unfit')).msg).toMatch(/state folder b cannot be written: EACCES/);
      expect(await harness.alarm('standby-unfit')).toMatch(/concerns b\.$/);
      await health(503);
      chmodSync(box.path('b'), 0o755);
      await Promise.all([harness.alarmEnds('standby-unfit'), health(200)]);
      chmodSync(box.path('b'), 0o555);
      await group.members.a.kill('SIGKILL');
      expect(await standby.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/permission denied/) });
    }),
  );

  test(
    'on a disk that is still read-only at the next start exits with status 1 again',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await (await harness.run()).kill('SIGTERM');
      const readOnly = `const open = fs.openSync;
      fs.openSync = (path, ...rest) => {
        if (String(path).endsWith('lock')) throw Object.assign(new Error('read-only file system'), { code: 'EROFS' });
        return open(path, ...rest);
      }`;
      const statusWith = async (state) =>
        (await harness.launch(['--standby', '--state', state], onMachine(box, readOnly)).ended).status;
      expect([await statusWith('state'), await statusWith('never-used')]).toEqual([1, 2]);
    }),
  );

  test(
    'stays under --max-state-size, at its start and when its journal is archived',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const group = await new ControllerGroup(harness, BRISK).start(['a', 'b']);
      const before = await harness.status();
      await group.members.a.kill('SIGTERM');
      await group.successorOf(before);
      for (const name of ['a', 'c']) {
        mkdirSync(box.path(`${name}/archive`), { recursive: true });
        for (const k of [1, 2, 3]) box.write(`${name}/archive/${k}.journal`, Buffer.alloc(500_000));
        await group.launch(name, ['--max-state-size', '1MiB']).logs('history-dropped');
        expect(folderBytes(box.path(name))).toBeLessThan(2 ** 20);
      }
      await group.standingBy(['a', 'c']);
    }),
  );
});
