/** `--retry-after`. */
import { expect, test } from 'vitest';
import { Recollection } from '../../controller/election/recollection.js';
import { estimate, replay } from '../../sim/index.js';
import { fault, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { paperTable, smallTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

const started = (settings) =>
  new MemoryHarness({ table: smallTable, retryAfterMs: 1000, liveness: { heartbeatTimeoutMs: 1000 }, ...settings })
    .open()
    .connect({ count: 1, run: 'first' })
    .listen(200);
const failed = (harness) => harness.mission.current.failed;
const alert = (verb, fingerprint) => request(verb, { module: 'm1', alert: { fingerprint, startsMs: 1 } });

/** How long the module stays out. */
function waitedMs(harness) {
  let ms = 0;
  for (; failed(harness).length > 0 && ms < 100_000; ms += 100) harness.listen(100);
  return ms;
}

function outFor(harness, body) {
  harness.batch(fault('m1', body));
  return waitedMs(harness);
}

test('the wait doubles up to 64 times, and starts again after a long spell in service', () => {
  const harness = started({ retryAfterMs: 100 });
  expect(Array.from({ length: 8 }, () => outFor(harness))).toEqual([100, 200, 400, 800, 1600, 3200, 6400, 6400]);
  expect(outFor(harness.listen(63_000))).toBe(6400);
  expect(outFor(harness.listen(64_200))).toBe(100);
  expect(harness.mission.current).toMatchObject({ cause: 'restore', module: 'm1' });
});

test("an operator's restore starts the waits again", () => {
  const harness = started();
  outFor(harness);
  harness.batch(fault('m1'));
  harness.batch(request('restore', { module: 'm1' }));
  expect(outFor(harness)).toBe(1000);
});

test('the status and the log say when it is due, and without the flag it never is', () => {
  const [harness, plain] = [started(), started({ retryAfterMs: undefined })];
  for (const one of [harness, plain]) one.batch(fault('m1'));
  const [{ since, retryAt }] = harness.controller.status().out;
  expect([Date.parse(retryAt) - Date.parse(since), harness.logged('retry-planned')]).toMatchObject([
    1000,
    [{ waitMs: 1000 }],
  ]);
  expect([failed(plain.listen(5000)), plain.controller.status().out[0].retryAt]).toEqual([['m1'], undefined]);
  plain.settings.retryAfterMs = 1000;
  expect(waitedMs(plain.restart().connect())).toBe(1100);
});

test.each([
  ["an operator's fail", [request('fail', { module: 'm1' })]],
  ["a fault and an operator's fail", [fault('m1'), request('fail', { module: 'm1' })]],
  ['a drain', [request('drain', { module: 'm1' })]],
  ['a firing alert', [alert('alert', 'a')]],
  ['a fault and a firing alert', [fault('m1'), alert('alert', 'a')]],
  [
    'a firing alert for which the list had no room',
    [
      ...Array.from({ length: 17 }, (_, k) => alert('alert', `${k}`)),
      ...Array.from({ length: 16 }, (_, k) => alert('resolve', `${k}`)),
    ],
  ],
])('it never applies to %s', (_, messages) => {
  const harness = started();
  for (const message of messages) harness.batch(message);
  expect(failed(SUCCESSIONS['a takeover'](harness.listen(3000)).listen(3000))).toEqual(['m1']);
});

test('it applies to a fault once the alert beside it is resolved', () => {
  const harness = started();
  harness.batch(fault('m1'), alert('alert', 'a'));
  harness.listen(3000).batch(alert('resolve', 'a'));
  expect(waitedMs(harness)).toBe(1000);
});

test("what another host knew to be out is retried only if that was for a module's fault", () => {
  const [other, harness, recollection] = [started({ retryAfterMs: undefined }), started(), new Recollection()];
  other.batch(fault('m1'), request('fail', { module: 'm2' }));
  recollection.recallJournal(other.mission);
  harness.controller.take({ type: 'recollection', name: 'other', outages: recollection.outages });
  expect([failed(harness.listen(100)), failed(harness.listen(3000))]).toEqual([['m1', 'm2'], ['m2']]);
});

test('a module that does not beat waits, and one that was silent too must still rejoin', () => {
  const harness = started({ liveness: { heartbeatTimeoutMs: 1000, rejoin: 'manual' } });
  const but =
    (...ids) =>
    (id) =>
      ids.includes(id) ? undefined : harness.confirming(id);
  harness.batch(fault('m1'));
  harness.listen(1500, but('m1', 'm2')).batch(fault('m2'));
  expect(failed(harness.listen(5000, but('m1', 'm2')))).toEqual(['m1', 'm2']);
  expect(harness.listen(200).controller.status()).toMatchObject({ failed: ['m2'], silent: ['m2'] });
});

test.each(Object.keys(SUCCESSIONS))('the count and the wait go on through %s', (way) => {
  const first = started();
  outFor(first);
  first.batch(fault('m1'));
  first.listen(1200).batch(fault('m2', { kind: 'transient' }));
  const harness = SUCCESSIONS[way](first);
  expect([waitedMs(harness), outFor(harness)]).toEqual([800, 4000]);
});

test(
  'its journal verifies, and an estimate counts a board that fails each try as one failure',
  sandboxed((box) => {
    const harness = started({ table: paperTable, retryAfterMs: 100 });
    for (let k = 0; k < 4; k++) outFor(harness);
    outFor(harness.listen(9000));
    const folder = harness.saveAs(box.path('state'));
    expect([replay(paperTable, folder).verified, estimate(folder).failures]).toEqual([true, 2]);
  }),
);
