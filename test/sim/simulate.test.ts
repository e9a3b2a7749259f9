import { expect, test } from 'vitest';
import { comparisonOf } from '../../planner/baselines/comparison.js';
import { runnerOf } from '../../planner/baselines/runner.js';
import { plan } from '../../planner/index.js';
import { simulate } from '../../sim/index.js';
import { drawScenario } from '../../sim/monte-carlo/draw.js';
import { runScenario } from '../../sim/replay/history.js';
import { IS_THOROUGH } from '../support/check.js';
import { goalTable, paper, paperTable, service, vectorModel, vectorNames } from '../support/models.js';

const missions = IS_THOROUGH ? 1e6 : 1e5;

test.each(vectorNames)('missions of %s land within four standard errors of the exact figures', (name) => {
  const { strategies, notes } = simulate(plan(vectorModel(name)), { missions });
  for (const { meanReward, standardError, survival, exact } of strategies) {
    expect(Math.abs(meanReward - exact.expectedReward)).toBeLessThanOrEqual(4 * standardError);
    expect(Math.abs(survival - exact.survival)).toBeLessThanOrEqual(
      4 * Math.sqrt((exact.survival * (1 - exact.survival)) / missions),
    );
  }
  const hasOnFailure = strategies.some((strategy) => strategy.name === 'on-failure');
  expect([hasOnFailure, /Left out on-failure/.test(notes.join())]).toEqual(
    ['phases', 'repair'].includes(name) ? [false, true] : [true, false],
  );
});

test("the baselines of the paper's example are the reference values", () => {
  expect(simulate(paperTable, { missions: 2 }).strategies).toMatchObject([
    { name: 'optimal', exact: { expectedReward: expect.closeTo(2999.85919, 5) } },
    { name: 'on-failure', exact: { expectedReward: expect.closeTo(2960.43, 2) } },
    { name: 'max-reward', exact: { expectedReward: expect.closeTo(2613.367, 3) } },
    {
      name: 'max-safety',
      exact: { expectedReward: expect.closeTo(2123.847, 3), survival: expect.closeTo(0.749377, 6) },
    },
  ]);
});

test.each([...vectorNames, 'a goal'])(
  "the fast simulator and the controller's core agree decision for decision on %s",
  (name) => {
    const table = name === 'a goal' ? goalTable : plan(vectorModel(name));
    const [contender] = comparisonOf(table, { baselines: false }).contenders;
    for (let seed = 0; seed < 100; seed++) {
      const { decisions, reward } = runScenario(table, drawScenario(table, { seed })).history;
      const runner = runnerOf(contender);
      for (const { cause, m, j, remaining, until, earned, crashProbability, state } of decisions) {
        if (cause !== 'switch-time') runner.enter(m, remaining);
        expect(runner.reward).toBeCloseTo(earned, 6);
        runner.runTo((remaining + until) / 2);
        expect(runner.j).toBe(j);
        if (state === 'running') expect(runner.crashProbability).toBeCloseTo(crashProbability, 12);
        runner.runTo(until);
      }
      expect(runner.reward / reward).toBeCloseTo(1, 10);
    }
  },
);

test('a seed fixes the result', () => {
  const run = (seed) => simulate(paperTable, { missions: 1000, seed }).strategies;
  expect(run(5)).toEqual(run(5));
  expect(run(5)).not.toEqual(run(2 ** 32 + 5));
});

test('a scaled failure rate is that of a scaled model', () => {
  const scaled = simulate(paperTable, { missions: 2e5, failureScale: 3 }).strategies[2];
  const { exact } = simulate(plan({ ...paper, failureRate: 0.0015 }), { missions: 2 }).strategies[2];
  expect(Math.abs(scaled.meanReward - exact.expectedReward)).toBeLessThan(4 * scaled.standardError);
});

test('Weibull lifetimes follow their distribution', () => {
  const model = {
    modules: 3,
    missionTime: 1,
    timeUnit: 'h',
    failureRate: 0.5,
    classes: [{ name: 'a', reward: [1], crash: [0] }],
  };
  const [{ survival, survivalStandardError }] = simulate(plan(model), { missions: 2e5, weibullShape: 2 }).strategies;
  // With shape 2 and mean 1 / λ, a module is dead by t with probability 1 − exp(−π (λt)² / 4).
  expect(Math.abs(survival - (1 - (1 - Math.exp(-Math.PI / 16)) ** 3))).toBeLessThan(4 * survivalStandardError);
});

const starving = { ...service, failureRate: 0.03, classes: [{ ...service.classes[0], minClusters: 3 }] };

test.each([
  ...['paper', 'cheap-crash', 'dear-crash'].map((name) => [`endless-${name}`, vectorModel(`planning/endless-${name}`)]),
  ['a service that is often short of modules', starving],
  [
    'a service of 400 modules',
    { ...service, modules: 400, classes: [{ name: 'a', reward: { formula: 'linear' }, crash: [0.5, 0.05] }] },
  ],
])('%s is simulated as it was planned, within errors that are neither too wide nor too narrow', (_, model) => {
  const table = plan(model);
  const runs = Array.from({ length: 40 }, (_, seed) => simulate(table, { seed, missions: IS_THOROUGH ? 20_000 : 500 }));
  for (const [key, error] of [
    ['averageReward', 'standardError'],
    ['availability', 'availabilityStandardError'],
  ]) {
    const scores = runs.map(({ strategies: [own] }) => (own[key] - table.summary[key]) / own[error]);
    expect(Math.abs(scores.reduce((sum, score) => sum + score) / Math.sqrt(runs.length))).toBeLessThan(3.5);
    expect(Math.abs(Math.hypot(...scores) / Math.sqrt(runs.length) - 1)).toBeLessThan(0.4);
  }
  const [{ strategies, averageReward }] = runs;
  expect([averageReward, ...strategies.map(({ name }) => name)]).toEqual([
    strategies[0].averageReward,
    'optimal',
    'max-reward',
    'max-safety',
  ]);
  for (const other of strategies) {
    expect(other.exact.averageReward).toBeLessThanOrEqual(table.summary.averageReward);
    expect(Math.abs(other.averageReward - other.exact.averageReward)).toBeLessThanOrEqual(5 * other.standardError);
  }
});

test('in the long run a service cares only for the mean lifetime, also when every module is out', () => {
  const table = plan({ ...starving, failureRate: 0.1 });
  const [{ averageReward, standardError }] = simulate(table, { missions: 5000, weibullShape: 3 }).strategies;
  expect(Math.abs(averageReward - table.summary.averageReward)).toBeLessThan(4 * standardError);
});

test('a run with too few crashes says so', () => {
  const table = plan({ ...service, modules: 400 });
  expect([1000, 100_000].map((missions) => simulate(table, { missions }).notes.length)).toEqual([1, 0]);
});
