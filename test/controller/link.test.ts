/** A broker or a link that cannot take all that the controller has to say. */
import { expect, test } from 'vitest';
import { PacketLimit } from '../../controller/mqtt/packet-limit.js';
import { plan } from '../../planner/index.js';
import { fault, MemoryHarness, request } from '../support/memory-harness.js';
import { largestModel, longId } from '../support/models.js';

const table = plan(largestModel(longId));

/** The broker acknowledges nothing until `catchUp` is called. */
function onSlowLink() {
  const harness = new MemoryHarness({ table }).open().connect();
  const waiting = [];
  harness.published = [];
  harness.link.publish = (topic, payload, _, onAcknowledged) => {
    harness.published.push({ topic, payload });
    if (onAcknowledged) waiting.push(onAcknowledged);
  };
  const catchUp = () => {
    for (const onAcknowledged of waiting.splice(0)) onAcknowledged();
    harness.batch();
  };
  return { harness, catchUp };
}

test('on a slow link configurations do not pile up: faults are journaled, and the latest follows', () => {
  const { harness, catchUp } = onSlowLink();
  for (const [k, id] of table.moduleIds.slice(0, 50).entries()) harness.batch([...fault(id), { messageId: k + 1 }]);
  expect([harness.acknowledged.length, harness.on('configuration').map(({ epoch }) => epoch)]).toEqual([50, [2, 3, 4]]);
  catchUp();
  expect(harness.on('configuration').at(-1)).toMatchObject({ epoch: 51, m: 1998 });
  expect(harness.on(`modules/${longId('m50')}/assignment`)).toMatchObject([{ role: 'failed' }]);
});

test('a flood of status requests is answered, but not with more than the memory can hold', () => {
  const { harness, catchUp } = onSlowLink();
  harness.batch(...new Array(200).fill(request('status')));
  expect(harness.on('response/status')).toHaveLength(200);
  expect(harness.on('response/status').at(-1)).toEqual({ ok: false, error: expect.stringMatching(/Ask again/) });
  expect(harness.published.reduce((sum, { payload }) => sum + payload.length, 0)).toBeLessThan(10 * 2 ** 20);
  catchUp();
  harness.batch(request('status'));
  expect(harness.on('response/status').at(-1).ok).toBe(true);
});

test('three drops over a large message set a limit, which is tried again at longer and longer intervals', () => {
  const limit = new PacketLimit();
  const afterDropAt = (nowMs) => limit.dropped(10_000, nowMs) ?? limit.bytesAt(nowMs);
  expect([0, 0, 0].map(afterDropAt)).toEqual([Infinity, Infinity, 9000]);
  expect([59_999, 60_000].map((nowMs) => limit.bytesAt(nowMs))).toEqual([9000, Infinity]);
  afterDropAt(60_000);
  expect([179_999, 180_000].map((nowMs) => limit.bytesAt(nowMs))).toEqual([9000, Infinity]);
});

test('drops with such a message acknowledged in between, or with only small ones, set no limit', () => {
  const limit = new PacketLimit();
  for (let k = 0; k < 10; k++) {
    limit.dropped(10_000, 0);
    limit.acknowledged(10_000);
  }
  for (let k = 0; k < 10; k++) limit.dropped(500, 0);
  expect(limit.bytesAt(0)).toBe(Infinity);
});

test.each([
  [0, 3],
  [2000, 12],
])('a broker that drops the connection after %i ms with no acknowledgement has a limit after %i drops', (ms, drops) => {
  const { harness } = onSlowLink();
  let count = 0;
  for (; count < 20 && !harness.alarms.includes('message-too-large'); count++) {
    harness.connect().host.pass(ms);
    harness.controller.disconnected();
    harness.batch();
  }
  expect(count).toBe(drops);
});
