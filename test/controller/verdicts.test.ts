import { expect, test } from 'vitest';
import { livenessSettings } from '../../controller/detector/settings.js';
import { Verdicts } from '../../controller/detector/verdicts.js';
import { learn, startingHealth } from '../../controller/mission/health.js';
import { idsUpTo } from '../support/models.js';

const ALL = idsUpTo(6);

/** A timeout of 1000, with a probe and a round of heartbeats every 100. */
function bench(settings = {}) {
  const health = startingHealth();
  const verdicts = new Verdicts(health, livenessSettings({ heartbeatTimeoutMs: 1000, ...settings }), false);
  for (const id of ALL) verdicts.track(id, 0);
  let now = 0;
  const pass = (durationMs, beating, isHearing = true) => {
    const found = [];
    for (const end = now + durationMs; now < end; now += 100) {
      for (const id of beating) verdicts.weigh({ type: 'heartbeat', module: id }, now);
      for (const finding of isHearing ? verdicts.weigh({ type: 'probe' }, now) : []) {
        if (finding.module) learn(health, finding);
        found.push(`${now} ${finding.type} ${finding.module ?? finding.why ?? finding.modules}`);
      }
    }
    return found;
  };
  return { verdicts, pass };
}

const withoutSuspects = (found) => found.filter((line) => !line.includes('suspect'));

test('a module is suspect at half a timeout, failed at a whole one, and back after the hold-down', () => {
  const { pass } = bench();
  expect(pass(1500, ALL.slice(1))).toEqual(['500 suspect m1', '1000 silence m1']);
  expect(pass(3000, ALL)).toEqual(['3500 rejoin m1']);
});

test('each flap doubles the hold-down, and a long good spell is forgiven', () => {
  const { pass } = bench();
  const waits = [20_000, 20_000, 200_000, 20_000].map((goodSpell) => {
    const [failed] = withoutSuspects(pass(1000 + 100, ALL.slice(1)));
    return Math.floor((Number.parseInt(pass(goodSpell, ALL)[0], 10) - Number.parseInt(failed, 10)) / 1000);
  });
  expect(waits).toEqual([2, 4, 8, 2]);
});

test('beats that are not steady, or manual rejoining, keep a module out', () => {
  const { pass } = bench();
  pass(1500, ALL.slice(1));
  for (let round = 0; round < 5; round++) expect([...pass(1500, ALL), ...pass(1100, ALL.slice(1))]).toEqual([]);
  const manual = bench({ rejoin: 'manual' });
  manual.pass(1500, ALL.slice(1));
  expect(manual.pass(60_000, ALL)).toEqual([]);
});

test('silence does not count while probes are not coming back, and starts afresh afterwards', () => {
  const { pass } = bench();
  pass(900, ALL.slice(1));
  expect(pass(50_000, [], false)).toEqual([]);
  expect(withoutSuspects(pass(2000, ALL.slice(1)))).toEqual(['52000 silence m1']);
});

test('a silent majority is held for ten timeouts', () => {
  const found = withoutSuspects(bench().pass(12_000, ['m5', 'm6']));
  expect(found).toEqual([
    '1000 hold m1,m2,m3,m4',
    '11000 hold-over expired',
    ...idsUpTo(4).map((id) => `11000 silence ${id}`),
  ]);
});

test('half is no majority', () => {
  expect(withoutSuspects(bench().pass(1100, ALL.slice(3)))).toEqual(idsUpTo(3).map((id) => `1000 silence ${id}`));
});

test('a release lets the verdicts through', () => {
  const { pass, verdicts } = bench();
  pass(2000, []);
  expect(verdicts.weigh({ type: 'release' }, 2000)).toEqual([{ type: 'hold-over', why: 'released' }]);
  expect(pass(100, [])).toEqual(ALL.map((id) => `2000 silence ${id}`));
});

test('when the held return one by one, only the one that never does is failed', () => {
  const { pass } = bench();
  pass(3000, []);
  const found = [1, 2, 3, 4, 5].flatMap((back) => pass(1500, ALL.slice(0, back)));
  expect(withoutSuspects([...found, ...pass(1000, ALL.slice(0, 5))])).toEqual([
    '6000 hold-over returned',
    '11000 silence m6',
  ]);
});
