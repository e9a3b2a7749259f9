/** What each release has stored opens in this one. The fixtures never change. */
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { RealDisk } from '../../controller/journal/disk.js';
import { recover } from '../../controller/journal/recovery.js';
import { modulesWhere, recordOf } from '../../controller/mission/health.js';
import { mainReasonOf } from '../../controller/mission/module-record.js';
import { openMission } from '../../controller/state/apply.js';
import { readTable } from '../../tables/index.js';
import { adoptionOf, observerOf, topics } from '../support/memory-harness.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';

function unpack(box, fixture) {
  cpSync(`test/fixtures/${fixture}`, box.path('state'), { recursive: true });
  return box.write('old.table', readFileSync('test/fixtures/table-v1.table'));
}

const placementIn = ({ clusters }) => clusters.map((c) => `${c.class.at(-1)}.${c.cluster} ${c.modules}`).join(', ');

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
    const status = await resume(box, table);
    expect(status).toMatchObject({ failed: ['m1', 'm2', 'm3'], silent: ['m1'], transients: 1 });
    // As version 0.2 itself recovers it.
    expect(placementIn(status)).toBe('1.1 m7, 1.2 m6, 2.1 m11, 2.2 m8, 2.3 m9, 3.1 m12, 3.2 m4, 3.3 m10, 3.4 m5');
  }),
);

test.each([
  ['as it is', []],
  ['from its journal alone', ['snapshot', 'waits']],
])('a version 3 state folder verifies, and its mission resumes %s', (_, lost) =>
  withSandbox(async (box) => {
    const table = unpack(box, 'state-v3');
    const replayed = await box.json('replay', table, 'state');
    expect(replayed).toMatchObject({ verified: true, warnings: [], reward: expect.closeTo(1585.988136, 6) });
    for (const name of lost) rmSync(box.path(`state/${name}`));
    const status = await resume(box, table);
    expect(status.out).toMatchObject([
      { module: 'm2', why: 'fault' },
      { module: 'm4', why: 'silence' },
      { module: 'm6', why: 'operator', reason: 'new fan' },
    ]);
    expect(status).toMatchObject({ transients: 1, alarms: [{ event: 'fault-unreadable' }] });
    expect(placementIn(status)).toBe('1.2 m7, 2.1 m11, 2.2 m8, 3.1 m12, 3.2 m5, 3.3 m1, 3.4 m3, 3.5 m10, 3.6 m9');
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
    // With no file to read, it carries on with the table that it had.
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
])('that of a mission with availability topics and alerts opens %s', (_, lost) =>
  withSandbox((box) => {
    const table = readTable(unpack(box, 'state-v2-detectors'));
    for (const name of lost) rmSync(box.path(`state/${name}`));
    const { current, health } = recover(new RealDisk(box.path('state')), () => table).mission;
    expect([
      current.failed,
      modulesWhere(health, ({ needsBoth }) => needsBoth),
      recordOf(health, 'm3').alerts,
      mainReasonOf(recordOf(health, 'm2')),
    ]).toEqual([['m1', 'm2', 'm3'], ['m1'], [['Disk', 1000]], 'site/m2/status says "offline"']);
  }),
);

test.each([
  ['as it is', []],
  ['from its journal alone', ['snapshot']],
])('that of version 3, with further reasons and with doubts about faults, alerts and topics, opens %s', (_, lost) =>
  withSandbox((box) => {
    const table = readTable(unpack(box, 'state-v3-detectors'));
    for (const name of lost) rmSync(box.path(`state/${name}`));
    const { current, health, unmatched } = recover(new RealDisk(box.path('state')), () => table).mission;
    expect([current.state, current.failed, unmatched]).toEqual(['running', ['m2', 'm3'], [{ name: 'm99' }]]);
    expect([recordOf(health, 'm2').deaths, recordOf(health, 'm4').refiring]).toEqual([
      [[crc32('site/m2/status'), crc32('online')]],
      [['f', 1000]],
    ]);
    expect(recordOf(health, 'm3').reasons.map(({ why, text }) => `${why} ${text}`)).toEqual([
      'operator fan',
      'operator cable',
      'fault slip',
    ]);
  }),
);

test.each(['snapshot', 'journal', 'checkpoint'])(
  'a starved mission in overtime, with retries and failing work, goes on from its %s',
  (source) =>
    withSandbox((box) => {
      unpack(box, 'state-v3-unattended');
      if (source === 'journal') rmSync(box.path('state/snapshot'));
      const table = readTable('test/fixtures/table-v5-essential.table');
      const published = [
        { topic: topics.checkpoint, payload: readFileSync('test/fixtures/checkpoint-v1-unattended.json') },
      ];
      const { current, health, suspectClasses, hasOvertime } =
        source === 'checkpoint'
          ? openMission(adoptionOf(published, table, { wallMs: 0, monotonicMs: 0 }), () => table)
          : recover(new RealDisk(box.path('state')), () => table).mission;
      expect({ ...current, suspectClasses, hasOvertime }).toMatchObject({
        ...{ state: 'starved', outcome: 'complete', n: [1, 0], failed: ['m1', 'm2', 'm3'] },
        ...{ suspectClasses: ['work'], hasOvertime: true },
      });
      expect(recordOf(health, 'm1')).toMatchObject({ retry: { tries: 0, isWaiting: true }, strike: { class: 'boss' } });
      expect(recordOf(health, 'm2').retry).toMatchObject({ tries: 1, isWaiting: true });
    }),
);

test.each(['snapshot', 'journal', 'checkpoint'])('a mission in the middle of a drain goes on from its %s', (source) =>
  withSandbox((box) => {
    unpack(box, 'state-v3-stateful');
    if (source === 'journal') rmSync(box.path('state/snapshot'));
    const table = readTable('test/fixtures/table-v5-stateful.table');
    const published = [
      { topic: topics.checkpoint, payload: readFileSync('test/fixtures/checkpoint-v1-stateful.json') },
    ];
    const { handover } =
      source === 'checkpoint'
        ? observerOf(published, table).retained
        : recover(new RealDisk(box.path('state')), () => table).mission;
    const shown = ({ module, joiningIn, isDraining }) =>
      `${module}${joiningIn ? ' copying' : ''}${isDraining ? ' draining' : ''}`;
    expect(handover.clusters.map((one) => `${one.class}: ${one.members.map(shown)}`).sort()).toEqual([
      'lost: m4',
      'pair: m1,m2',
      'solo: m3 draining,m5 copying',
    ]);
    expect(handover.lost).toEqual([{ class: 'lost', cluster: 1 }]);
  }),
);
