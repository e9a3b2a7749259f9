/** A service without end, in mid-mission and in replay. */
import { expect, test } from 'vitest';
import { statusText } from '../../controller/operator/status-text.js';
import { plan } from '../../planner/index.js';
import { estimate, replay } from '../../sim/index.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { paper, paperTable, service, serviceTable } from '../support/models.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';

const YEAR = 8760;

/** A year with six modules, a crash, and a year with five. Both rows earn 2.7. */
function twoYears(table = serviceTable) {
  const harness = new MemoryHarness({ table }).open().connect({ count: 1, run: 'run-1' });
  harness.host.pass(YEAR * HOUR_MS);
  harness.batch(fault('m1', { kind: 'fatal', reason: 'split vote' }), fault('m1', { kind: 'fatal' }));
  harness.host.pass(YEAR * HOUR_MS);
  harness.batch(request('set-remaining', { remaining: 5 }));
  return harness;
}

test('a fatal fault is counted once, and the service goes on, through a restart and a takeover too', () => {
  const harness = twoYears();
  expect(harness.on('configuration')).toMatchObject([
    { state: 'running', remaining: null, nextSwitch: null, elapsed: 0 },
    { state: 'running', cause: 'fault', remaining: null, nextSwitch: null, elapsed: YEAR, failed: ['m1'] },
  ]);
  expect([harness.logged('service-crashed').length, harness.on('response/set-remaining')[0].error]).toEqual([
    1,
    'this mission has no end.',
  ]);
  expect(statusText(harness.controller.status())).toMatch(
    /fatal fault: split vote[\s\S]*for +17520 h without end\nCrashes +1 since/,
  );
  for (const later of [new MemoryHarness({ table: serviceTable }).succeed(harness), harness.restart()]) {
    expect(later.connect().controller.status()).toMatchObject({
      ...{ remaining: null, missionTime: null, elapsed: 2 * YEAR, crashes: 1, alarms: [] },
      reward: expect.closeTo(2.7 * 2 * YEAR, 6),
    });
  }
  expect(harness.published.filter(({ payload }) => /"remaining":[^n]/.test(payload))).toEqual([]);
});

test('with too few modules it earns nothing until a repair', () => {
  const harness = new MemoryHarness({ table: serviceTable }).open().connect();
  harness.batch(...serviceTable.moduleIds.map((id) => fault(id)));
  harness.host.pass(100 * HOUR_MS);
  expect(harness.alarms).toEqual(['mission-starved']);
  harness.batch(request('restore', { module: 'm2' }));
  expect(harness.controller.status()).toMatchObject({ state: 'running', m: 1, reward: 0, alarms: [] });
});

test.each([
  [serviceTable, paperTable, /the table has an end/],
  [paperTable, serviceTable, /the mission has an end/],
])('a reload cannot give a mission an end, or take it away (%#)', (table, other, message) => {
  const harness = new MemoryHarness({ table }).open().connect().put(other);
  harness.batch(request('reload'));
  expect(harness.on('response/reload')[0].error).toMatch(message);
});

test(
  'its journal and its capture replay alike, and pay for the crash',
  sandboxed((box) => {
    const harness = twoYears();
    const state = harness.saveAs(box.path('state'));
    const averageReward = expect.closeTo((2.7 * 2 * YEAR - 1000) / (2 * YEAR + 24), 9);
    const result = replay(serviceTable, state);
    expect(result).toMatchObject({ verified: true, outcome: 'running', crashes: 1, averageReward });
    expect(JSON.parse(JSON.stringify(result.decisions))).toMatchObject([
      { remaining: null, elapsed: 0, until: YEAR },
      { remaining: null, elapsed: YEAR, until: 2 * YEAR },
    ]);
    expect(result.strategies[0]).toMatchObject({
      survival: 0.95,
      averageReward: expect.closeTo((2.7 * 2 * YEAR - 50) / (2 * YEAR + 1.2), 9),
    });
    expect(estimate(state)).toMatchObject({ failures: 1, exposure: 11 * YEAR });

    const [first, second] = harness.on('configuration');
    const line = ({ at }, topic, payload) => JSON.stringify({ tst: at, topic: `regroup/${topic}`, payload });
    const lines = [
      line(first, 'configuration', first),
      line(second, 'modules/m1/fault', { kind: 'fatal' }),
      line(second, 'configuration', second),
    ];
    const captured = replay(serviceTable, box.write('capture', lines.join('\n')));
    expect(captured).toMatchObject({ crashes: 1, decisions: [{ elapsed: 0 }, { elapsed: YEAR, m: 5 }] });
  }),
);

test(
  'a log is run to its last record, and either kind of journal with either kind of table',
  sandboxed((box) => {
    const log = box.write('log', 'elapsed,module,event\n10,m1,fault\n20,m2,fatal\n50,m2,restore\n');
    expect(replay(serviceTable, log)).toMatchObject({
      reward: 20 * 2.7 + 30 * 1.9,
      crashes: 1,
      outcome: 'running',
      warnings: [],
    });
    expect(replay(paperTable, twoYears().saveAs(box.path('service')))).toMatchObject({
      outcome: 'complete',
      warnings: [expect.stringMatching(/1 event .* after its end/)],
    });

    const harness = new MemoryHarness().open().connect();
    for (const message of [request('set-remaining', { remaining: 500 }), fault('m1'), request('status')]) {
      harness.host.pass(10 * HOUR_MS);
      harness.batch(message);
    }
    const { decisions } = replay(
      plan({ ...service, classes: paper.classes, modules: 12 }),
      harness.saveAs(box.path('mission')),
    );
    expect(decisions).toMatchObject([{ elapsed: 0 }, { elapsed: 20, until: 30, m: 11 }]);
  }),
);

test.each([
  ['events', 'elapsed,module,event\n10,m1,fatal\n30,m1,restore\n50,m1,fatal\n60,m1,restore\n'],
  ['outages', 'module,down,up,event\nm1,10,30,fatal\nm1,50,60,fatal\n'],
])('in a log of %s, a module comes back from a fatal fault', (_, text) =>
  withSandbox((box) => {
    const log = box.write('log', text);
    const options = { timeUnit: 'h', events: { fatal: 'fatal' } };
    const { crashes, decisions, warnings } = replay(serviceTable, log, options);
    expect([crashes, decisions.map(({ m }) => m), warnings]).toEqual([2, [6, 5, 6, 5, 6], []]);
    expect(estimate(log, { modules: 6, ...options })).toMatchObject({ failures: 2, repairs: 2, downtime: 30 });
  }),
);
