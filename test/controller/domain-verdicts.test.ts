/** The failure detector, the alarm and the status with failure domains. */
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { housings, housingTable, inHousing } from '../support/domains.js';
import { fault, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';

const [A, B] = [inHousing('a'), inHousing('b')];

function started(table = housingTable) {
  const harness = new MemoryHarness({ table, liveness: { heartbeatTimeoutMs: 1000 } });
  return harness.open().connect({ count: 1, run: 'first' }).listen(500);
}

const without = (harness, ms, silent) =>
  harness.listen(ms, (id) => (silent.includes(id) ? undefined : harness.confirming(id)));
const verdictsIn = (harness) =>
  harness.logged('decision').flatMap(({ cause, modules }) => (cause === 'silence' ? [modules] : []));

test('modules of one domain that fall silent one after another go out in one decision', () => {
  const harness = started();
  for (let count = 1; count <= A.length; count++) without(harness, 100, A.slice(0, count));
  without(harness, 1500, A);
  expect([verdictsIn(harness), harness.alarms]).toEqual([[A], ['domain-lost a']]);
  expect(harness.logged('domain-lost')).toMatchObject([{ domains: ['a'] }]);
});

test('a verdict waits only for suspects of its own domain, and for at most half a timeout', () => {
  const msUntilOut = (others) => {
    const harness = started();
    for (let ms = 100; ; ms += 100) {
      without(harness, 100, ['a1', ...others.filter((_, k) => ms > 400 * (k + 1))]);
      if (harness.mission.current.failed.includes('a1')) return ms;
    }
  };
  expect([[], ['b1'], ['a2'], ['a2', 'a3', 'a4']].map(msUntilOut)).toEqual([1000, 1000, 1400, 1500]);
});

test('two domains that are lost together go out together', () => {
  const harness = started(plan({ ...housings, domains: { a: 'a[1-3]', c: 'a[4-5]', b: 'b[1-5]' } }));
  without(harness, 300, A.slice(0, 3));
  without(harness, 1500, A);
  expect([verdictsIn(harness), harness.alarms]).toEqual([[A], ['domain-lost a, c']]);
});

test.each([
  ['one housing that is most of what is left', housings, A, 'domain-lost a'],
  ['the same with no domains', { ...housings, domains: undefined }, A, 'mass-silence'],
  ['a housing and a part of another', housings, [...A, 'b1'], 'mass-silence'],
  ['most of each housing', housings, [...A.slice(1), ...B.slice(1)], 'mass-silence'],
  ['every module', housings, [...A, ...B], 'mass-silence'],
  ['a housing and one module that is in no domain', { ...housings, domains: { a: A } }, [...A, 'b1'], 'domain-lost a'],
  [
    'most of the modules that are in no domain',
    { ...housings, domains: { b: 'b[1-2]' } },
    [...A, 'b3'],
    'mass-silence',
  ],
])('with one spare dead, silence of %s', (_, model, silent, alarm) => {
  const harness = started(plan(model));
  harness.batch(fault('b5'));
  expect(without(harness, 1200, silent).alarms).toEqual([alarm]);
  expect(verdictsIn(harness).flat()).toEqual(alarm === 'mass-silence' ? [] : silent);
});

test('a hold ends once the silence is confined to a domain, whose modules then have time to straggle back', () => {
  const harness = started();
  harness.batch(fault('b5'));
  without(harness, 2000, [...A, ...B]);
  without(harness, 1500, A);
  expect([harness.logged('mass-silence-over')[0].why, verdictsIn(harness)]).toEqual(['confined', []]);
  expect(verdictsIn(without(harness, 1000, A))).toEqual([A]);
});

test.each(Object.keys(SUCCESSIONS))('a lost domain stays lost through %s, and spread comes back with it', (way) => {
  const first = without(started(), 1200, A);
  const { clusters } = first.mission.current;
  const harness = without(SUCCESSIONS[way](first), 1200, A);
  expect(harness.controller.status()).toMatchObject({
    silent: A,
    domains: [
      { name: 'a', healthy: 0, total: 5 },
      { name: 'b', healthy: 5, total: 5 },
    ],
    exposed: clusters.map((cluster) => ({ ...cluster, domain: 'b' })),
  });
  expect(harness.alarms).toEqual(['domain-lost a']);
  harness.listen(2500);
  expect([harness.alarms, harness.controller.status().exposed]).toEqual([[], []]);
  expect(harness.logged('alarm-over').at(-1).alarm).toBe('domain-lost');
});

test.each(Object.keys(SUCCESSIONS))('a domain that is lost just before %s still gets one verdict', (way) => {
  const first = started();
  first.batch(fault('b5'));
  const harness = without(SUCCESSIONS[way](without(first, 700, A)), 3000, A);
  expect([verdictsIn(harness), harness.logged('mass-silence')]).toEqual([[A], []]);
});

test('a domain whose modules are all reported faulty is lost too, and one that was only just added is not', () => {
  const harness = started();
  harness.batch(...A.map((module) => request('fail', { module })));
  harness.reload(plan({ ...housings, modules: [...A, ...B, 'c1'], domains: { a: A, b: B, c: 'c1' } }));
  harness.batch();
  expect([harness.alarms, harness.logged('domain-lost').length]).toEqual([['domain-lost a'], 1]);
});

test('a reload may add, change and remove domains, and a restart keeps the placement', () => {
  const harness = started(plan({ ...housings, domains: undefined }));
  const reloaded = (domains) => {
    harness.reload(plan({ ...housings, domains }));
    harness.batch();
    return harness.mission.current.clusters;
  };
  const mixes = (clusters, ids) =>
    clusters.every(({ modules }) => new Set(modules.map((id) => ids.includes(id))).size === 2);
  expect([mixes(harness.mission.current.clusters, A), harness.controller.status().exposed]).toEqual([false, undefined]);
  expect(mixes(reloaded(housings.domains), A)).toBe(true);
  const [odd, even] = [1, 0].map((rest) => housings.modules.filter((id) => id[1] % 2 === rest));
  const clusters = reloaded({ odd, even });
  expect(mixes(clusters, odd)).toBe(true);
  expect(harness.restart().connect().mission.current.clusters).toEqual(clusters);
  expect([verdictsIn(without(harness, 2500, odd)), harness.alarms]).toEqual([[odd], ['domain-lost odd']]);
  const { clusters: last } = harness.mission.current;
  expect([reloaded(undefined), harness.alarms]).toEqual([last, []]);
});
