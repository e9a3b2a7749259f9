/** `--overtime`: failures are still handled when the time has run out. */
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { estimate, replay } from '../../sim/index.js';
import { fault, HOUR_MS, MemoryHarness, request, SUCCESSIONS, topics } from '../support/memory-harness.js';
import { paper, paperTable, service } from '../support/models.js';
import { observatory } from '../support/pools.js';
import { sandboxed } from '../support/sandbox.js';

const TERM = { count: 1, run: 'first' };
const started = (settings) => new MemoryHarness({ overtime: true, ...settings }).open().connect(TERM);

function ended(harness) {
  harness.host.pass(harness.table.model.missionTime * HOUR_MS);
  harness.batch();
  return harness;
}

const goal = { ...paper, modules: 5, missionTime: 100, goal: { atLeast: 50, mustSurvive: true } };

test.each([
  ['the paper', () => paperTable, 1000],
  ['pools and phases', () => plan(observatory), 1000],
  ['a goal', () => plan(goal), 100],
])('with %s, each row runs the safest entry of the last phase, and nothing is earned', (_, tableOf, lastPhase) => {
  const harness = ended(started({ table: tableOf() }));
  const { earned } = harness.mission.current;
  for (const module of harness.table.moduleIds.slice(0, 3)) {
    const { m, pools = m, j, n, r, ...rest } = harness.on('configuration').at(-1);
    const row = harness.table.row(pools);
    const least = Math.min(...row.filter(({ from }) => from < lastPhase).map((entry) => entry.crashProbability));
    expect(row[j - 1]).toMatchObject({ n, r, crashProbability: least });
    expect(rest).toMatchObject({
      state: 'overtime',
      outcome: 'complete',
      remaining: 0,
      nextSwitch: null,
      rewardRate: 0,
      earned,
    });
    harness.host.pass(HOUR_MS);
    harness.batch(fault(module));
  }
  expect(harness.mission.current.failed).toHaveLength(3);
});

test('the end is an alarm that says so, and its approach is none', () => {
  const harness = started();
  harness.host.pass(999 * HOUR_MS);
  expect(harness.listen(200).alarms).toEqual([]);
  expect(ended(harness).controller.status().alarms).toEqual([
    { event: 'mission-over', message: expect.stringContaining('in overtime: failures are still handled') },
  ]);
  expect(harness.logged('mission-over')).toHaveLength(1);
});

test('silence, starvation, a fatal fault and requests are all handled, and the goal stays met', () => {
  const harness = ended(
    started({
      table: plan({
        ...goal,
        classes: [{ ...paper.classes[0], minClusters: 2, minClusterSize: 2 }],
        goal: { atLeast: 1, mustSurvive: true },
      }),
    }),
  );
  const stateAfter = (...messages) => harness.batch(...messages) && harness.mission.current.state;
  harness.listen(4000, (id) => (id === 'm1' ? undefined : harness.confirming(id)));
  expect(harness.mission.current).toMatchObject({ cause: 'silence', state: 'overtime', failed: ['m1'] });
  expect(stateAfter(fault('m2', { kind: 'fatal' }))).toBe('starved');
  expect([harness.alarms, harness.controller.status().goal.payoff]).toEqual([['mission-starved', 'mission-over'], 1]);
  expect(stateAfter(request('restore', { module: 'm2' }), request('set-remaining', { remaining: 5 }))).toBe('overtime');
  expect(harness.on('response/set-remaining')[0].error).toMatch(/in overtime/);
  expect(harness.logged('service-crashed')).toHaveLength(1);
  expect(stateAfter(request('new-mission'))).toBe('running');
  expect(ended(harness).mission.current.state).toBe('overtime');
});

test('a mission that was starved at its end is not completed by a module that comes back', () => {
  const harness = started();
  harness.batch(...paperTable.moduleIds.map((id) => fault(id)));
  ended(harness).batch(...paperTable.moduleIds.map((module) => request('restore', { module })));
  expect(harness.mission.current).toMatchObject({ state: 'overtime', outcome: 'starved' });
});

test.each(['a restart', 'a takeover'])('once it has begun, %s with no flag keeps it, and moves nothing', (way) => {
  const first = ended(started());
  const { clusters } = first.mission.current;
  first.settings = {};
  first.host.pass(100 * HOUR_MS);
  const harness = SUCCESSIONS[way](first);
  expect([harness.mission.current.clusters, harness.alarms]).toEqual([clusters, ['mission-over']]);
  harness.batch(fault('m1'));
  expect(harness.on('configuration').at(-1)).toMatchObject({ state: 'overtime', failed: ['m1'] });
});

test.each([
  ['a restart', 'complete'],
  ['a takeover', 'overtime'],
])('before the end, %s with no flag leads to the state %s', (way, state) => {
  const first = started();
  first.settings = {};
  expect(ended(SUCCESSIONS[way](first)).mission.current.state).toBe(state);
});

test('a restart with the flag begins it after the end, and takes out what has failed meanwhile', () => {
  const harness = ended(started({ overtime: false }));
  harness.batch(fault('m1'));
  expect(harness.mission.current).toMatchObject({ state: 'complete', failed: [] });
  harness.settings.overtime = true;
  expect(harness.restart().mission.current).toMatchObject({ state: 'overtime', cause: 'end', failed: ['m1'] });
  expect(harness.restart().mission.current.state).toBe('overtime');
});

test('a service without end has none', () => {
  expect(started({ table: plan(service) }).mission.hasOvertime).toBeUndefined();
});

test('an older ctl and an older standby are told that the mission is complete', () => {
  const harness = ended(started());
  harness.batch(
    fault('m1'),
    ...['', ',"ctl":2', ',"ctl":3'].map((more) => request('status', `{"id":"0123456789ab"${more}}`)),
  );
  expect(harness.on('response/status').map(({ status }) => status.state)).toEqual(['complete', 'complete', 'overtime']);
  const checkpoint = JSON.parse(harness.published.findLast(({ topic }) => topic === topics.checkpoint).payload);
  expect(checkpoint).toMatchObject({ state: 'complete', cause: 'end', outcome: 'complete', failed: ['m1'] });
});

test(
  'its journal verifies, and changes neither the scores of a replay nor an estimate',
  sandboxed((box) => {
    const [late, punctual] = [true, false].map((overtime) => {
      const harness = started({ overtime });
      harness.host.pass(HOUR_MS);
      harness.batch(fault('m1'));
      ended(harness);
      for (const id of overtime ? paperTable.moduleIds : []) harness.batch(fault(id));
      const folder = harness.saveAs(box.path(`${overtime}`));
      return { ...replay(paperTable, folder), estimated: estimate(folder) };
    });
    const { reward, strategies, estimated } = punctual;
    expect(late).toMatchObject({ verified: true, outcome: 'complete', reward, strategies, warnings: [] });
    expect(late.decisions.at(-1)).toMatchObject({ state: 'starved', m: 0 });
    expect(late.estimated).toMatchObject({ failures: 1, failureRate: estimated.failureRate });
    expect(late.estimated.notes).toContain('Did not count 11 events after the end.');
  }),
);
