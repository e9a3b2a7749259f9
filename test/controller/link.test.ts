/** A broker or a link that cannot take all that the controller has to say. */
import { expect, test } from 'vitest';
import { PacketLimit } from '../../controller/mqtt/packet-limit.js';
import { plan } from '../../planner/index.js';
import { Desk, fault, request } from '../support/memory-harness.js';
import { largestModel, longId } from '../support/models.js';

const table = plan(largestModel(longId));

/** The broker acknowledges nothing until `catchUp` is called. */
function onSlowLink() {
  const desk = new Desk({ table }).open().connect();
  const waiting = [];
  desk.published = [];
  desk.link.publish = (topic, payload, _, onAcknowledged) => {
    desk.published.push({ topic, payload });
    if (onAcknowledged) waiting.push(onAcknowledged);
  };
  const catchUp = () => {
    for (const onAcknowledged of waiting.splice(0)) onAcknowledged();
    desk.batch();
  };
  return { desk, catchUp };
}

test('on a slow link configurations do not pile up: faults are journaled, and the latest follows', () => {
  const { desk, catchUp } = onSlowLink();
  for (const [k, id] of table.moduleIds.slice(0, 50).entries()) desk.batch([...fault(id), { messageId: k + 1 }]);
  expect([desk.acknowledged.length, desk.on('configuration').map(({ epoch }) => epoch)]).toEqual([50, [2, 3, 4]]);
  catchUp();
  expect(desk.on('configuration').at(-1)).toMatchObject({ epoch: 51, m: 1998 });
  expect(desk.on(`modules/${longId('m50')}/assignment`)).toMatchObject([{ role: 'failed' }]);
});

test('a flood of status requests is answered, but not with more than the memory can hold', () => {
  const { desk, catchUp } = onSlowLink();
  desk.batch(...new Array(200).fill(request('status')));
  expect(desk.on('response/status')).toHaveLength(200);
  expect(desk.on('response/status').at(-1)).toEqual({ ok: false, error: expect.stringMatching(/Ask again/) });
  expect(desk.published.reduce((sum, { payload }) => sum + payload.length, 0)).toBeLessThan(10 * 2 ** 20);
  catchUp();
  desk.batch(request('status'));
  expect(desk.on('response/status').at(-1).ok).toBe(true);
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
