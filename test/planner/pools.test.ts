import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluate, plan } from '../../planner/index.js';
import { simulate } from '../../sim/index.js';
import { decodeTable, encodeTable } from '../../tables/index.js';
import { check, IS_THOROUGH } from '../support/check.js';
import { amdahlModel, paper, service, smallModels, tyingModels, vectorAnswer, vectorModel } from '../support/models.js';
import { asService, bruteForceWorth, smallPoolModels, split, worthOf } from '../support/pools.js';

const VECTORS = readdirSync('test/vectors/pools').flatMap((file) => /^(.*)\.model\.json$/.exec(file)?.[1] ?? []);
const spares = vectorModel('pools/cold-spares');

function expectNear(actual, expected, share) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(share * Math.abs(expected) + 1e-9);
}

test.each(IS_THOROUGH ? VECTORS : VECTORS.filter((name) => name !== 'observatory'))(
  '%s matches its reference, and simulation agrees for every strategy',
  (name) => {
    const table = decodeTable(encodeTable(plan(vectorModel(`pools/${name}`))));
    const { worth, averageReward } = vectorAnswer(`pools/${name}`);
    expectNear(worthOf(table), worth ?? averageReward, 1e-6);
    expectNear(worthOf({ model: table.model, summary: evaluate(table) }), worth ?? averageReward, 1e-6);
    const { strategies } = simulate(table, { missions: IS_THOROUGH ? 1_000_000 : 10_000 });
    expect(strategies.length).toBeGreaterThanOrEqual(3);
    for (const { name: strategy, exact, ...drawn } of strategies) {
      const pairs = table.model.continuous
        ? [
            [drawn.averageReward - exact.averageReward, drawn.standardError],
            [drawn.availability - exact.availability, drawn.availabilityStandardError],
          ]
        : [
            [drawn.meanReward - exact.expectedReward, drawn.standardError],
            [drawn.survival - exact.survival, drawn.survivalStandardError],
          ];
      for (const [gap, error] of pairs) expect(Math.abs(gap), strategy).toBeLessThanOrEqual(4 * error);
      expect(worthOf({ model: table.model, summary: exact }), strategy).toBeLessThanOrEqual(
        worthOf(table) * (1 + 1e-9),
      );
    }
  },
);

test('small models match brute force', () =>
  check(IS_THOROUGH ? 120 : 32, smallPoolModels, (model) => {
    expectNear(worthOf(decodeTable(encodeTable(plan(model)))), bruteForceWorth(model, 400), 1e-6);
  }));

test('an entry is kept although the same other one holds before it and after it', () => {
  const model = {
    missionTime: 1000,
    timeUnit: 'h',
    survivalReward: 3463,
    pools: { a: { modules: 2, failureRate: 0.003 }, b: { modules: 1, failureRate: 0.003, dormancy: 0 } },
    classes: [
      { name: 'c0', reward: [1, 3], crash: [0] },
      { name: 'c1', minClusters: 1, reward: [0, 2], crash: [0.1, 0, 0.02] },
    ],
  };
  expectNear(worthOf(plan(model)), bruteForceWorth(model, 4000), 1e-6);
});

test.runIf(IS_THOROUGH)('the search ends at a price so high that configurations tie in a circle', () => {
  const model = {
    timeUnit: 'h',
    pools: {
      a: { modules: 3, failureRate: 5e-7, dormancy: 1, power: 1000000, repairRate: 1e-5 },
      b: { modules: 2, failureRate: 5e-7, dormancy: 0, power: 3, repairRate: 1e-5 },
      c: { modules: 3, failureRate: 2.4999999999999998e-6, dormancy: 0, power: 1, repairRate: 0 },
      d: { modules: 3, failureRate: 2.4999999999999998e-6, dormancy: 1, power: 1, repairRate: 0 },
    },
    classes: [
      { name: 'c0', minClusters: 1, reward: [0, 3], crash: [0.1], runsOn: ['a', 'b', 'c', 'd'] },
      {
        name: 'c1',
        minClusters: 0,
        reward: [1],
        crash: [0.1, 0, 0.020000000000000004, 0.008000000000000002],
        runsOn: ['a', 'b', 'c'],
      },
      { name: 'c2', minClusters: 0, reward: [1, 1, 1.7320508075688772, 7], crash: [1], runsOn: ['b', 'c'] },
    ],
    powerBudget: 2000000,
    missionTime: 1000000,
    survivalReward: 10000000000,
  };
  const { expectedReward, rewardBound } = plan(model, { minSurvival: 0.9512294069918774 }).summary;
  expectNear(expectedReward, rewardBound, 1e-4);
});

describe('like pools give the plain optimum', () => {
  test.each([
    ['of any rewards', smallModels.map((model) => ({ ...model, crashBasis: 'module' }))],
    ['with ties, phases and repair', tyingModels],
  ])('%s', (_, models) =>
    check(60, models, fc.integer({ min: 1, max: 3 }), (model, first) => {
      expectNear(worthOf(plan(split(model, first))), worthOf(plan(model)), 1e-7);
    }),
  );

  test('of a service', () => expectNear(worthOf(plan(split(service))), worthOf(plan(service)), 1e-10));

  test('of each baseline', () => {
    const [pooled, plain] = [split(paper), paper].map((model) => simulate(plan(model), { missions: 2 }).strategies);
    expect(pooled.map(({ name }) => name)).toEqual(['optimal', 'on-failure', 'max-reward', 'max-safety']);
    for (const [k, { exact }] of plain.entries()) {
      expectNear(pooled[k].exact.expectedReward, exact.expectedReward, 1e-6);
      expectNear(pooled[k].exact.survival, exact.survival, 1e-5);
    }
  });

  test('under a floor', () => {
    const model = { ...paper, modules: 8 };
    const minSurvival = 1.5 * plan(model).summary.survival;
    const [pooled, plain] = [split(model), model].map((written) => plan(written, { minSurvival }).summary);
    expect(pooled.survival).toBeGreaterThanOrEqual(minSurvival);
    expectNear(pooled.expectedReward, plain.expectedReward, 1e-4);
  });
});

const eachPool = (model, change) => ({
  ...model,
  pools: Object.fromEntries(Object.entries(model.pools).map(([name, pool]) => [name, { ...pool, ...change(pool) }])),
});

test.each([
  [
    'a further pool in runsOn',
    (model) => ({
      ...model,
      classes: model.classes.map(({ runsOn, ...own }) => ({
        ...own,
        runsOn: runsOn && [...new Set([...runsOn, 'p'])],
      })),
    }),
  ],
  ['a larger budget', (model) => ({ ...model, powerBudget: model.powerBudget && model.powerBudget + 1.5 })],
  ['a lower dormancy', (model) => eachPool(model, ({ dormancy = 1 }) => ({ dormancy: dormancy / 2 }))],
])('%s never earns less', (_, ease) => {
  let gains = 0;
  check(80, smallPoolModels, fc.boolean(), (mission, isService) => {
    // A service that must run at a loss would rather be starved.
    const classes = mission.classes.map((own) => ({ ...own, minClusters: 0 }));
    const model = isService ? asService({ ...mission, classes }) : mission;
    const [before, after] = [model, ease(model)].map((written) => worthOf(plan(written)));
    expect(after).toBeGreaterThanOrEqual(before - 1e-8 * Math.abs(before) - 1e-9);
    if (after > before * 1.0001) gains++;
  });
  expect(gains).toBeGreaterThan(0);
});

test('a service whose crashes cost nothing earns what a long mission with no crashes does in its last stretch', () =>
  check(40, smallPoolModels, (mission) => {
    const model = asService({ ...mission, survivalReward: 0 });
    const { continuous, ...timed } = {
      ...model,
      // A pool that never fails keeps the mission from being lost.
      pools: { ...model.pools, z: { modules: 1, failureRate: 0, repairRate: 1 } },
      classes: model.classes.map((own) => ({
        runsOn: Object.keys(model.pools),
        ...own,
        minClusters: 0,
        crash: own.crash.map(() => 0),
      })),
    };
    const [short, long] = [60, 80].map((missionTime) => worthOf(plan({ ...timed, missionTime })));
    expectNear(worthOf(plan({ ...timed, continuous })), (long - short) / 20, 1e-6);
  }));

test('a floor is held within its bound, and one that is beyond reach is refused', () => {
  const free = plan(spares).summary;
  const minSurvival = (1 + 2 * free.survival) / 3;
  const table = plan(spares, { minSurvival });
  const { expectedReward, survival } = evaluate(table);
  expect(survival).toBeGreaterThanOrEqual(minSurvival);
  expect(expectedReward).toBeLessThan(free.expectedReward);
  expectNear(expectedReward, table.summary.rewardBound, 1e-4);
  expect(() => plan(spares, { maxRisk: 1e-12 })).toThrow(/risk/);
});

test('thinning drops entries within its loss, and the table still fits its pools and budgets', () => {
  const model = vectorModel('pools/draining-battery');
  const table = decodeTable(encodeTable(plan(model, { maxLoss: 0.002 })));
  const { optimum } = table.summary;
  expect(table.entryCount).toBeLessThan(optimum.entries);
  expect(evaluate(table).expectedReward).toBeGreaterThanOrEqual(0.998 * optimum.expectedReward);
});

test.each(['greedy', 'enumerate'])("the paper's method %s is refused", (method) => {
  expect(() => plan(spares, { method })).toThrow(/whose modules are all alike/);
});

test.each([
  [[257], {}, /257 modules, and the limit for planning with pools is 256/],
  [
    [69, 69],
    { classes: 3 },
    /rows × modules × classes × phases is 4900 × 138 × 3 × 1 = 2028600, and the limit is 2000000/,
  ],
  [[9, 9], { repairRate: 1, missionTime: 3e6 }, /rows × failures in a mission is 100 × 5400\d/],
])('pools of %j are refused past the limits of planning', (sizes, { classes = 1, ...keys }, message) => {
  const { modules, ...model } = amdahlModel(0, classes);
  const pools = Object.fromEntries(sizes.map((size, k) => ['ab'[k], { modules: size }]));
  expect(() => plan({ ...model, failureRate: 0.001, pools, ...keys })).toThrow(message);
});

describe('warnings', () => {
  const base = {
    missionTime: 100,
    timeUnit: 'h',
    pools: { big: { modules: 2, failureRate: 0.001, power: 10 }, small: { modules: 2, failureRate: 0.001, power: 1 } },
    classes: [
      { name: 'guard', minClusters: 1, reward: [1], crash: [0.1], runsOn: ['small'] },
      { name: 'work', reward: [1], crash: [0.1] },
    ],
  };
  const onlyOn = (pool) => ({ classes: base.classes.with(1, { ...base.classes[1], runsOn: [pool] }) });
  const withSmall = (keys) => ({ pools: { ...base.pools, small: { modules: 2, ...keys } } });
  const phases = [{ name: 'storm', duration: 100, failureRate: 0.01 }];
  test.each([
    [{}, undefined],
    [{ ...onlyOn('big'), powerBudget: 11 }, undefined],
    [{ ...onlyOn('big'), powerBudget: 10 }, /class "work" never runs/],
    [onlyOn('small'), /No class runs on the pool "big"/],
    [{ phases }, /rate of phase "storm" has no effect/],
    [{ phases, failureRate: 0.001, ...withSmall({}) }, undefined],
    [{ ...eachPool(base, () => ({ power: 0 })), powerBudget: 5 }, /powerBudget has no effect/],
    [withSmall({ failureRate: 5000 }), /A module of "small" lasts 0.0002 h.*"mtbf: 5000"/],
  ])('%#', (keys, expected) => {
    const warnings = [];
    plan({ ...base, ...keys }, { warn: (message) => warnings.push(message) });
    expect(warnings).toEqual(expected ? [expect.stringMatching(expected)] : []);
  });
});
