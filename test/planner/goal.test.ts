/** Goals. A thorough run takes every reference, a million missions, and many more random models. */
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { integrate } from '../../planner/goal/integrate.js';
import { meshOf } from '../../planner/goal/mesh.js';
import { solveGoal } from '../../planner/goal/solve-goal.js';
import { exactHulls } from '../../planner/hulls/exact-hulls.js';
import { evaluate, plan } from '../../planner/index.js';
import { problemOf } from '../../planner/solve/problem.js';
import { simulate } from '../../sim/index.js';
import { decodeTable, encodeTable, InputError, parseModel } from '../../tables/index.js';
import { systemOf } from '../../tables/model/system.js';
import { check, IS_THOROUGH } from '../support/check.js';
import { earnedByLookups, pointsOf } from '../support/goals.js';
import { amdahlModel, goalModels, paper, paperTable, vectorAnswer, vectorModel } from '../support/models.js';

const PATIENCE_MS = 1_200_000;
const REFERENCES = readdirSync('test/vectors/goals').flatMap((file) => /^(.*)\.model\.json$/.exec(file)?.[1] ?? []);

const planned = new Map();
function tableOf(name) {
  if (!planned.has(name)) planned.set(name, decodeTable(encodeTable(plan(vectorModel(`goals/${name}`)))));
  return planned.get(name);
}

const rangeOf = ({ system }) => system.payoff.most - system.payoff.least;

function pointsWithWrongSwitchTime(table) {
  return pointsOf(table, 5000).filter(([m, remaining, earned]) => {
    const { j, from, rewardRate = 0 } = table.lookup(m, remaining, earned);
    const later = (time) => table.lookup(m, time, earned + rewardRate * (remaining - time));
    const midway = later((from + remaining) / 2);
    return (
      !(from < remaining) ||
      midway.j !== j ||
      Math.abs(midway.from - from) > 1e-9 * table.model.missionTime ||
      (from > 0 && later(from).j === j)
    );
  });
}

/** One board earns 0.7 an hour and never crashes. A second earns as much again, at a risk. */
const pair = {
  modules: 2,
  missionTime: 30,
  timeUnit: 'h',
  failureRate: 0.001,
  classes: [{ name: 'work', reward: [0.7, 1.4], crash: [1, 0] }],
};

describe.each(IS_THOROUGH ? REFERENCES : ['at-least-3000', 'at-least-6000', 'and-survive'])('%s', (name) => {
  test('meets its reference, and simulated missions agree', () => {
    const table = tableOf(name);
    const { expectedPayoff, expectedReward, survival } = table.summary;
    const reference = vectorAnswer(`goals/${name}`).expectedPayoff;
    expect(Math.abs(expectedPayoff - reference)).toBeLessThan(0.005 * rangeOf(table));
    const [simulated] = simulate(table, { missions: IS_THOROUGH ? 1e6 : 5e4, baselines: false }).strategies;
    expect(Math.abs(simulated.meanPayoff - expectedPayoff)).toBeLessThan(4 * simulated.payoffStandardError);
    expect(Math.abs(simulated.meanReward - expectedReward)).toBeLessThan(4 * simulated.standardError);
    expect(Math.abs(simulated.survival - survival)).toBeLessThan(4 * simulated.survivalStandardError);
    expect(table.summary.switches).toBeLessThan(10);
  });

  test('holds each entry until its switch time, and no longer', () => {
    expect(pointsWithWrongSwitchTime(tableOf(name))).toEqual([]);
  });
});

test("the ordinary table's chances are the known ones, and the figures are those of the table as written", () => {
  const table = tableOf('at-least-3000');
  expect(table.summary.ordinaryPayoff).toBeCloseTo(0.471, 2);
  expect(tableOf('at-least-6000').summary.ordinaryPayoff).toBe(0);
  expect(table.summary).toMatchObject(evaluate(table));
});

test('a goal that is settled runs the ordinary table, or with mustSurvive the safest entry', () => {
  for (const [m, remaining] of pointsOf(tableOf('at-least-3000'), 300)) {
    const ordinary = paperTable.lookup(m, remaining);
    expect(tableOf('at-least-3000').lookup(m, remaining, 3000)).toEqual(ordinary);
    if (m < 3) continue;
    const unreachable = 5999.999 - paperTable.lookup(m, 0).rewardRate * remaining;
    if (unreachable >= 0) expect(tableOf('at-least-6000').lookup(m, remaining, unreachable)).toEqual(ordinary);
    const safest = Math.min(
      ...tableOf('and-survive')
        .row(m)
        .map((entry) => entry.crashProbability),
    );
    expect(tableOf('and-survive').lookup(m, remaining, 2000)).toMatchObject({ crashProbability: safest, from: 0 });
  }
});

test('a target that is within reach is never missed, by rounding or otherwise, unless a module fails', () => {
  const table = tableOf('at-least-6000');
  const missed = pointsOf(table, 3000).filter(([m, remaining], k) => {
    const least = 6000 - (paperTable.lookup(m, 0).rewardRate ?? 0) * remaining;
    const earned = least + [1e-9, 1e-3, 1, 10, 300][k % 5];
    return m >= 3 && least > 0 && earnedByLookups(table, m, remaining, earned) < 6000;
  });
  expect(missed).toEqual([]);
});

test('a target that takes all there is to earn is tried for, and work stops only past a target', () => {
  const utmost = plan({ ...pair, goal: { atLeast: 42, mustSurvive: true } });
  expect(utmost.lookup(2, 30)).toMatchObject({ rewardRate: 1.4, from: 0 });
  expect(utmost.summary.expectedPayoff).toBeCloseTo(Math.exp(-0.06), 12);

  const idling = plan({
    ...pair,
    classes: [{ ...pair.classes[0], crash: [1] }],
    goal: { atLeast: 0.1 * 73, mustSurvive: true },
  });
  expect(idling.lookup(2, 10, 8)).toMatchObject({ rewardRate: 0, from: 0 });
  for (let k = 0; k < 100; k++) expect(earnedByLookups(idling, 2, 30, k / 17)).toBeGreaterThanOrEqual(0.1 * 73);
});

test('a survival reward counts only at the end, and a tiny risk keeps its digits', () => {
  const reliable = { ...pair, failureRate: 1e-7, survivalReward: 100 };
  const { expectedPayoff, ordinaryPayoff } = plan({ ...reliable, goal: { atLeast: 100 } }).summary;
  // Idling, it is lost only with both modules.
  expect((1 - expectedPayoff) / (-Math.expm1(-3e-6)) ** 2).toBeCloseTo(1, 3);
  expect(expectedPayoff).toBeGreaterThan(ordinaryPayoff);
});

test(
  'a payoff that is one straight line gives the ordinary optimum',
  () => {
    const lines = fc.tuple(fc.integer({ min: -5, max: 5 }), fc.constantFrom(0.01, 1, 7));
    check(IS_THOROUGH ? 60 : 16, goalModels, lines, ({ goal: _, ...model }, [base, slope]) => {
      const ordinary = plan(model);
      const { expectedReward, survival } = ordinary.summary;
      const optimum = base + slope * (expectedReward + model.survivalReward * survival);
      const table = plan({ ...model, goal: { payoff: [0, 1000].map((reward) => [reward, base + slope * reward]) } });
      expect(table.summary.expectedPayoff).toBeCloseTo(optimum, 9);
      for (const [m, remaining, earned] of pointsOf(table, 20)) {
        expect(table.lookup(m, remaining, earned / 100)).toEqual(ordinary.lookup(m, remaining));
      }
    });
  },
  PATIENCE_MS,
);

test('the solver itself, given a straight line, comes within 0.1% of that optimum', () => {
  const problem = problemOf(
    systemOf({
      ...paper,
      goal: {
        payoff: [
          [0, 0],
          [1e4, 1e4],
        ],
      },
    }),
    exactHulls,
  );
  const { payoff } = problem.system;
  const map = solveGoal(problem, payoff, meshOf(problem, payoff), paperTable.strategy, () => {});
  expect(Math.abs(integrate(problem.system, map, 1.6e7).expectedPayoff / 2999.859 - 1)).toBeLessThan(1e-3);
  expect(new Set(map.data.entry).size).toBeGreaterThan(7);
});

test(
  'no goal table does worse on its goal than the ordinary table, as planned and as run',
  () => {
    check(IS_THOROUGH ? 40 : 8, goalModels, (model) => {
      const table = decodeTable(encodeTable(plan(model)));
      const { expectedPayoff, ordinaryPayoff, payoffError } = table.summary;
      const [simulated, ...others] = simulate(table, { missions: IS_THOROUGH ? 2e5 : 2e4 }).strategies;
      // An outcome that is rarer than this may not be drawn at all.
      const errorOf = ({ payoffStandardError }) => payoffStandardError + rangeOf(table) / (IS_THOROUGH ? 2e5 : 2e4);
      expect(expectedPayoff).toBeGreaterThanOrEqual(ordinaryPayoff);
      expect(Math.abs(simulated.meanPayoff - expectedPayoff)).toBeLessThanOrEqual(
        4 * Math.hypot(errorOf(simulated), payoffError),
      );
      expect(pointsWithWrongSwitchTime(table)).toEqual([]);
      expect(others[0].name).toBe('ordinary');
      for (const other of others)
        expect(other.meanPayoff - 4 * errorOf(other)).toBeLessThanOrEqual(expectedPayoff + 4 * payoffError);
    });
  },
  PATIENCE_MS,
);

test.each([
  [{ minSurvival: 0.5 }, /--min-survival trades expected reward.*mustSurvive/],
  [{ maxRisk: 0.5 }, /--max-risk trades/],
  [{ maxLoss: 0 }, /--max-loss thins rows/],
  [{ method: 'greedy' }, /--method greedy is the paper's/],
])('%o is refused with a goal', (options, message) => {
  expect(() => plan({ ...paper, goal: { atLeast: 1 } }, options)).toThrow(message);
});

test.each([
  [amdahlModel(2048, 64), /at most 128 modules/],
  [{ ...amdahlModel(128, 4), repairRate: 1 }, /the limit is 400000/],
])('a model that is too large for a goal is refused before any work', (model, message) => {
  const progress = (stage) => expect.unreachable(stage);
  expect(() => plan({ ...model, goal: { atLeast: 1 } }, { progress })).toThrow(message);
});

test.each([
  ['{}', /goal: give either atLeast or payoff\./],
  ['{ atLeast: 1, payoff: [[0, 0], [1, 1]] }', /not both/],
  ['{ atleast: 1 }', /"atLeast"/],
  ['{ atLeast: -1 }', /goal\.atLeast/],
  ['3000', /goal/],
  ['{ payoff: [[3000, 1]] }', /goal\.payoff/],
  ['{ payoff: [[0, 0], [1, 1, 1]] }', /goal\.payoff\[1\]/],
  ['{ payoff: [[-1, 0], [1, 1]] }', /less than 0/],
  ['{ payoff: [[2, 0], [1, 1]] }', /payoff\[1\]: the reward 1 follows 2/],
  ['{ payoff: [[1, 5], [1, 4]] }', /payoff\[1\]: the payoff falls from 5 to 4/],
])('the goal %s is refused', (goal, message) => {
  const read = () => parseModel(`${JSON.stringify(pair).slice(0, -1)}, goal: ${goal}}`);
  expect(read).toThrow(InputError);
  expect(read).toThrow(message);
});

test.each([
  [{ atLeast: 42.1 }, 0, /out of reach.* at most 42\./],
  [{ atLeast: 0 }, 1, /pays 1 whatever is earned/],
  [
    {
      payoff: [
        [5, 7],
        [9, 7],
      ],
    },
    7,
    /pays 7 whatever is earned/,
  ],
])('the goal %j is planned as the ordinary table, with a warning', (goal, expectedPayoff, message) => {
  const warnings = [];
  const table = plan({ ...pair, goal }, { warn: (warning) => warnings.push(warning) });
  expect([table.summary.expectedPayoff, warnings]).toEqual([expectedPayoff, [expect.stringMatching(message)]]);
  expect(table.lookup(2, 30)).toEqual(plan(pair).lookup(2, 30));
});

test('the reward earned must be a number that a mission can have, and an ordinary table ignores it', () => {
  for (const earned of [-1, Number.NaN, Number.POSITIVE_INFINITY]) {
    expect(() => tableOf('at-least-3000').lookup(12, 500, earned)).toThrow(RangeError);
    expect(paperTable.lookup(12, 500, earned)).toEqual(paperTable.lookup(12, 500));
  }
});
