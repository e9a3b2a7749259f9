/** Tables that add, remove and rename modules, and what is said of a module that is out. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { modulesWhere } from '../../controller/mission/health.js';
import { statusText } from '../../controller/operator/status-text.js';
import { plan } from '../../planner/index.js';
import { estimate, replay } from '../../sim/index.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { idsUpTo, largestModel, longId, paper, paperTable } from '../support/models.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';

const TERM = { count: 1, run: 'run-1' };
const withModules = (modules) => plan({ ...paper, modules });
const renamed = withModules(idsUpTo(12).with(2, 'n3'));
const larger = withModules(idsUpTo(14));
const beat = (id, body = {}) => [`modules/${id}/heartbeat`, body];

const running = () => new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 } }).open().connect(TERM).listen(200);

function reload(harness, table) {
  harness.put(table).batch(request('reload'));
  return harness.on('response/reload').at(-1);
}

test('a dead board is replaced under another name, and nothing else moves until that one is heard', () => {
  const harness = running();
  harness.batch(fault('m3', { id: 'a' }), request('fail', { module: 'm5' }));
  const { clusters } = harness.mission.current;
  expect(reload(harness, renamed).outcome).toMatch(/Added, and out until heard: n3\. Removed: m3\.$/);
  expect(harness.on('configuration').at(-1)).toMatchObject({ cause: 'table', m: 10, clusters, failed: ['n3', 'm5'] });
  expect(harness.on('modules/m3/assignment').at(-1)).toMatchObject({ epoch: 3, role: 'failed', why: 'removed' });
  expect(harness.on('modules/n3/assignment')).toMatchObject([{ epoch: 3, role: 'failed', why: 'silent' }]);

  harness.listen(5000, (id) => (id === 'n3' ? undefined : harness.confirming(id)));
  expect([harness.mission.current.epoch, harness.alarms]).toEqual([3, []]);
  harness.listen(100);
  expect(harness.mission.current).toMatchObject({ cause: 'rejoin', module: 'n3', failed: ['m5'] });
  expect(harness.mission.health.faultIds.size).toBe(0);
});

test('an id that beats is shown, and is in at once when a table names it', () => {
  const harness = running();
  harness.batch(beat('m13'), beat('typo'), beat('gone'), beat('gone', { leaving: true }));
  expect(statusText(harness.controller.status())).toMatch(/^Not in table +m13 typo$/m);
  expect(reload(harness, larger).outcome).toMatch(/Added, and in: m13\. Added, and out until heard: m14\.$/);
  expect(harness.controller.status()).toMatchObject({ m: 13, strangers: ['typo'], silent: ['m14'] });
  expect(harness.listen(1000).controller.status()).toMatchObject({ m: 14, strangers: [] });
});

test('a working module that is removed is told so by every later controller, and is watched until it stands down', () => {
  const harness = running();
  reload(harness, withModules(11));
  for (let k = 0; k < 60; k++) harness.listen(100).batch(beat('m12', { epoch: 1 }));
  expect(harness.alarms).toEqual(['not-stood-down m12']);
  harness.batch(fault('m12'), request('restore', { module: 'm12' }));
  expect([harness.mission.current.epoch, harness.on('response/restore')[0].error]).toEqual([
    2,
    'the table has no module "m12".',
  ]);

  const successor = new MemoryHarness({ table: harness.table }).succeed(harness).connect();
  harness.published = [];
  for (const later of [harness.restart().connect(), successor]) {
    expect(later.on('modules/m12/assignment')).toMatchObject([{ epoch: later.mission.current.epoch, why: 'removed' }]);
  }
});

test('a module that is removed and added again is a new board', () => {
  const harness = running();
  harness.batch(fault('m12', { id: 'a' }));
  reload(harness, withModules(11));
  reload(harness, paperTable);
  expect(harness.listen(100).mission).toMatchObject({ current: { failed: [] }, removed: undefined });
  harness.batch(fault('m12', { id: 'a' }));
  expect(harness.mission.current.failed).toEqual(['m12']);
});

test('a fault that was read before a table removed its module leaves no trace', () => {
  const harness = running().put(withModules(11));
  harness.batch(request('reload'), fault('m12'), beat('m12'));
  expect([harness.mission.current.epoch, modulesWhere(harness.mission.health, ({ out }) => out).length]).toEqual([
    2, 0,
  ]);
});

test("another rack's table is refused, unless its modules are there", () => {
  const harness = running();
  const others = withModules('n[1-12]');
  expect([reload(harness, others).error, harness.alarms]).toEqual([
    expect.stringMatching(/none of its modules/),
    ['table-refused'],
  ]);
  harness.batch(...others.moduleIds.map((id) => beat(id)));
  expect([reload(harness, others).ok, harness.mission.current.m, harness.alarms]).toEqual([true, 12, []]);
  expect(reload(harness, others).outcome).toMatch(/has not changed/);
});

test('why and since when outlive a restart and a takeover', () => {
  const harness = running();
  const times = [];
  const at = (...messages) => {
    harness.host.pass(300);
    times.push(new Date(harness.host.wall).toISOString());
    harness.batch(...messages);
  };
  at(fault('m1', { reason: 'ecc' }));
  at(request('fail', { module: 'm2', reason: 'new fan' }), fault('m1', { kind: 'transient', reason: 'blip' }));
  at(fault('m3'), fault('m1', { id: 'x', reason: 'dimm 4' }), fault('m4'), request('restore', { module: 'm4' }));
  const out = [
    { module: 'm3', why: 'fault', since: times[2] },
    { module: 'm2', why: 'operator', since: times[1], reason: 'new fan' },
    { module: 'm1', why: 'fault', since: times[0], reason: 'dimm 4', also: [{ why: 'fault', reason: 'ecc' }] },
  ];
  expect(harness.mission.recent.map(({ reason }) => reason)).toEqual([undefined, 'ecc', 'new fan', undefined]);
  for (const later of [harness, new MemoryHarness().succeed(harness), harness.restart()])
    expect(later.controller.status().out).toEqual(out);
});

test('a restore says if its module is not beating', () => {
  const harness = running();
  harness.batch(fault('m1'), fault('m2'));
  harness.listen(1100, (id) => (id === 'm2' ? undefined : {}));
  harness.batch(...['m1', 'm1', 'm2'].map((module) => request('restore', { module })));
  expect(harness.on('response/restore').map(({ ok, warning }) => [ok, warning])).toEqual([
    [true, undefined],
    [true, undefined],
    [true, 'm2 is not beating. It is in now, and will be out for silence in 1 s unless it starts.'],
  ]);
});

test('with every module out for a long reason, and as many unknown modules, each message still fits', () => {
  const table = plan(largestModel(longId));
  const harness = new MemoryHarness({ table }).open().connect(TERM);
  harness.batch(...table.moduleIds.map((id) => fault(id, { reason: '\u0001'.repeat(256) })));
  harness.batch(...idsUpTo(3000).map((id) => beat(longId(`x${id}`))));
  harness.batch(request('status'));
  expect(Math.max(...harness.published.map(({ payload }) => Buffer.byteLength(payload)))).toBeLessThan(2 ** 20);
  const [{ status }] = harness.on('response/status');
  expect([status.out.length + status.omitted.out, status.omitted.strangers]).toEqual([2048, 2048]);
  expect(statusText(status).split('\n').length).toBeLessThan(40);
  const { out } = new MemoryHarness({ table }).succeed(harness).controller.status();
  expect(out.filter(({ since, reason }) => since && reason.endsWith('…'))).toHaveLength(2048);
});

test(
  'the journal of a rack that changes is verified with any of its tables, and gives true rates',
  sandboxed(async (box) => {
    const harness = new MemoryHarness().open().connect();
    const after = (hours, ...messages) => {
      harness.host.pass(hours * HOUR_MS);
      harness.batch(...messages);
    };
    const last = withModules([...renamed.moduleIds.slice(1), 'm13', 'm14']);
    after(100, fault('m3'));
    harness.put(renamed);
    after(10, request('reload'));
    after(5, request('restore', { module: 'n3' }));
    harness.put(last);
    after(85, beat('m13'), beat('m14'), request('reload'));
    after(50, fault('m14'));
    after(20, request('restore', { module: 'm14' }));
    after(30, request('status'));
    const state = harness.saveAs(box.path('state'));

    const results = [paperTable, renamed, last].map((table) => replay(table, state));
    const { reward } = harness.controller.status();
    for (const result of results)
      expect(result).toMatchObject({ verified: true, reward: expect.closeTo(reward, 6), warnings: [] });
    expect(results.map(({ strategies }) => strategies.length)).toEqual([1, 1, 4]);
    const { status } = await box.regroup('replay', box.writeTable(paperTable), state, '--report', 'report.html');
    expect(status).toBe(0);

    const whatIf = replay(withModules([...idsUpTo(14), 'n3']), state);
    const path = ({ decisions }) => decisions.map(({ m }) => m).filter((m, k, all) => m !== all[k - 1]);
    expect([path(results[0]), path(whatIf)]).toEqual([
      [12, 11, 12, 13, 12, 13],
      [12, 11, 12, 11, 13, 12, 13],
    ]);
    expect(replay(plan(paper, { maxLoss: 0.1 }), state).warnings).toEqual([expect.stringMatching(/Left out .*n3/)]);

    const exposure = 10 * 300 + 200 + 100 + (300 - 115) + 100 + 80;
    expect(estimate(state)).toMatchObject({
      failures: 2,
      repairs: 1,
      exposure: expect.closeTo(exposure, 6),
      downtime: expect.closeTo(30, 6),
    });
  }),
);

test.each([
  ['by a new mission', [[larger, request('new-mission', { force: true })]]],
  [
    'twice',
    [
      [larger, request('reload')],
      [paperTable, request('reload')],
      [larger, beat('m13'), request('reload')],
    ],
  ],
])('a module that is added %s is first repaired after its first failure', (_, changes) =>
  withSandbox((box) => {
    const harness = new MemoryHarness().open().connect();
    for (const [table, ...messages] of changes) harness.put(table).batch(...messages);
    const restore = request('restore', { module: 'm13' });
    for (const message of [restore, fault('m13'), restore]) {
      harness.host.pass(10 * HOUR_MS);
      harness.batch(message);
    }
    const { failures, repairs, downtime } = estimate(harness.saveAs(box.path('state')));
    expect([failures, repairs, downtime]).toEqual([1, 1, expect.closeTo(10, 6)]);
  }),
);

test(
  'the report of a mission from which a reload has removed a module says so',
  sandboxed(async (box) => {
    const harness = new MemoryHarness().open().connect();
    harness.host.pass(100 * HOUR_MS);
    harness.put(withModules(idsUpTo(11))).batch(request('reload'));
    await box.json('replay', box.writeTable(paperTable), harness.saveAs(box.path('state')), '--report', 'report.html');
    const report = readFileSync(box.path('report.html'), 'utf8');
    expect([/undefined|NaN/.test(report), report.includes('a new table with fewer modules')]).toEqual([false, true]);
  }),
);
