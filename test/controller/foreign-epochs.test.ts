/** A controller goes past any epoch that a module has had from another. */
import { expect, test } from 'vitest';
import { fault, MemoryHarness } from '../support/memory-harness.js';

const AGENT = { instance: '0123456789ab', leaseMs: 0 };
const RELEASED_AGENT = { instance: '0123456789ab' };

/** At epoch 2, in which m1 has kept its assignment of epoch 1. It has 5 s to confirm. */
function running(surroundings, options) {
  const harness = new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 }, ...options }).open();
  harness.controller.connected(harness.link, { count: 1, run: 'run-1' }, surroundings);
  harness.batch(fault('m12'));
  expect(harness.confirming('m1')).toEqual({ epoch: 1 });
  return harness;
}

const epochAfter = (harness, ms, beat) =>
  harness.listen(ms, (id) => (id === 'm1' ? beat : harness.confirming(id))).mission.current.epoch;

test.each([
  ['a later epoch of this mission', { mission: 'test', epoch: 1003 }, 2003, 2003],
  ['an epoch that an agent was never given', { ...AGENT, mission: 'test', epoch: 2 }, 1002, 1002],
  ['the epoch of the configuration, as firmware may', { mission: 'test', epoch: 2 }, 2, 2],
  ['what a fenced agent ignores', { ...AGENT, fenced: true, ignores: { mission: 'test', epoch: 1002 } }, 2002, 2002],
  ['an old save that an agent ignores', { ...AGENT, ignores: { mission: 'test', epoch: 0 } }, 2, 2],
  ['a later epoch of another mission', { mission: 'other', epoch: 1003 }, 2, 2],
  ['a later epoch and no mission, once it is overdue', { epoch: 1003 }, 2, 2003],
  ['the time of day', { mission: 'test', epoch: 1_935_619_203_400 }, 2, 2],
])('a heartbeat that names %s', (_, beat, soon, later) => {
  const harness = running();
  expect([epochAfter(harness, 200, beat), epochAfter(harness, 5500, beat)]).toEqual([soon, later]);
  expect([harness.on('modules/m1/assignment').at(-1).epoch, harness.restart().mission.current.epoch]).toEqual([
    later === 2 ? 1 : later,
    later,
  ]);
});

test.each([
  [true, 101_002],
  [false, 2],
])(
  'a fenced agent of version 0.2 names nothing; if the broker was blank (%s), that is passed once',
  (isBlank, epoch) => {
    const harness = running({ isBrokerBlank: isBlank });
    expect(epochAfter(harness, 20_000, { ...RELEASED_AGENT, fenced: true })).toBe(epoch);
  },
);

test('a module is not failed for the confirmation that it could not give', () => {
  const harness = running({}, { unconfirmed: 'fail' });
  expect([epochAfter(harness, 7000, { epoch: 1003 }), harness.mission.current.failed]).toEqual([2003, ['m12']]);
});

test('firmware that counts up in that key makes few new assignments', () => {
  const harness = running();
  for (let k = 1; k <= 600; k++) epochAfter(harness, 100, { mission: 'test', epoch: 10_000 * k });
  expect(harness.logged('epoch-passed')).toHaveLength(6);
});
