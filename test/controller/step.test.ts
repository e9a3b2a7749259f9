/** What one step makes of a batch, and in what order its effects are carried out. */
import { expect, test } from 'vitest';
import { PowerCut } from '../support/memory-disk.js';
import { Desk, fault, HOUR_MS, request } from '../support/memory-harness.js';
import { paperTable } from '../support/models.js';

const numbered = (...messages) => messages.map((message, k) => [...message, { messageId: k + 1 }]);
const alarmsOf = (desk) => desk.controller.status().alarms.map(({ event }) => event);

test('a batch is synced once, published once, and then acknowledged', () => {
  const desk = new Desk().open().connect();
  const order = [];
  desk.disk.cutAt = (write) => void order.push(write);
  desk.link.publish = (topic, payload) => topic.endsWith('configuration') && order.push(JSON.parse(payload));
  desk.link.acknowledge = (messageIds) => order.push(messageIds);
  desk.batch(
    ...numbered(fault('m9', { kind: 'transient' }), fault('m3'), fault('m4', 'junk'), fault('m1'), fault('m3')),
  );
  expect(order).toMatchObject([
    'append journal',
    { epoch: 2, cause: 'fault', module: 'm3', modules: ['m3', 'm1'], m: 10 },
    [1, 2, 3, 4, 5],
  ]);
});

test('if the sync fails, nothing is published, answered or acknowledged', () => {
  const desk = new Desk().open().connect();
  desk.published = [];
  desk.disk.cutAt = () => 1;
  expect(() => desk.batch(...numbered(fault('m1'), request('status')))).toThrow(
    expect.objectContaining({ cause: expect.any(PowerCut) }),
  );
  expect([desk.published, desk.acknowledged]).toEqual([[], []]);
});

test('switches that are due share the sync and the configuration of what is waiting', () => {
  const desk = new Desk().open().connect();
  desk.host.pass(400 * HOUR_MS);
  desk.batch(fault('m1'));
  expect(desk.logged('decision').map(({ cause }) => cause)).toEqual(['start', 'switch-time', 'switch-time', 'fault']);
  expect(desk.on('configuration').map(({ epoch }) => epoch)).toEqual([1, 4]);
  expect(desk.disk.writes).toEqual(['replace journal', 'append journal']);
});

test('each request is judged in the light of those before it, and a status shows the whole batch', () => {
  const desk = new Desk().open().connect();
  desk.batch(
    request('status'),
    request('fail', { module: 'm1' }),
    fault('m2', { kind: 'fatal' }),
    request('fail', { module: 'm3' }),
  );
  expect(desk.on('response/fail')).toEqual([{ ok: true }, { ok: false, error: 'the mission is over.' }]);
  expect(desk.on('response/status')).toMatchObject([{ status: { state: 'crashed', failed: ['m1', 'm2'] } }]);
});

test('a request that the broker sends again after a restart gets its first answer, and is not carried out again', () => {
  const desk = new Desk().open().connect();
  const asked = [request('release'), request('set-remaining', { remaining: 500 })];
  desk.batch(...numbered(...asked));
  desk.host.pass(HOUR_MS);
  desk.restart().connect();
  desk.batch(...asked.map((message, k) => [...message, { messageId: k + 1, dup: true }]));
  expect(desk.on('response/release')).toEqual(new Array(2).fill({ ok: false, error: 'no verdicts are being held.' }));
  expect(desk.on('response/set-remaining')).toEqual([{ ok: true }, { ok: true }]);
  expect(desk.mission).toMatchObject({ remaining: 499, current: { epoch: 2 } });
});

test('syncs that keep outlasting the interval between probes are an alarm, until one is quick', () => {
  const desk = new Desk().open().connect();
  const alarmsAfter = (syncMs) => {
    desk.disk.cutAt = () => void desk.host.pass(syncMs);
    desk.batch(fault('m1', { kind: 'transient' }));
    desk.batch();
    return alarmsOf(desk).join();
  };
  expect([400, 400, 5, 400, 400, 400, 5].map(alarmsAfter)).toEqual(['', '', '', '', '', 'disk-slow', '']);
  expect(desk.logged('alarm-over')).toMatchObject([{ alarm: 'disk-slow' }]);
});

test('probes that keep coming back late are an alarm, and one pause is not', () => {
  const desk = new Desk({ liveness: { heartbeatTimeoutMs: 1000 } }).open().connect();
  const alarmsAfter = (rounds, lagMs) => {
    for (let k = 0; k < rounds; k++) {
      const probe = desk.on('modules/$controller/heartbeat').at(-1);
      desk.host.pass(lagMs);
      const beats = paperTable.moduleIds.map((id) => [`modules/${id}/heartbeat`, { epoch: 1 }]);
      desk.batch(['modules/$controller/heartbeat', probe], ...beats);
    }
    return alarmsOf(desk).join();
  };
  expect([alarmsAfter(10, 100), alarmsAfter(1, 5000), alarmsAfter(30, 100)]).toEqual(['', '', '']);
  expect([alarmsAfter(3, 700), alarmsAfter(30, 100)]).toEqual(['falling-behind', '']);
  expect(desk.mission.current.failed).toEqual([]);

  expect(alarmsAfter(3, 700)).toBe('falling-behind');
  desk.controller.disconnected();
  desk.batch();
  expect(desk.logged('alarm-over').map(({ alarm }) => alarm)).toEqual(['falling-behind', 'falling-behind']);
});
