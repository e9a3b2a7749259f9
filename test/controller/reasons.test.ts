/** Why a module is out, as the journal keeps it and the status shows it. */
import { expect, test } from 'vitest';
import { whyText } from '../../controller/view/module-text.js';
import { estimate } from '../../sim/index.js';
import { fault, HOUR_MS, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { serviceTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

const fails = (reason) => request('fail', { module: 'm3', reason });
const reports = (reason, more) => fault('m3', { reason, ...more });
const alert = (verb, name) => request(verb, { module: 'm3', reason: name, alert: { fingerprint: name, startsMs: 0 } });

function after(messages, settings) {
  const harness = new MemoryHarness(settings).open().connect({ count: 1, run: 'run-1' });
  for (const message of messages) harness.batch(message);
  return harness;
}

const shown = (harness) => harness.controller.status().out.map(whyText).join();
const OPERATOR = 'failed by an operator';

const CASES = [
  [[fails('fan'), fails('cable')], `${OPERATOR}: cable; ${OPERATOR}: fan`],
  [[fails(), fails('fan'), fails(), fails('fan')], `${OPERATOR}: fan`],
  [[reports('ECC'), reports('heat'), reports('ECC')], 'fault: heat; fault: ECC'],
  [[fails('fan'), reports()], `fault; ${OPERATOR}: fan`],
  [[reports('ECC'), fails('fan')], `fault: ECC; ${OPERATOR}: fan`],
  [[...'12345'].map((reason) => reports(reason)), 'fault: 5; fault: 4; fault: 3'],
  [[fails(), alert('alert', 'a'), alert('alert', 'b'), alert('resolve', 'b')], `${OPERATOR}; alert: a`],
  [[fails('fan'), request('restore', { module: 'm3' }), reports()], 'fault'],
];

test.each(CASES)('each reason is shown with its own cause, by every successor too: %#', (messages, text) => {
  expect(shown(after(messages))).toBe(text);
  for (const succeed of Object.values(SUCCESSIONS)) expect(shown(succeed(after(messages)))).toBe(text);
});

test('the reason of an alert that was taken over still ends with it', () => {
  const successor = SUCCESSIONS['a takeover'](after([alert('alert', 'a')]));
  successor.batch(alert('alert', 'b'), alert('resolve', 'a'));
  expect(shown(successor)).toBe('alert: b');
});

test('the key that version 0.2 reads has the reason for the gravest cause', () => {
  const { conditions } = after([reports('ECC'), fails('fan')])
    .on('controllers/checkpoint')
    .at(-1);
  expect(conditions).toMatchObject([{ module: 'm3', reason: 'ECC' }]);
});

test(
  'a further reason is logged once, and is no further failure or crash',
  sandboxed((box) => {
    const harness = after(
      ['ECC', 'heat', 'heat'].map((reason) => reports(reason, { kind: 'fatal' })),
      { table: serviceTable },
    );
    expect(harness.logged('fault').map(({ reason }) => reason)).toEqual(['ECC', 'heat']);
    expect([shown(harness), harness.controller.status().crashes]).toEqual(['fatal fault: heat; fatal fault: ECC', 1]);
    harness.host.pass(HOUR_MS);
    harness.batch(request('status'));
    expect(estimate(harness.saveAs(box.path('state'))).failures).toBe(1);
  }),
);
