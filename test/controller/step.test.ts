/** What one step makes of a batch, and in what order its effects are carried out. */
import { expect, test } from 'vitest';
import { PowerCut } from '../support/memory-disk.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { paperTable } from '../support/models.js';

const numbered = (...messages) => messages.map((message, k) => [...message, { messageId: k + 1 }]);
const alarmsOf = (harness) => harness.controller.status().alarms.map(({ event }) => event);

test('a batch is synced once, published once, and then acknowledged', () => {
  const harness = new MemoryHarness().open().connect();
  const order = [];
  harness.disk.cutAt = (write) => void order.push(write);
  harness.link.publish = (topic, payload) => topic.endsWith('configuration') && order.push(JSON.parse(payload));
  harness.link.acknowledge = (messageIds) => order.push(messageIds);
  harness.batch(
    ...numbered(fault('m9', { kind: 'transient' }), fault('m3'), fault('m4', 'junk'), fault('m1'), fault('m3')),
  );
  expect(order).toMatchObject([
    'append journal',
    { epoch: 2, cause: 'fault', module: 'm3', modules: ['m3', 'm1'], m: 10 },
    [1, 2, 3, 4, 5],
  ]);
});

test('if the sync fails, nothing is published, answered or acknowledged', () => {
  const harness = new MemoryHarness().open().connect();
  harness.published = [];
  harness.disk.cutAt = () => 1;
  expect(() => harness.batch(...numbered(fault('m1'), request('status')))).toThrow(
    expect.objectContaining({ cause: expect.any(PowerCut) }),
  );
  expect([harness.published, harness.acknowledged]).toEqual([[], []]);
});

test('switches that are due share the sync and the configuration of what is waiting', () => {
  const harness = new MemoryHarness().open().connect();
  harness.host.pass(400 * HOUR_MS);
  harness.batch(fault('m1'));
  expect(harness.logged('decision').map(({ cause }) => cause)).toEqual([
    'start',
    'switch-time',
    'switch-time',
    'fault',
  ]);
  expect(harness.on('configuration').map(({ epoch }) => epoch)).toEqual([1, 4]);
  expect(harness.disk.writes).toEqual(['replace journal', 'append journal']);
});

test('each request is judged in the light of those before it, and a status shows the whole batch', () => {
  const harness = new MemoryHarness().open().connect();
  harness.batch(
    request('status'),
    request('fail', { module: 'm1' }),
    fault('m2', { kind: 'fatal' }),
    request('fail', { module: 'm3' }),
  );
  expect(harness.on('response/fail')).toEqual([{ ok: true }, { ok: false, error: 'the mission is over.' }]);
  expect(harness.on('response/status')).toMatchObject([{ status: { state: 'crashed', failed: ['m1', 'm2'] } }]);
});

test('a request that the broker sends again after a restart gets its first answer, and is not carried out again', () => {
  const harness = new MemoryHarness().open().connect();
  const asked = [request('release'), request('set-remaining', { remaining: 500 })];
  harness.batch(...numbered(...asked));
  harness.host.pass(HOUR_MS);
  harness.restart().connect();
  harness.batch(...asked.map((message, k) => [...message, { messageId: k + 1, dup: true }]));
  expect(harness.on('response/release')).toEqual(
    new Array(2).fill({ ok: false, error: 'no verdicts are being held.' }),
  );
  expect(harness.on('response/set-remaining')).toEqual([{ ok: true }, { ok: true }]);
  expect(harness.mission).toMatchObject({ remaining: 499, current: { epoch: 2 } });
});

test('syncs that keep outlasting the interval between probes are an alarm, until one is quick', () => {
  const harness = new MemoryHarness().open().connect();
  const alarmsAfter = (syncMs) => {
    harness.disk.cutAt = () => void harness.host.pass(syncMs);
    harness.batch(fault('m1', { kind: 'transient' }));
    harness.batch();
    return alarmsOf(harness).join();
  };
  expect([400, 400, 5, 400, 400, 400, 5].map(alarmsAfter)).toEqual(['', '', '', '', '', 'disk-slow', '']);
  expect(harness.logged('alarm-over')).toMatchObject([{ alarm: 'disk-slow' }]);
});

test('probes that keep coming back late are an alarm, and one pause is not', () => {
  const harness = new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 } }).open().connect();
  const alarmsAfter = (rounds, lagMs) => {
    for (let k = 0; k < rounds; k++) {
      const probe = harness.on('modules/$controller/heartbeat').at(-1);
      harness.host.pass(lagMs);
      const beats = paperTable.moduleIds.map((id) => [`modules/${id}/heartbeat`, { epoch: 1 }]);
      harness.batch(['modules/$controller/heartbeat', probe], ...beats);
    }
    return alarmsOf(harness).join();
  };
  expect([alarmsAfter(10, 100), alarmsAfter(1, 5000), alarmsAfter(30, 100)]).toEqual(['', '', '']);
  expect([alarmsAfter(3, 700), alarmsAfter(30, 100)]).toEqual(['falling-behind', '']);
  expect(harness.mission.current.failed).toEqual([]);

  expect(alarmsAfter(3, 700)).toBe('falling-behind');
  harness.controller.disconnected();
  harness.batch();
  expect(harness.logged('alarm-over').map(({ alarm }) => alarm)).toEqual(['falling-behind', 'falling-behind']);
});
