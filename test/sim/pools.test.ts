import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { replay, simulate } from '../../sim/index.js';
import { drawScenario } from '../../sim/monte-carlo/draw.js';
import { runScenario } from '../../sim/replay/history.js';
import { paper, paperTable } from '../support/models.js';
import { poolTable, split } from '../support/pools.js';
import { sandboxed } from '../support/sandbox.js';

const MODEL = {
  missionTime: 100,
  timeUnit: 'h',
  pools: { hot: { modules: 2, failureRate: 0.001 }, cold: { modules: 2, failureRate: 0.002, dormancy: 0.5 } },
  classes: [
    { name: 'guard', runsOn: ['hot'], minClusters: 1, reward: [1], crash: [1, 0.1] },
    { name: 'work', runsOn: ['cold'], reward: [5], crash: [0.03] },
  ],
};

test(
  "a replay weighs each failure by its own pool's risk, for each strategy",
  sandboxed((box) => {
    const log = box.write('log.csv', 'remaining,module,event\n80,cold2,fault\n50,hot1,fault\n');
    const { decisions, strategies } = replay(plan(MODEL), log);
    expect(decisions.map(({ pools }) => [pools.hot, pools.cold].join())).toEqual(['2,2', '2,1', '1,1', '1,1']);
    // Of the cold pool's failures, two in three strike the module that works.
    expect(strategies.map(({ name, reward, survival }) => [name, reward, survival])).toEqual([
      ['optimal', 600, expect.closeTo(0.98 * 0.9, 12)],
      ['max-reward', 600, expect.closeTo(0.98 * 0.9, 12)],
      ['max-safety', 100, expect.closeTo(0.9, 12)],
    ]);
  }),
);

test('with wear-out, like pools fare as one pool does', () => {
  const options = { missions: 30_000, weibullShape: 2.5, failureScale: 1.5, baselines: false };
  const [pooled, plain] = [plan(split(paper)), paperTable].map((table) => simulate(table, options).strategies[0]);
  expect(Math.abs(pooled.meanReward - plain.meanReward)).toBeLessThan(
    4 * Math.hypot(pooled.standardError, plain.standardError),
  );
  expect(Math.abs(pooled.meanReward - pooled.exact.expectedReward)).toBeGreaterThan(10 * pooled.standardError);
});

test('a spare that does not wear starts its life when it is first used', () => {
  const table = plan({
    ...MODEL,
    pools: { cold: { modules: 2, failureRate: 1 / 40, dormancy: 0 } },
    classes: [{ name: 'work', minClusters: 1, reward: [1], crash: [0] }],
  });
  // Two lives of almost exactly 40 h, one after the other.
  const [{ meanReward, standardError }] = simulate(table, { missions: 2000, weibullShape: 100 }).strategies;
  expect(Math.abs(meanReward - 80)).toBeLessThan(4 * standardError);
});

test("with no failures, a simulated mission earns what the controller's core does", () => {
  const options = { failureScale: 0, missions: 2, baselines: false };
  const { reward } = runScenario(poolTable, drawScenario(poolTable, options)).history;
  expect(simulate(poolTable, options).strategies[0]).toMatchObject({
    meanReward: expect.closeTo(reward, 6),
    survival: 1,
  });
});

test("a pool that is hardly ever repaired does not make a service's simulation endless", () => {
  const { missionTime, ...model } = { ...MODEL, repairRate: 0.1, continuous: { restartTime: 1 } };
  const timeWith = (hot) =>
    simulate(plan({ ...model, pools: { ...model.pools, hot: { modules: 2, ...hot } } }), { missions: 2 }).time;
  expect(timeWith({ failureRate: 0, repairRate: 1e-8 })).toBe(timeWith({ failureRate: 0 }));
  expect(() => timeWith({ failureRate: 1e-12, repairRate: 1e-12 })).toThrow(/a stretch of service would see more than/);
});
