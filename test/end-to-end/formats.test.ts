/** What each release has stored opens in this one. The fixtures never change. */
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RealDisk } from '../../controller/journal/disk.js';
import { recover } from '../../controller/journal/recovery.js';
import { modulesWhere, recordOf } from '../../controller/mission/health.js';
import { readTable } from '../../tables/index.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';

function unpack(box, fixture) {
  cpSync(`test/fixtures/${fixture}`, box.path('state'), { recursive: true });
  return box.write('old.table', readFileSync('test/fixtures/table-v1.table'));
}

/** Resumes the mission, and stops again. */
async function resume(box, table) {
  const controller = box.start(['run', table, '--state', 'state', '--listen', 0, '--heartbeat-timeout', '1h']);
  const { url } = await controller.logs('embedded-broker');
  await controller.logs('broker-connected');
  const { status } = await box.json('ctl', 'status', '--broker', url);
  await controller.kill('SIGTERM');
  expect(controller.logged('snapshot-ignored')).toEqual([]);
  return status;
}

test(
  'a version 1 state folder verifies, its mission resumes, and its history is still whole after that',
  sandboxed(async (box) => {
    const table = unpack(box, 'state-v1');
    const replayed = await box.json('replay', table, 'state');
    expect(replayed.verified).toBe(true);
    expect(new Set(replayed.decisions.map(({ cause }) => cause))).toEqual(
      new Set(['adopt', 'fault', 'silence', 'rejoin', 'restore', 'set-remaining', 'switch-time', 'table']),
    );
    expect((await box.json('replay', table, 'state/archive/1.journal')).verified).toBe(true);

    expect(await resume(box, table)).toMatchObject({ failed: ['m2', 'm3'], transients: 1 });
    expect(readFileSync(box.path('state/journal'), 'latin1')).toMatch(/^regroup-journal 3\n/);
    const later = await box.json('replay', table, 'state');
    expect(later.verified).toBe(true);
    expect(later.decisions.slice(0, replayed.decisions.length)).toMatchObject(
      replayed.decisions.map(({ until: _, ...decision }) => decision),
    );
  }),
);

test.each([
  ['as it is', []],
  ['from its journal alone', ['snapshot', 'clock', 'archive']],
])('a version 2 state folder verifies, and its mission resumes %s', (_, lost) =>
  withSandbox(async (box) => {
    const table = unpack(box, 'state-v2');
    const replayed = await box.json('replay', table, 'state');
    expect(replayed).toMatchObject({ verified: true, warnings: [], reward: expect.closeTo(79.401667, 6) });
    expect(replayed.decisions[1]).toMatchObject({ epoch: 2, cause: 'fault', modules: ['m2', 'm3'] });
    for (const name of lost) rmSync(box.path(`state/${name}`), { recursive: true });
    expect(await resume(box, table)).toMatchObject({ failed: ['m1', 'm2', 'm3'], silent: ['m1'], transients: 1 });
  }),
);

test.each([
  ['as it is', []],
  ['from its journal alone', ['snapshot', 'archive']],
])('that of a service, which followed another mission and has changed its modules, resumes %s', (_, lost) =>
  withSandbox(async (box) => {
    unpack(box, 'state-v2-service');
    const table = box.write('old.table', readFileSync('test/fixtures/table-v4.table'));
    expect(await box.json('replay', table, 'state')).toMatchObject({ verified: true, crashes: 1, reward: 69 });
    for (const name of lost) rmSync(box.path(`state/${name}`), { recursive: true });
    // With no file to read, it flies on with the table that it had.
    rmSync(table);
    expect((await resume(box, table)).out).toMatchObject([
      { module: 'm3', why: 'fault', reason: 'ecc' },
      { module: 'm8', why: 'added' },
      { module: 'm2', why: 'operator', reason: 'new fan', since: '2031-05-04T01:00:00.000Z' },
    ]);
  }),
);

test.each([
  ['as it is', []],
  ['from its journal alone', ['snapshot']],
])('that of a mission with levels and alerts opens %s', (_, lost) =>
  withSandbox((box) => {
    const table = readTable(unpack(box, 'state-v2-detectors'));
    for (const name of lost) rmSync(box.path(`state/${name}`));
    const { current, health } = recover(new RealDisk(box.path('state')), () => table).mission;
    expect([
      current.failed,
      modulesWhere(health, ({ needsBoth }) => needsBoth),
      recordOf(health, 'm3').alerts,
      recordOf(health, 'm2').reason,
    ]).toEqual([['m1', 'm2', 'm3'], ['m1'], [['Disk', 1000]], 'site/m2/status says "offline"']);
  }),
);
