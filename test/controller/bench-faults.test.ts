/** Fatal faults of a module that an operator has taken out. */
import { expect, test } from 'vitest';
import { replay } from '../../sim/index.js';
import { fault, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { paperTable, serviceTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

const [FAIL, RESTORE] = ['fail', 'restore'].map((verb) => request(verb, { module: 'm3' }));
const FATAL = fault('m3', { kind: 'fatal', id: 'x', reason: 'probe slipped' });
const ALERT = request('alert', { module: 'm3', kind: 'fatal', alert: { fingerprint: 'a', startsMs: 0 } });
const beat = (body) => ['modules/m3/heartbeat', body];

function after(messages, settings) {
  const harness = new MemoryHarness(settings).open().connect({ count: 1, run: 'run-1' });
  for (const message of messages) harness.batch(message);
  return harness;
}

test.each([
  ['has confirmed that it is out', [FAIL, beat({ epoch: 1 }), beat({ epoch: 2 }), FATAL], 'running'],
  ['is not heard', [beat({ epoch: 1 }), FAIL, FATAL], 'running'],
  ['has restarted on the bench', [FAIL, beat({ epoch: 2 }), beat({ instance: 'new' }), FATAL], 'running'],
  ['was faulty too', [fault('m3'), FAIL, FATAL], 'running'],
  ['has it from an alert', [FAIL, ALERT, RESTORE, ALERT], 'running'],
  ['repeats it after a restore', [FAIL, FATAL, RESTORE, FATAL], 'running'],
  ['goes on in its old role', [FAIL, beat({ epoch: 1 }), FATAL], 'crashed'],
  ['is back at work', [FAIL, RESTORE, FATAL], 'crashed'],
  ['is out only for the same failure', [fault('m3', { id: 'x' }), FATAL], 'crashed'],
])('a fatal fault of a module that %s', (_, messages, state) => {
  expect(after(messages).mission.current.state).toBe(state);
});

test('it is fatal in the batch of the request, before the module can have been told', () => {
  const harness = after([]);
  harness.batch(FAIL, FATAL);
  expect(harness.mission.current.state).toBe('crashed');
});

test.each(Object.keys(SUCCESSIONS))('after %s it is logged and shown as a fault, and counts as no crash', (name) => {
  const harness = SUCCESSIONS[name](after([FAIL], { table: serviceTable }));
  harness.batch(FATAL);
  expect(harness.controller.status()).toMatchObject({ crashes: 0, out: [{ why: 'fault', reason: 'probe slipped' }] });
  expect(harness.logged('crash-ignored')).toMatchObject([{ module: 'm3' }]);
});

test(
  'the journal replays with no crash',
  sandboxed((box) => {
    const { decisions } = replay(paperTable, after([FAIL, FATAL]).saveAs(box.path('state')), { baselines: false });
    expect(decisions.map(({ state }) => state)).not.toContain('crashed');
  }),
);
