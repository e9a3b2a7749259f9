/** Alerts before the failure detector, as `regroup webhook` sends them. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkpointText } from '../../controller/protocol/peer-messages.js';
import { estimate, replay } from '../../sim/index.js';
import { FINITE } from '../../tables/table/horizon.js';
import { check } from '../support/check.js';
import { fault, HOUR_MS, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { goalTable, idsUpTo, paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

const TERM = { count: 1, run: 'run-1' };
const fires = (fingerprint, startsMs = 0, more = {}) =>
  request('alert', { module: 'm3', reason: fingerprint, alert: { fingerprint, startsMs }, ...more });
const resolves = (fingerprint, startsMs = 0, endsMs = startsMs + 1) =>
  request('resolve', { module: 'm3', alert: { fingerprint, startsMs, endsMs } });
const [FAIL, RESTORE] = ['fail', 'restore'].map((verb) => request(verb, { module: 'm3', reason: 'fan' }));

const running = (settings) =>
  new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 }, ...settings }).open().connect(TERM);
const outage = (harness) =>
  harness.controller.status().out.map(({ why, reason }) => `${why} ${reason ?? ''}`.trim())[0] ?? 'in';

/** Why m3 is out after each message. */
const after = (...messages) => {
  const harness = running();
  return messages.map((message) => harness.batch(message) && outage(harness));
};

test('an alert that is notified three times is one fault, and its resolution one restore', () => {
  const harness = running();
  for (const message of [fires('a'), fires('a'), fires('a'), resolves('a'), resolves('a')]) harness.batch(message);
  expect(harness.on('configuration').map(({ cause, m }) => `${cause} ${m}`)).toEqual([
    'start 12',
    'fault 11',
    'restore 12',
  ]);
  expect([harness.logged('fault').length, harness.on('response/resolve')[0].outcome, harness.alarms]).toEqual([
    1,
    'm3 is in.',
    [],
  ]);
});

test.each([
  ['a fault before it', [fault('m3', { reason: 'ECC' }), fires('a'), resolves('a')], 'fault ECC'],
  ['a fault after it', [fires('a'), fault('m3', { reason: 'ECC' }), resolves('a')], 'fault ECC'],
  ['an operator', [FAIL, fires('a'), resolves('a')], 'operator fan'],
  ['another alert', [fires('a'), fires('b'), resolves('a')], 'alert b'],
  ['its own later firing', [fires('a', 0), fires('a', 50), resolves('a', 0, 10)], 'alert a'],
  ['a crash', [fires('a', 0, { kind: 'fatal' }), resolves('a')], 'crash a'],
])('%s keeps the module out', (_, messages, why) => expect(after(...messages).at(-1)).toBe(why));

test.each([
  ['Prometheus has restarted', [fires('a', 0), fires('a', 50), resolves('a', 50)]],
  ['it fired again between notifications', [fires('a', 0), resolves('a', 50)]],
  ['an earlier start was merged in', [fires('a', 50), resolves('a', 0, 90)]],
])('an alert whose start has changed ends all the same: %s', (_, messages) =>
  expect(after(...messages).slice(-2)).toEqual(['alert a', 'in']),
);

/** m3 has been out for an alert, and is back. */
function resolvedOnce(messages = [fires('a'), resolves('a')]) {
  const harness = running().listen(300);
  for (const message of messages) harness.batch(message);
  return harness;
}

test('a late replica, which fires 5 s after the resolution and resolves 15 s later, is an alarm and moves nothing', () => {
  const harness = resolvedOnce().listen(5000);
  harness.batch(fires('a'));
  expect([harness.alarms, harness.logged('alert-refiring').length]).toEqual([['alert-refiring m3'], 1]);
  harness.listen(15_000).batch(resolves('a'));
  expect([harness.alarms, harness.listen(31_000).mission.current.epoch]).toEqual([[], 3]);
});

test.each([
  ['its resolution', [fires('a'), resolves('a')]],
  ['a resolution that came first', [resolves('a')]],
  ['a resolution under another start', [fires('a', 0), fires('a', 50), resolves('a', 50)]],
])('an alert that goes on firing after %s takes the module out again, until it ends', (_, messages) => {
  const harness = resolvedOnce(messages);
  for (let round = 1; round <= 2; round++) {
    harness.batch(fires('a'));
    harness.listen(29_000).batch(fires('a'));
    expect([outage(harness), outage(harness.listen(1100)), harness.alarms]).toEqual(['in', 'alert a', []]);
    harness.batch(resolves('a'));
    expect(outage(harness)).toBe('in');
  }
});

test('a firing counts at once if no replica could be so late, or if the module is out anyway', () => {
  const harness = resolvedOnce().listen(60_000);
  harness.batch(fires('a'));
  expect([outage(harness), after(fires('a'), resolves('a'), fires('b'), fires('a'), resolves('b')).at(-1)]).toEqual([
    'alert a',
    'alert a',
  ]);
});

test('of two alerts that fire again, the one that is not resolved counts', () => {
  const harness = resolvedOnce([fires('a'), fires('b'), resolves('a'), resolves('b'), fires('a'), fires('b')]);
  harness.batch(resolves('b'));
  expect(outage(harness.listen(30_100))).toBe('alert a');
});

test.each(Object.keys(SUCCESSIONS))('the wait for a second resolution goes on after %s', (name) => {
  const harness = SUCCESSIONS[name](resolvedOnce([fires('a'), resolves('a'), fires('a')]));
  expect(harness.listen(29_000).alarms).toEqual(['alert-refiring m3']);
  expect(outage(harness.listen(1500))).toMatch(/^alert an alert has fired again/);
  // An operator's word outlasts the second round as it does the first.
  harness.batch(RESTORE, fires('a'));
  expect([outage(harness), harness.alarms]).toEqual(['in', []]);
});

test('a time in which no resolution could be delivered is not counted', () => {
  const harness = resolvedOnce([fires('a'), resolves('a'), fires('a')]);
  harness.host.pass(120_000);
  expect(outage(harness.listen(20_000))).toBe('in');
});

test('an alert that fires again between two missions counts in the next', () => {
  const harness = resolvedOnce();
  harness.host.pass(1001 * HOUR_MS);
  harness.listen(200).batch(fires('a'));
  harness.listen(30_100).batch(request('new-mission'));
  expect(harness.mission.current).toMatchObject({ epoch: 1, failed: ['m3'] });
});

test("an operator's restore outlasts an alert that goes on, whatever its text, and raises nothing", () => {
  const harness = running();
  harness.batch(fires('a'), RESTORE);
  for (const reason of ['81 °C', '84 °C']) harness.listen(1500).batch(fires('a', 0, { reason }));
  expect([outage(harness), harness.alarms, harness.logged('fault-ignored').length]).toEqual(['in', [], 2]);
});

test('a module that died behind its alert is silent when that ends, and rejoins when it beats', () => {
  const harness = running().listen(300);
  harness.batch(fires('a'));
  harness.listen(1500, (id) => (id === 'm3' ? undefined : harness.confirming(id))).batch(resolves('a'));
  expect([outage(harness), harness.mission.current.epoch, harness.on('modules/m3/assignment').at(-1).why]).toEqual([
    'silence',
    2,
    'silent',
  ]);
  expect(outage(harness.listen(2500))).toBe('in');
});

test('a fault that cannot be read is still an alarm when the alert has put the module back', () => {
  const harness = running();
  harness.batch(fires('a'), fault('m3', 'broken'), resolves('a'));
  expect([outage(harness), harness.alarms]).toEqual(['in', ['fault-unreadable m3']]);
});

test('a transient alert is counted once, and an unknown module is answered with a warning', () => {
  const harness = running();
  harness.batch(
    fires('a', 0, { kind: 'transient' }),
    fires('a', 0, { kind: 'transient' }),
    fires('b', 0, { module: 'x' }),
  );
  expect(harness.controller.status()).toMatchObject({ epoch: 1, transients: 1 });
  expect(harness.on('response/alert').at(-1)).toEqual({ ok: true, warning: 'The table has no module "x".' });
});

test('what fires and resolves between two missions counts in the next', () => {
  const harness = running();
  harness.batch(fires('a'));
  harness.host.pass(1001 * HOUR_MS);
  harness.batch(resolves('a'), fires('b', 0, { module: 'm4' }));
  harness.restart().connect().batch(request('new-mission'));
  expect(harness.mission.current).toMatchObject({ epoch: 1, failed: ['m4'] });
});

test('a module with more alerts than are kept, in the mission or in a checkpoint, waits for an operator', () => {
  const names = idsUpTo(17);
  expect(after(...names.map((name) => fires(name)), ...names.map((name) => resolves(name))).at(-1)).toMatch(/^fault/);
  const alerts = names.slice(1).map((name) => [name.padEnd(16, '0'), Date.UTC(2031, 4)]);
  const conditions = idsUpTo(2048).map((module) => ({ module, out: ['alert'], alerts }));
  const text = checkpointText({
    horizon: FINITE,
    remaining: 1,
    conditions,
    news: { faultIds: [], handled: [], refusals: [] },
  });
  const kept = JSON.parse(text).conditions.map(({ out, alerts }) => `${out} ${alerts?.length}`);
  expect([text.length < 256 * 1024, [...new Set(kept)]]).toEqual([true, ['alert 16', 'alert,fault undefined']]);
});

test('through restarts, takeovers and new missions, a module is out just while it has a cause', () => {
  const verbs = ['fire', 'fire', 'resolve', 'resolve', 'fail', 'restore', 'restart', 'takeover', 'new-mission'];
  check(120, fc.array(fc.tuple(fc.constantFrom(...verbs), fc.constantFrom(...'abcd')), { size: 'medium' }), (steps) => {
    const settings = { policy: { workBetweenSnapshots: 4 } };
    let harness = running(settings);
    // No time passes, so an alert that fires again counts only if the module is out.
    const [open, counted, resolved] = [new Set(), new Set(), new Set()];
    for (const [k, [verb, name]] of steps.slice(0, 24).entries()) {
      const term = { count: k + 2, run: 'next' };
      if (verb === 'restart') harness.restart().connect(term);
      else if (verb === 'takeover') harness = new MemoryHarness(settings).succeed(harness).connect(term);
      else if (verb === 'new-mission') harness.batch(request(verb, { force: true }));
      else harness.batch({ fire: fires(name), resolve: resolves(name), fail: FAIL, restore: RESTORE }[verb]);
      if (verb === 'fail') open.add('operator');
      if (verb === 'restore') open.clear();
      if (verb === 'fire' && !counted.has(name) && (!resolved.has(name) || open.size > 0))
        for (const names of [open, counted]) names.add(name);
      if (verb === 'resolve') for (const names of [open, counted]) names.delete(name);
      if (verb === 'resolve') resolved.add(name);
      expect(harness.mission.current.failed).toEqual(open.size > 0 ? ['m3'] : []);
    }
  });
});

test(
  'the journal replays, with its own table or another, and estimate counts one failure and one repair',
  sandboxed((box) => {
    const harness = running({ liveness: { heartbeatTimeoutMs: 24 * HOUR_MS } });
    for (const message of [resolves('x'), fires('a'), fires('b'), resolves('a'), resolves('b'), resolves('y')]) {
      harness.host.pass(HOUR_MS);
      harness.batch(message);
    }
    const folder = harness.saveAs(box.path('state'));
    for (const table of [paperTable, goalTable]) {
      const { decisions } = replay(table, folder, { baselines: false });
      expect(decisions.flatMap(({ cause, module, remaining }) => (module ? `${cause} ${remaining}` : []))).toEqual([
        'fault 998',
        'restore 995',
      ]);
    }
    expect(estimate(folder)).toMatchObject({ failures: 1, repairs: 1 });
  }),
);
