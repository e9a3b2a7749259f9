/** A goal in mid-mission: the reward earned is part of the state, and the operator is told how the goal stands. */
import { expect, test } from 'vitest';
import { statusText } from '../../controller/operator/status-text.js';
import { replay } from '../../sim/index.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { goalTable, paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

/** An hour of the mission in 10 ms. */
const SPEED = HOUR_MS / 10;
const TERM = { count: 1, run: 'run-1' };

const harnessOf = (table = goalTable) =>
  new MemoryHarness({ table, speed: SPEED, liveness: { heartbeatTimeoutMs: HOUR_MS } });

/** 200 hours at a rate of 3.2, and a fault. */
function underWay(term, table = goalTable) {
  const harness = harnessOf(table).open().connect(term);
  harness.idle(2000);
  harness.batch(fault('m3'));
  return harness;
}

function expectEntryOf(harness, earned) {
  const { m, j, remaining, nextSwitch, ...message } = harness.on('configuration').at(-1);
  expect(message.earned).toBeCloseTo(earned, 9);
  expect(goalTable.lookup(m, remaining, earned)).toMatchObject({ j, from: expect.closeTo(nextSwitch ?? 0, 6) });
  expect(goalTable.indexAt(m, remaining, 0)).not.toBe(j);
}

test('each configuration is the lookup at what it says is earned, and the mission meets its target', () => {
  const harness = underWay();
  harness.idle(8001);
  const configurations = harness.on('configuration');
  for (const { m, j, remaining, earned, nextSwitch } of configurations.slice(0, -1)) {
    expect(goalTable.lookup(m, remaining, earned)).toMatchObject({ j, from: nextSwitch ?? 0 });
  }
  expect(configurations.at(-1).state).toBe('complete');
  expect(configurations.at(-1).earned).toBeGreaterThanOrEqual(3000);
  expect(harness.logged('goal-met')).toMatchObject([{ target: 3000 }]);
  expect(harness.controller.status().goal).toMatchObject({ needed: 0, payoff: 1 });
});

test.each([
  ['a restart', (harness) => harness.restart().connect()],
  ['a takeover with a checkpoint', (harness) => harnessOf().succeed(harness).connect(), TERM],
  ['a takeover with only the configuration', (harness) => harnessOf().succeed(harness).connect()],
])('%s keeps the reward', (_, carryOn, term) => {
  expectEntryOf(carryOn(underWay(term)), 640);
});

test('a new time keeps the reward', () => {
  const harness = underWay();
  harness.batch(request('set-remaining', { remaining: 500 }));
  expectEntryOf(harness, 640);
});

test('a goal that comes with a new table counts what the ordinary one has earned', () => {
  const harness = underWay(undefined, paperTable);
  harness.reload(goalTable);
  harness.batch();
  expectEntryOf(harness, 640);
});

test('a goal that is out of reach is an alarm, until it is within reach again', () => {
  const harness = underWay();
  harness.batch(request('set-remaining', { remaining: 100 }));
  expect([harness.alarms, harness.logged('goal-out-of-reach').length]).toEqual([
    ['goal-out-of-reach', 'mission-ending'],
    1,
  ]);
  expect(statusText(harness.controller.status())).toMatch(
    /Goal +Not on course\. 640 of 3000 is earned\..* No more than 1400 can be reached\./,
  );
  harness.batch(request('set-remaining', { remaining: 400 }));
  expect(harness.alarms).toEqual([]);
  harness.batch(...['m4', 'm5', 'm6', 'm7'].map((module) => fault(module)));
  expect(harness.alarms).toEqual(['goal-out-of-reach']);
  harness.idle(4001);
  expect([harness.mission.current.state, harness.alarms]).toEqual(['complete', ['goal-out-of-reach', 'mission-over']]);
});

test('switches that fell due while it was down are counted as made, and it says what that assumes', () => {
  const harness = underWay();
  const { rewardRate, nextSwitch } = harness.mission.current;
  harness.host.pass(10 * (800 - nextSwitch + 1));
  harness.restart();
  const excess = harness.mission.current.rewardRate - rewardRate;
  expect(harness.logged('reward-assumed')).toMatchObject([{ excess: expect.closeTo(excess, 6) }]);
  expect(excess).not.toBe(0);
});

test(
  "a successor's journal alone replays from what it inherited, and pays on the whole",
  sandboxed(async (box) => {
    const first = underWay(TERM);
    const second = harnessOf().succeed(first).connect();
    second.host.pass(800 * HOUR_MS + 1);
    second.batch();
    const result = replay(goalTable, second.saveAs(box.path('second')));
    expect(result).toMatchObject({ verified: true, payoff: 1, outcome: 'complete' });
    expect(result.reward).toBeCloseTo(result.decisions.at(-1).earned - 640, 6);
    expect(result.strategies.find(({ name }) => name === 'max-safety')).toMatchObject({ reward: 1920, payoff: 0 });
  }),
);
