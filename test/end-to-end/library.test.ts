/** The runtime as other programs import it: by the package's name, in Node and in a page. */
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { startAgent, startController } from '../../controller/index.js';
import { replay } from '../../sim/index.js';
import { encodeTable, InputError } from '../../tables/index.js';
import { openPage } from '../support/browser.js';
import { onMachine } from '../support/machine.js';
import { paperTable, serviceTable } from '../support/models.js';
import { ProcessHarness } from '../support/process-harness.js';
import { freePort, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

function install(box) {
  mkdirSync(box.path('node_modules'));
  symlinkSync(resolve('.'), box.path('node_modules/regroup-controller'));
  box.writeTable(paperTable, 'paper.table');
}

describe('createMission, bundled for a page', () => {
  async function bundle(box) {
    install(box);
    const contents = `import { createMission, decodeTable } from 'regroup-controller/mission';
      import { runFigure4 } from ${JSON.stringify(resolve('test/support/figure-4.ts'))};
      globalThis.run = (bytes) => runFigure4(createMission, decodeTable(new Uint8Array(bytes)));`;
    const options = { bundle: true, minify: true, platform: 'browser', outfile: box.path('page.js') };
    await build({ stdin: { contents, resolveDir: box.folder }, ...options });
    return readFileSync(box.path('page.js'));
  }

  test(
    'takes under 100 KiB, and nothing of Node',
    sandboxed(async (box) => expect((await bundle(box)).length).toBeLessThan(100 * 1024)),
  );

  test(
    "reads a table's bytes and runs Figure 4 in Chromium, where eval is forbidden",
    needs('chromium'),
    sandboxed(async (box) => {
      await bundle(box);
      const policy = `<meta http-equiv="Content-Security-Policy" content="script-src file:">`;
      const html = box.write(
        'index.html',
        `<!doctype html><meta charset="utf-8">${policy}<script src="page.js"></script>`,
      );
      const { page, problems } = await openPage(box, `file://${html}`);
      const { current } = await page.evaluate((bytes) => globalThis.run(bytes), [...encodeTable(paperTable)]);
      expect([current.earned.toFixed(4), current.state, problems]).toEqual(['5189.9882', 'complete', []]);
    }),
  );
});

test.each([
  ['createMission', /^778\.714 switch-time 1,1,5\n[\s\S]*^5189\.9882 complete\n$/m],
  ['startController', /^start: 12 modules.*\n(.*\n)*running with 12 healthy modules/m],
])("the manual's example of %s runs, and its process ends by itself", (name, output) =>
  withSandbox(async (box) => {
    install(box);
    const examples = readFileSync('docs/library.md', 'utf8').match(/(?<=```js\n)[\s\S]*?(?=```)/g);
    const example = box.write(
      'example.mjs',
      examples.find((text) => text.includes(`${name}(`)),
    );
    const { status, stdout, stderr } = await box.spawn(process.execPath, [example]).ended;
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringMatching(output), stderr: '' });
  }),
);

describe('startController', () => {
  async function start(box, options) {
    const [decisions, events] = [[], []];
    const controller = await startController({
      ...{ table: paperTable, state: box.path('state'), heartbeatTimeout: '1h' },
      ...(!options?.broker && { listen: 0 }),
      onDecision: (decision) => decisions.push(decision),
      log: (event) => events.push(event),
      ...options,
    });
    box.defer(() => controller.stop().catch(() => {}));
    return { controller, decisions, events };
  }

  test(
    'runs a table that it is handed, tells of each decision, and resumes from the same folder by its path',
    sandboxed(async (box) => {
      const listeners = () => ['SIGTERM', 'SIGINT', 'SIGHUP', 'exit'].map((name) => process.listenerCount(name));
      const before = [listeners(), process.stderr.listenerCount('error')];
      const { controller, decisions } = await start(box, { http: 0 });
      expect([listeners(), controller.isActive]).toEqual([before[0], true]);
      const agent = startAgent({ id: 'm3', broker: controller.brokerUrl });
      box.defer(() => agent.stop());
      agent.reportFault('ecc');
      await until(() => decisions.length === 2);
      expect(decisions).toMatchObject([
        { cause: 'start', m: 12 },
        { cause: 'fault', m: 11, failed: ['m3'] },
      ]);
      expect(await controller.status()).toMatchObject({ epoch: 2, out: [{ module: 'm3', reason: 'ecc' }] });
      expect(await (await fetch(`${controller.httpUrl}metrics`)).text()).toMatch(/^regroup_/m);
      await Promise.all([controller.stop(), controller.stop()]);
      await expect(controller.status()).rejects.toThrow('has stopped');
      expect([listeners(), process.stderr.listenerCount('error')]).toEqual(before);

      const again = await start(box, { table: box.writeTable(paperTable) });
      expect(await again.controller.status()).toMatchObject({ epoch: 2, clusters: decisions[1].clusters });
      expect(replay(paperTable, box.path('state'), { baselines: false }).verified).toBe(true);
    }),
  );

  test(
    'goes on when a callback throws or rejects, and says so',
    sandboxed(async (box) => {
      const onDecision = ({ cause }) => {
        if (cause === 'start') throw new Error('thrown');
        return Promise.reject(new Error('rejected'));
      };
      const { controller, events } = await start(box, { onDecision, speed: 1e8, exitOnEnd: true });
      await controller.stopped;
      const count = (name) => events.filter((event) => event === name).length;
      expect([count('decision'), count('callback-failed'), events.at(-1)]).toEqual([8, 8, 'controller-stopped']);
    }),
  );

  test(
    'resolves while its broker is away, and can be stopped then',
    sandboxed(async (box) => {
      const { controller, events } = await start(box, { broker: `127.0.0.1:${await freePort()}` });
      expect([controller.isActive, events]).toEqual([false, ['controller-started', 'broker-unreachable']]);
      await expect(controller.status()).rejects.toThrow('has yet to reach its broker');
      await controller.stop();
    }),
  );

  test(
    'tells of the decisions that fall due while it is stopping',
    sandboxed(async (box) => {
      const first = await start(box);
      await first.controller.stop();
      const missionMs = 1000;
      const speed = (paperTable.model.missionTime * 3_600_000) / missionMs;
      const { controller, decisions } = await start(box, { speed, broker: `127.0.0.1:${await freePort()}` });
      const stopped = controller.stop();
      // The host holds the event loop up until the mission has ended, so only the last turn can make the rest.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, missionMs + 10);
      await stopped;
      const journaled = replay(paperTable, box.path('state'), { baselines: false }).decisions;
      const told = [...first.decisions, ...decisions];
      expect([journaled.at(-1).cause, told.map(({ epoch }) => epoch)]).toEqual([
        'end',
        journaled.map(({ epoch }) => epoch),
      ]);
    }),
  );

  test(
    'frees the state folder when it cannot start',
    sandboxed(async (box) => {
      const { controller } = await start(box, { table: serviceTable });
      expect(await controller.status()).toMatchObject({ remaining: null });
      await expect(start(box)).rejects.toThrow(/locked by another controller/);
      const other = { state: box.path('other') };
      await expect(start(box, { ...other, listen: new URL(controller.brokerUrl).port })).rejects.toThrow(
        /port is in use/,
      );
      expect((await start(box, other)).controller.isActive).toBe(true);
    }),
  );

  test.each([
    [{ table: undefined }, /^table: give a table or its path/],
    [{ table: 'missing.table' }, /missing.table: no such file/],
    [{ heartbeatTimeoutMs: 500 }, /no option "heartbeatTimeoutMs". Did you mean "heartbeatTimeout"/],
    [{ heartbeatTimeout: 3 }, /^heartbeatTimeout: Give a duration from 10ms/],
    [{ holdDown: Number.NaN }, /^holdDown: Give a duration/],
    [{ endWarning: 'soon' }, /^endWarning: "soon" is not a duration/],
    [{ maxStateSize: 64 }, /^maxStateSize: Give a size of at least 1 MiB/],
    [{ speed: 0 }, /^speed: give a number/],
    [{ rejoin: 'never' }, /^rejoin: give auto or manual/],
    [{ standby: 'false' }, /^standby: give true or false/],
    [{ password: 1234 }, /^password: give text\.$/],
    [{ standby: true }, /--standby needs --broker/],
  ])('refuses %j', (options, message) =>
    withSandbox(async (box) => {
      const error = await start(box, options).catch((thrown) => thrown);
      expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
    }),
  );

  test(
    'takes each flag of regroup run as an option',
    sandboxed(async (box) => {
      const { stdout } = await box.regroup('run', '--help');
      const flags = stdout.match(/(?<=^ {2}--)[\w-]+/gm);
      expect(flags.length).toBeGreaterThan(25);
      for (const name of flags.map((flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase())))
        await expect(start(box, { [name]: {} })).rejects.toThrow(new RegExp(`^${name}: give`));
    }),
  );

  test(
    'leaves its host running when its journal fails, and says so on standard error',
    sandboxed(async (box) => {
      install(box);
      const program = box.write(
        'host.mjs',
        `import { writeFileSync } from 'node:fs';
        import { setTimeout as sleep } from 'node:timers/promises';
        import { startAgent, startController } from 'regroup-controller/controller';
        const controller = await startController({ table: 'paper.table', listen: 0, heartbeatTimeout: '1h' });
        writeFileSync('broken', '');
        const agent = startAgent({ id: 'm1', broker: controller.brokerUrl });
        agent.reportFault();
        while (controller.isActive) await sleep(10);
        await agent.stop();
        console.log(await controller.status().catch(({ message }) => message));`,
      );
      const failing = `const sync = fs.fdatasyncSync;
        fs.fdatasyncSync = (fd) => { if (fs.existsSync('broken')) throw new Error('EIO'); sync(fd); }`;
      expect(await box.spawn(process.execPath, [program], onMachine(box, failing)).ended).toEqual({
        status: 0,
        stdout: expect.stringMatching(/^cannot write the journal .*EIO/),
        stderr: expect.stringContaining('"event":"controller-failed"'),
      });
    }),
  );

  test(
    'stands by for a command, and takes over from it',
    needs('mosquitto'),
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const command = await harness.run();
      await harness.request('fail', { module: 'm2' });
      const options = { broker: harness.broker.url, state: box.path('standby') };
      await expect(start(box, options)).rejects.toThrow(/another controller is running/);
      const { controller, decisions } = await start(box, {
        ...options,
        standby: true,
        takeoverAfter: '1h',
        name: 'library',
      });
      await expect(controller.status()).rejects.toThrow('it stands by');
      await command.kill('SIGTERM');
      await until(() => controller.isActive);
      expect(await controller.status()).toMatchObject({ controller: 'library', failed: ['m2'] });
      expect(decisions).toMatchObject([{ cause: 'adopt', epoch: 1002 }]);
    }),
  );
});
