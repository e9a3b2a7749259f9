import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exactHulls } from '../../planner/hulls/exact-hulls.js';
import { plan } from '../../planner/index.js';
import { problemOf } from '../../planner/solve/problem.js';
import { solve } from '../../planner/solve/solve.js';
import { decodeTable, encodeTable } from '../../tables/index.js';
import { crashWeight, rewardRate, systemOf } from '../../tables/model/system.js';
import { allPoints, bestValue, bruteForceValues, knapsackOf } from '../support/brute-force.js';
import { check } from '../support/check.js';
import {
  amdahlModel,
  paper,
  paperTable,
  roughModels,
  sizedModels,
  smallModels,
  vectorModel,
} from '../support/models.js';

const objective = ({ summary, model }) => summary.expectedReward + (model.survivalReward ?? 0) * summary.survival;
const decisions = (table) =>
  Array.from({ length: table.moduleIds.length + 1 }, (_, m) => table.row(m).map(({ n, r }) => [n, r]));

test.each([
  ['even clusters', smallModels],
  ['least and uneven sizes', sizedModels],
])('with %s, the hulls are those of brute force', (_, models) =>
  check(600, models, (model) => {
    const { classes } = systemOf(model).phases[0];
    const hulls = exactHulls(classes, model.modules, () => {});
    for (let m = 1; m <= model.modules; m++) {
      const points = allPoints(model, m);
      expect(hulls[m] === undefined).toBe(points.length === 0);
      if (hulls[m] === undefined) continue;
      const { rho, beta, slope } = hulls[m];
      expect(beta.at(-1)).toBeCloseTo(Math.min(...points.map((point) => point.beta)), 11);
      for (let v = 0; v < rho.length; v++) {
        // Best at both ends of its range of θ, so nothing is missing; and the range is not empty, so nothing is spare.
        for (const theta of [slope[v - 1] ?? 0, slope[v]].filter(Number.isFinite)) {
          expect(bestValue(points, theta) - (rho[v] - beta[v] * theta)).toBeLessThan(1e-10 * (1 + theta * beta[v]));
        }
        expect(slope[v]).toBeGreaterThan((slope[v - 1] ?? 0) * (1 + 1e-13));
        const configuration = hulls[m].configuration(v);
        expect([rewardRate(classes, configuration), crashWeight(classes, configuration)]).toEqual([rho[v], beta[v]]);
        expect([...configuration.n, ...configuration.r].reduce((a, b) => a + b)).toBeLessThanOrEqual(m);
      }
    }
  }),
);

test('larger hulls miss nothing that a knapsack finds', () =>
  check(25, roughModels, (model) => {
    const hulls = exactHulls(systemOf(model).phases[0].classes, model.modules, () => {});
    const bestAt = knapsackOf(model);
    for (const m of [13, 30, 47, 48]) {
      const { rho, beta, slope } = hulls[m] ?? { rho: [] };
      for (let v = 0; v < rho.length; v++) {
        const theta = v === 0 ? 0 : slope[v - 1];
        const error = Math.abs(bestAt(theta)[m] - (rho[v] - beta[v] * theta));
        expect(error).toBeLessThan(1e-10 * (rho[v] + theta * beta[v]) + 1e-300);
      }
    }
  }));

test('the table earns what brute force finds, with repair and a survival reward too', () =>
  check(60, smallModels, fc.constantFrom(0, 2), fc.constantFrom(0, 5), (small, repairRate, survivalReward) => {
    const model = { ...small, repairRate, survivalReward };
    const expected = bruteForceValues(model, 1500).at(-1);
    expect(Math.abs(objective(plan(model)) - expected)).toBeLessThanOrEqual(1e-6 * expected);
  }));

test('with every extension at once, the solver and the evaluator agree and the file reads back', () =>
  check(150, smallModels, fc.constantFrom(0, 1, 1e7), fc.constantFrom(0, 1e-9, 2), (small, repairRate, failureRate) => {
    const phases = [
      { name: 'a', duration: 0.7, failureRate },
      { name: 'b', duration: 0.2, classes: { c0: { minClusters: 1, reward: [9, 11], crash: [0.9, 0.1] } } },
      { name: 'c', duration: 1.1 },
    ];
    const model = { ...small, repairRate, survivalReward: 3, phases };
    let solved = Number.NaN;
    const observe = (_, values) => {
      solved = values[model.modules];
    };
    solve(problemOf(systemOf(model), exactHulls), { survivalReward: 3, observe });
    const table = decodeTable(encodeTable(plan(model)));
    expect(Math.abs(objective(table) - solved)).toBeLessThanOrEqual(1e-8 * solved + 1e-14);
  }));

test('scaling all rewards, or the time unit, changes no decision', () =>
  check(200, smallModels, fc.constantFrom(1e-9, 0.3, 7, 1e12), (model, factor) => {
    const classes = model.classes.map((taskClass) => ({
      ...taskClass,
      reward: taskClass.reward.map((reward) => reward * factor),
    }));
    const table = plan(model);
    const inSeconds = plan({
      ...model,
      timeUnit: 's',
      missionTime: model.missionTime * 3600,
      failureRate: model.failureRate / 3600,
    });
    expect(decisions(plan({ ...model, classes }))).toEqual(decisions(table));
    expect(decisions(inSeconds)).toEqual(decisions(table));
    for (const [k, { from }] of table.row(model.modules).entries())
      expect(inSeconds.row(model.modules)[k].from / 3600).toBeCloseTo(from, 5);
  }));

test('with no failures the table is the highest reward rate throughout', () => {
  const { summary, entryCount } = plan({ ...paper, failureRate: 0 });
  expect(summary).toMatchObject({
    expectedReward: expect.closeTo(1000 * bestValue(allPoints(paper, 12), 0), 8),
    survival: 1,
  });
  expect(entryCount).toBe(13);
});

test('a mission a billion lifetimes long earns what one of a hundred does', () => {
  const reward = (missionTime) => plan({ ...paper, missionTime }).summary.expectedReward;
  expect(reward(2e12) / reward(2e5)).toBeCloseTo(1, 8);
});

test('phases that change nothing leave the table as it was', () => {
  const phases = [0.1, 333.2, 666.7].map((duration, k) => ({ name: `p${k}`, duration }));
  expect(decisions(plan({ ...paper, phases }))).toEqual(decisions(paperTable));
});

test('a plan that needs a crash probability above 1 is refused', () => {
  expect(() => plan({ ...paper, crashOffset: 2 })).toThrow(/crash probability of .* above 1/);
});

test.each([
  [{ formula: 'linear', base: 2, maxClusters: 3 }, [2, 4, 6]],
  [{ formula: 'amdahl', serial: 0.5, maxClusters: 3 }, [1, 4 / 3, 1.5]],
  [{ formula: 'usl', contention: 0.1, coherency: 0.05, maxClusters: 3 }, [1, 2 / 1.2, 2]],
])('the formula %j is its list', (formula, list) => {
  const reward = (form) => plan({ ...paper, classes: [{ ...paper.classes[0], reward: form }] }).summary.expectedReward;
  expect(reward(formula)).toBeCloseTo(reward(list), 8);
});

test('enumeration finds the exact optimum where rewards are concave, and A1 does not beat it', () => {
  for (const model of [paper, amdahlModel(16, 4), vectorModel('repair'), vectorModel('survival-reward')]) {
    const [exact, enumerated, greedy] = ['exact', 'enumerate', 'greedy'].map((method) =>
      objective(decodeTable(encodeTable(plan(model, { method })))),
    );
    expect(enumerated / exact).toBeCloseTo(1, 10);
    expect(greedy / exact).toBeLessThan(1 + 1e-10);
    expect(greedy / exact).toBeGreaterThan(0.95);
  }
});

test("the paper's methods write sound tables for any model, and never claim more than the optimum", () =>
  check(150, smallModels, fc.constantFrom('enumerate', 'greedy'), (model, method) => {
    const table = decodeTable(encodeTable(plan(model, { method })));
    expect(objective(table)).toBeLessThanOrEqual(objective(plan(model)) * (1 + 1e-9));
  }));

test.each(['enumerate', 'greedy'])('%s names broken assumptions, and refuses what it could not finish', (method) => {
  const warningsFor = (model) => {
    const warnings = [];
    plan(model, { method, warn: (warning) => warnings.push(warning) });
    return warnings.join('\n');
  };
  expect(warningsFor(vectorModel('non-convex'))).toMatch(/reward is not concave/);
  expect(warningsFor(vectorModel('efficiency'))).toMatch(/depends on redundancy/);
  expect(warningsFor(paper)).toMatch(/not convex.*"class-1", "class-2", "class-3"/);
  expect(warningsFor({ ...paper, classes: [{ name: 'a', reward: [1, 1.9, 2.7], crash: [0.8, 0.1, 0.01] }] })).toBe('');
  expect(() => plan(amdahlModel(1024, 8), { method })).toThrow(/too large for --method/);
});
