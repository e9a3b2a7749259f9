/** An assignment that the broker has lost is sent again. */
import { expect, test } from 'vitest';
import { fault, MemoryHarness } from '../support/memory-harness.js';

/** It has 5 s to confirm. */
const running = (options) => new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 }, ...options }).open().connect();

/** The whole seconds from now at which the module is sent an assignment. */
function sendingTimes(harness, module, seconds, beatOf) {
  const times = [];
  for (let second = 1; second <= seconds; second++) {
    const before = harness.on(`modules/${module}/assignment`).length;
    harness.listen(1000, (id) => (id === module ? beatOf() : harness.confirming(id)));
    for (const _ of harness.on(`modules/${module}/assignment`).slice(before)) times.push(second);
  }
  return times;
}

test('to a module that stays behind, ever more seldom, and unchanged', () => {
  const harness = running();
  expect(sendingTimes(harness, 'm1', 180, () => ({ instance: 'a' }))).toEqual([2, 6, 12, 26, 52, 106, 166]);
  expect(new Set(harness.on('modules/m1/assignment').map(JSON.stringify)).size).toBe(1);
});

test('to a module that is out, and has not stood down', () => {
  const harness = running().listen(500);
  harness.batch(fault('m1'));
  expect(sendingTimes(harness, 'm1', 6, () => ({ epoch: 1 }))).toEqual([2, 6]);
});

test('soon again after a new assignment, however long the module has been behind', () => {
  const harness = running().listen(500);
  sendingTimes(harness, 'm1', 60, () => ({ instance: 'a' }));
  harness.batch(fault('m2'), fault('m3'));
  expect(harness.on('modules/m1/assignment').at(-1).epoch).toBe(2);
  expect(sendingTimes(harness, 'm1', 3, () => ({ instance: 'a' }))).toEqual([2]);
});

test.each([
  ['confirms', () => ({ epoch: 1 })],
  ['never confirms', () => ''],
])('but not to a module that %s', (_, beatOf) => {
  expect(sendingTimes(running(), 'm1', 30, beatOf)).toEqual([]);
});

test('in time to keep a healthy module in under --unconfirmed fail', () => {
  const harness = running({ unconfirmed: 'fail' });
  const hasCome = () => harness.on('modules/m1/assignment').length > 1;
  sendingTimes(harness, 'm1', 20, () => ({ instance: 'a', epoch: hasCome() ? 1 : undefined }));
  expect(harness.mission.current.failed).toEqual([]);
});
