/** The alarm `work-failing`: when the failure follows the role, the boards are not to blame. */
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { estimate, replay } from '../../sim/index.js';
import { fault, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { sandboxed } from '../support/sandbox.js';
import { oneCluster } from '../support/stateful-models.js';
import { StatefulRack } from '../support/stateful-rack.js';

const tableOf = (modules, ...classes) => plan({ timeUnit: 'h', missionTime: 100, failureRate: 1e-6, modules, classes });
const solo = (name, more) => ({ name, reward: [1], crash: [0.1], minClusters: 1, ...more });
const table = tableOf(6, solo('work'), solo('other'));
/** Long enough for a place to be no longer new, and for strikes to be forgotten. */
const LONG_MS = 601_000;

let faults = 0;
const ofCheck = (module, id = `${++faults}`) => fault(module, { source: 'check', id });
const failed = (harness) => harness.mission.current.failed;
const holder = (harness, name = 'work') =>
  harness.mission.current.clusters.find((own) => own.class === name).modules[0];

const started = (settings) =>
  new MemoryHarness({ table, liveness: { heartbeatTimeoutMs: 1000 }, ...settings })
    .open()
    .connect({ count: 1, run: 'first' })
    .listen(200);

/** Whoever has the role fails its check, so many times. */
function poison(harness, times) {
  for (let k = 0; k < times; k++) {
    harness.batch(ofCheck(holder(harness)));
    harness.listen(200);
  }
  return harness;
}

test('at the third module in a row, all are put back, and the next such fault is excused', () => {
  const harness = poison(started(), 2);
  expect([failed(harness), harness.alarms]).toEqual([['m1', 'm3'], []]);
  expect([failed(poison(harness, 1)), harness.alarms, holder(harness)]).toEqual([[], ['work-failing work'], 'm4']);
  const { epoch } = harness.on('modules/m4/assignment').at(-1);
  harness.batch(ofCheck('m4', 'again'));
  expect([failed(harness), harness.on('modules/m4/assignment').at(-1)]).toMatchObject([
    [],
    { epoch, excused: 'again' },
  ]);
  expect(harness.logged('work-failing')).toMatchObject([{ classes: ['work'] }]);
});

test('the module that had the role for long does not count for three, and is put back with them', () => {
  const harness = poison(started().listen(LONG_MS), 3);
  expect([failed(harness).length, failed(poison(harness, 1))]).toEqual([3, []]);
});

test('failures that are far apart, in different classes, or not of a check, blame no work', () => {
  const apart = poison(poison(started(), 2).listen(LONG_MS), 2);
  const [mixed, reported] = [poison(started(), 2), started()];
  mixed.batch(ofCheck(holder(mixed, 'other')));
  for (const source of [undefined, 'ecc', 7]) reported.batch(fault(holder(reported), { source }));
  expect([apart, mixed, reported].map((one) => [failed(one.listen(200)).length, one.alarms])).toEqual([
    [4, []],
    [3, []],
    [3, []],
  ]);
});

test('three bad boards in a large class blame no work, and three in one of its clusters do', () => {
  const large = tableOf(60, solo('work', { reward: { formula: 'linear', maxClusters: 40 } }));
  const harness = started({ table: large });
  harness.batch(ofCheck('m10'), ofCheck('m20'), ofCheck('m30'));
  expect([failed(harness.listen(200)).length, harness.alarms]).toEqual([3, []]);
  expect(poison(started({ table: large }), 3).alarms).toEqual(['work-failing work']);
});

test('broken boards that are retried do not add up to three', () => {
  const harness = started({ table: tableOf(3, solo('work', { reward: [1, 2, 3] })), retryAfterMs: 20_000 });
  const isBack = () => failed(harness).length === 0;
  for (const module of ['m1', 'm2', 'm3']) harness.batch(fault(module));
  while (!isBack()) harness.listen(1000);
  harness.batch(ofCheck('m1'), ofCheck('m2'), ofCheck('m3'));
  expect([failed(harness.listen(200)).length, harness.logged('work-failing')]).toEqual([3, []]);
});

describe('a suspect role shields no board', () => {
  test.each([
    ["a detector's fault", (harness, id) => harness.batch(fault(id))],
    ['a fatal fault of a check', (harness, id) => harness.batch(fault(id, { source: 'check', kind: 'fatal' }))],
    [
      'silence',
      (harness, id) => harness.listen(1300, (other) => (other === id ? undefined : harness.confirming(other))),
    ],
  ])('from %s', (_, harm) => {
    const harness = poison(started(), 3);
    harm(harness, 'm4');
    expect(failed(harness)).toEqual(['m4']);
  });

  test('in another class, or among the spares', () => {
    const harness = poison(started(), 3);
    harness.batch(ofCheck('m2'), ofCheck('m6'));
    expect(failed(harness)).toEqual(['m2', 'm6']);
  });

  test.each([
    ['a detector', fault('m1'), 'fault'],
    ['an operator', request('fail', { module: 'm1' }), 'operator'],
    ['its silence', undefined, 'silence'],
  ])('that %s has kept out meanwhile', (_, message, why) => {
    const harness = poison(started(), 2);
    if (message) harness.batch(message);
    else harness.listen(1500, (id) => (id === 'm1' ? undefined : harness.confirming(id)));
    harness.batch(ofCheck(holder(harness)));
    expect(harness.controller.status().out).toMatchObject([{ module: 'm1', why, also: undefined }]);
  });
});

test('the alarm lasts while a member says that it is failing, and once it has ended such a fault counts again', () => {
  const harness = poison(started(), 3);
  harness.listen(30_000, (id) => ({ ...harness.confirming(id), failing: id === 'm4' }));
  expect([harness.listen(9000).alarms, harness.listen(1500).alarms]).toEqual([['work-failing work'], []]);
  expect([harness.logged('alarm-over').length, failed(poison(harness, 1))]).toEqual([1, ['m4']]);
});

test('a hook that fails wherever it runs is blamed too, with --unconfirmed fail', () => {
  const harness = started({ unconfirmed: 'fail', confirmTimeoutMs: 1000 });
  const beatOf = (id) => (id === holder(harness) ? { instance: 'i', epoch: 0 } : harness.confirming(id));
  harness.listen(40_000, beatOf);
  expect([failed(harness), harness.alarms, harness.logged('fault').length]).toEqual([
    [],
    ['work-failing work', 'assignment-unconfirmed m4'],
    2,
  ]);
  expect(harness.listen(11_000).alarms).toEqual([]);
});

test('a fault that crosses a move is counted for the class that the module is leaving', () => {
  const harness = poison(
    started({
      table: tableOf(6, solo('work', { reward: [1, 2, 3], minClusters: 0 }), solo('other', { reward: [9, 18, 27] })),
    }),
    1,
  );
  const left = harness.mission.current.clusters.filter((own) => own.class === 'work').map(({ modules }) => modules[0]);
  harness.batch(fault(holder(harness, 'other')));
  expect(harness.mission.current.n).toEqual([1, 3]);
  for (const module of left) harness.batch(ofCheck(module));
  expect(harness.alarms).toEqual(['work-failing work']);
});

test('a module that was put back before it heard that it was out is told to stop repeating its fault', () => {
  const harness = started();
  harness.batch(ofCheck('m1', 'first'));
  poison(harness, 2).batch(ofCheck('m1', 'first'));
  expect([failed(harness), harness.on('modules/m1/assignment').at(-1).excused]).toEqual([[], 'first']);
});

test('two are enough once the class has stopped, since no third would be tried', () => {
  const harness = poison(started({ table: tableOf(2, solo('work')) }), 2);
  expect([failed(harness), harness.alarms]).toEqual([[], ['work-failing work']]);
});

test('two are enough if the second holds the last copy of the state', () => {
  const rack = new StatefulRack(oneCluster(2, 4));
  rack.hold('m3').harness.batch(ofCheck('m1'));
  rack.pass(300).harness.batch(ofCheck('m2'));
  expect([rack.letGo('m3').status.failed, rack.harness.alarms]).toEqual([[], ['work-failing counter']]);
});

test.each(Object.keys(SUCCESSIONS))('the strikes and the alarm go on through %s', (way) => {
  const second = poison(SUCCESSIONS[way](poison(started(), 2)), 1);
  expect([failed(second), second.alarms]).toEqual([[], ['work-failing work']]);
  const third = poison(SUCCESSIONS[way](second), 1);
  expect([failed(third), third.alarms, third.listen(10_500).alarms]).toEqual([[], ['work-failing work'], []]);
});

test(
  'its journal verifies, and an estimate does not count the faults that the work caused',
  sandboxed((box) => {
    const harness = poison(started(), 5);
    harness.batch(fault('m6'));
    const folder = harness.listen(200).saveAs(box.path('state'));
    expect([replay(table, folder).verified, estimate(folder).failures]).toEqual([true, 1]);
  }),
);
