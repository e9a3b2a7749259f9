/** The built planner, since only it has the helper's thread. */
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { encodeTable } from '../../tables/index.js';
import { IS_THOROUGH } from '../support/check.js';
import { amdahlModel } from '../support/models.js';
import { CLI, withSandbox } from '../support/sandbox.js';

const model = { ...amdahlModel(720, 8), missionTime: 1 };
const alone = Buffer.from(encodeTable(plan(model)));

/** Leaves a mark when a thread has sent rows, and then does what `then` says. */
const spy = (then) => `import { writeFileSync } from 'node:fs';
import { workerData as port } from 'node:worker_threads';
const post = port.postMessage.bind(port);
port.postMessage = (delivery) => { writeFileSync('helped', ''); ${then} };`;

test.skipIf(availableParallelism() < 2).each([
  ['helps', 'post(delivery);'],
  ...(IS_THOROUGH
    ? [
        ['dies with rows in hand', "throw new Error('out of memory');"],
        ['hangs', 'for (;;);'],
      ]
    : []),
])('the table has the same bytes if the second thread %s', (_, then) =>
  withSandbox(async (box) => {
    cpSync(dirname(CLI), box.path('bin'), { recursive: true });
    box.write('package.json', '{ "type": "module" }');
    const script = box.path('bin/helper-thread.js');
    cpSync(script, box.path('bin/real.js'));
    writeFileSync(script, `${spy(then)}\nawait import('./real.js');`);
    const args = ['plan', box.write('model.json', JSON.stringify(model)), '-o', 'out.table'];
    expect(await box.start(args, { cli: box.path('bin/cli.js') }).ended).toMatchObject({ status: 0, stderr: '' });
    expect(alone.equals(readFileSync(box.path('out.table')))).toBe(true);
    expect(existsSync(box.path('helped'))).toBe(true);
  }),
);

test("the library's plan returns its table at once, and leaves no thread to keep the program alive", () =>
  withSandbox(async (box) => {
    symlinkSync(resolve('dist'), box.path('dist'));
    const program = `import { plan } from './dist/planner/index.js';
      import { writeTable } from './dist/tables/index.js';
      writeTable('out.table', plan(${JSON.stringify(model)}));`;
    expect((await box.spawn(process.execPath, [box.write('program.mjs', program)]).ended).status).toBe(0);
    expect(alone.equals(readFileSync(box.path('out.table')))).toBe(true);
  }));
