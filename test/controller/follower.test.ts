/** The agent's decisions, on a clock that the test holds. */
import { expect, test } from 'vitest';
import { Follower } from '../../controller/agent/follower.js';
import { Orders } from '../../controller/agent/orders.js';

/** A broker that acknowledges at once, and hooks that take `hookMs`. */
function bench(timing, hookMs = 0) {
  const follower = new Follower({ heartbeatIntervalMs: 1000, ...timing }, 'one', 0);
  const agent = { now: 0, faults: [], faultIds: [], roles: [], warnings: [], isCut: false };
  agent.step = (input) => {
    for (const { type, fault, attempt, sentMs, line } of follower.step(input, agent.now)) {
      if (type === 'fault') agent.faultIds.push(fault.id);
      if (type === 'fault') agent.faults.push(agent.now) && agent.step({ type: 'fault-acknowledged', fault });
      if (type === 'heartbeat' && !agent.isCut) agent.step({ type: 'heartbeat-acknowledged', sentMs });
      if (line?.[0] === 'timing-unsafe') agent.warnings.push(line[1]);
      if (type !== 'apply') continue;
      agent.roles.push(`${agent.now} ${attempt.assignment.role}`);
      agent.now += hookMs;
      agent.step({ type: 'ended', attempt, error: agent.error });
    }
  };
  agent.runUntil = (endMs) => {
    while (follower.wakeMs <= endMs) {
      agent.now = Math.max(agent.now, follower.wakeMs);
      agent.step({ type: 'tick' });
    }
    agent.now = endMs;
  };
  agent.assign = (epoch, role, more) =>
    agent.step({ type: 'assignment', assignment: { mission: 'a', epoch, role, heartbeatTimeoutMs: 3000, ...more } });
  agent.step({ type: 'connected' });
  return agent;
}

const report = { type: 'fault', fault: { id: 'f' } };

test('repeats back off to five minutes, pause while the controller is away, and start over on its return', () => {
  const agent = bench();
  agent.step(report);
  agent.runUntil(1_200_000);
  expect(agent.faults.splice(0).map((ms) => ms / 1000)).toEqual([0, 1, 3, 7, 15, 31, 63, 127, 255, 511, 811, 1111]);
  agent.step({ type: 'controller', status: 'offline' });
  agent.runUntil(9_000_000);
  agent.step({ type: 'controller', status: 'online' });
  agent.runUntil(9_002_000);
  expect(agent.faults).toEqual([9_000_000, 9_001_000]);
});

test.each([
  ['fault', 0],
  [undefined, 1],
])('a module that is out for silence repeats its fault; told %s, it sends it %i times when put back', (why, times) => {
  const agent = bench();
  agent.assign(2, 'failed', { why: 'silent' });
  agent.step(report);
  agent.runUntil(4000);
  expect(agent.faults).toHaveLength(3);
  agent.assign(why ? 2 : 3, 'failed', { why });
  agent.runUntil(100_000);
  expect(agent.faults).toHaveLength(4);
  agent.assign(9, 'spare');
  agent.runUntil(200_000);
  expect(agent.faults).toHaveLength(4 + times);
});

test('a lease counts from when the heartbeat was sent, and work waits half a timeout after it is gained', () => {
  const agent = bench({ fenceAfterMs: 2000 });
  agent.assign(1, 'functioning');
  agent.runUntil(2600);
  agent.isCut = true;
  agent.runUntil(4400);
  agent.step({ type: 'heartbeat-acknowledged', sentMs: 3500 });
  agent.runUntil(9000);
  expect(agent.roles).toEqual(['1500 functioning', '5500 failed']);
});

test('an acknowledgement that waited through a pause does not revive the lease', () => {
  const agent = bench({ fenceAfterMs: 2000 });
  agent.assign(1, 'functioning');
  agent.runUntil(2000);
  agent.now = 3600;
  agent.step({ type: 'heartbeat-acknowledged', sentMs: 2500 });
  expect(agent.roles.at(-1)).toBe('3600 failed');
});

test('the time that standing down takes is part of the warning, which is given once', () => {
  const agent = bench({ fenceAfterMs: 2000 }, 1200);
  agent.assign(1, 'spare');
  expect(agent.warnings).toEqual([]);
  for (const epoch of [2, 3]) agent.assign(epoch, 'failed');
  expect(agent.warnings).toEqual([expect.stringMatching(/lasts 2 s, standing down took 1.2 s, and .* timeout is 3 s/)]);
});

test('a mission that was left is taken up again only on a new word from a live controller', () => {
  const orders = new Orders();
  const heard = [
    ['a', 5],
    ['b', 1],
    ['a', 5],
    ['a', 6, true],
    ['b', 1, true],
    ['a', 6],
    ['a', 4],
  ];
  expect(heard.map(([mission, epoch, isRetained]) => orders.take({ mission, epoch }, isRetained)).join(' ')).toBe(
    'new new stale stale same new stale',
  );
});

test('what is ignored is named with the epoch to be passed, and another place in the same epoch is taken', () => {
  const orders = new Orders();
  const take = (mission, epoch, role = 'spare') => [orders.take({ mission, epoch, role }, false), orders.ignored];
  expect([take('a', 1003), take('a', 1), take('a', 1003, 'failed'), take('b', 1), take('a', 2)]).toEqual([
    ['new', undefined],
    ['stale', { mission: 'a', epoch: 1002 }],
    ['new', undefined],
    ['new', undefined],
    ['stale', { mission: 'a', epoch: 1003 }],
  ]);
});

test('a retained assignment that comes after a live one is passed over, even of a mission never heard of', () => {
  const agent = bench();
  agent.assign(1, 'functioning');
  agent.step({ type: 'assignment', assignment: { mission: 'earlier', epoch: 7, role: 'spare' }, isRetained: true });
  expect(agent.roles).toEqual(['0 functioning']);
});

test.each([
  ['in an excepted class works on', { class: 'watch' }, 'functioning'],
  ['in any other stands down', { class: 'batch' }, 'failed'],
])('a module that is cut off %s, and stands down when it is stopped', (_, place, role) => {
  const agent = bench({ fenceAfterMs: 2000, excepted: new Set(['watch']) });
  agent.assign(1, 'functioning', place);
  agent.runUntil(5000);
  agent.isCut = true;
  agent.runUntil(60_000);
  expect(agent.roles.at(-1)).toMatch(role);
  agent.step({ type: 'stop' });
  expect(agent.roles.at(-1)).toMatch('failed');
});

test('a module on its way from a fenced class to an excepted one stands down, since the old work may be running', () => {
  const agent = bench({ fenceAfterMs: 2000, excepted: new Set(['watch']) });
  agent.assign(1, 'functioning', { class: 'batch' });
  agent.runUntil(5000);
  agent.error = 'it failed';
  agent.assign(2, 'functioning', { class: 'watch' });
  agent.isCut = true;
  agent.runUntil(8000);
  expect(agent.roles.at(-1)).toMatch('failed');
});

test('a fault that is excused is not repeated, and the role is applied once more', () => {
  const agent = bench();
  agent.assign(1, 'functioning');
  agent.step(report);
  agent.assign(1, 'functioning', { excused: 'another' });
  agent.runUntil(1500);
  for (let k = 0; k < 2; k++) agent.assign(1, 'functioning', { excused: 'f' });
  agent.runUntil(60_000);
  expect([agent.faults.at(-1) <= 1500, agent.roles]).toEqual([true, ['0 functioning', '1500 functioning']]);
});

test.each([
  ['pending', 'functioning'],
  ['shelved', 'failed'],
])("a check's fault, which may be excused, does not replace a detector's that is %s", (_, role) => {
  const agent = bench();
  agent.assign(1, role);
  agent.step(report);
  agent.step({ type: 'fault', fault: { id: 'c', source: 'check' } });
  agent.assign(2, 'functioning', { excused: 'c' });
  agent.runUntil(60_000);
  expect(agent.faultIds.at(-1)).toBe('f');
});

test("after a check's fault has been dropped, further failures make a new one", () => {
  const follower = new Follower({ heartbeatIntervalMs: 1000 }, 'one', 0);
  follower.step(report, 0);
  expect(follower.step({ type: 'fault', fault: { id: 'c', source: 'check' } }, 0)).toEqual([
    { type: 'recount-checks' },
  ]);
});
