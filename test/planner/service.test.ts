import { readFileSync } from 'node:fs';
/** Service without end. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate, plan } from '../../planner/index.js';
import { encodeTable, parseModel, readTable } from '../../tables/index.js';
import { allPoints } from '../support/brute-force.js';
import { check } from '../support/check.js';
import { service, sizedModels, vectorAnswer, vectorModel } from '../support/models.js';

const endless = ({ missionTime, survivalReward, ...model }, more) => ({ ...model, ...more });

test.each(['paper', 'cheap-crash', 'dear-crash'])('endless-%s matches its reference', (name) => {
  const table = plan(vectorModel(`planning/endless-${name}`));
  const { averageReward } = vectorAnswer(`planning/endless-${name}`);
  expect(Math.abs(table.summary.averageReward / averageReward - 1)).toBeLessThan(1e-10);
  expect(table.entryCount).toBe(table.moduleIds.length + 1);
  expect(table.summary).toMatchObject(evaluate(table));
});

/** Relative value iteration on the optimality equation, over every configuration. It knows of no hull and no binomial. */
function gainByIteration(model) {
  const { modules, failureRate, repairRate, continuous } = model;
  const rows = Array.from({ length: modules + 1 }, (_, m) => (m === 0 ? [] : allPoints(model, m)));
  const pace = 2 * modules * Math.max(failureRate, repairRate);
  const rateAt = (gain) => {
    const theta = failureRate * (continuous.crashCost + gain * continuous.restartTime);
    const best = rows.map((points) => Math.max(...points.map(({ rho, beta }) => rho - beta * theta)));
    let values = best.map((value) => (Number.isFinite(value) ? value : 0));
    for (let round = 0; round < 2000; round++) {
      values = values.map((value, m, old) => {
        const [down, up] = [m * failureRate * (old[m - 1] - value), (modules - m) * repairRate * (old[m + 1] - value)];
        return value + ((down || 0) + (up || 0)) / pace;
      });
    }
    return values[modules];
  };
  let [low, high] = [-continuous.crashCost / continuous.restartTime, 1000];
  while (high - low > 1e-10)
    [low, high] = rateAt((low + high) / 2) > (low + high) / 2 ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low;
}

test('no strategy earns more than the table', () =>
  check(
    100,
    sizedModels,
    fc.record({ restartTime: fc.integer({ min: 1, max: 200 }), crashCost: fc.constantFrom(0, 3, 500) }),
    fc.constantFrom(0.5, 20),
    (source, continuous, ratio) => {
      const model = endless(source, { continuous, failureRate: 0.01, repairRate: 0.01 * ratio });
      expect(plan(model).summary.averageReward).toBeCloseTo(gainByIteration(model), 8);
    },
  ));

test('one module is up for its share of lives, repairs and restarts', () => {
  const classes = [{ name: 'a', minClusters: 1, reward: [3], crash: [0.5] }];
  const model = { modules: 1, timeUnit: 'h', mtbf: 90, mttr: 8, continuous: { restartTime: '240min' }, classes };
  const { averageReward, availability, crashRate } = plan(model).summary;
  expect([averageReward, availability, crashRate]).toEqual([2.7, 0.9, 0.005].map((x) => expect.closeTo(x, 12)));
});

test.each([1e-12, 1e-3, 1e6])('2,048 modules with a failure rate of %d neither overflow nor vanish', (failureRate) => {
  const model = { ...service, modules: 2048, failureRate, repairRate: 1, continuous: { restartTime: 0 } };
  const { averageReward, availability } = plan(model).summary;
  expect([averageReward > 0, averageReward < 1e4, availability > 0, availability <= 1]).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

test.each([
  [{ missionTime: 5 }, {}, /^missionTime: remove this key/],
  [{ survivalReward: 5 }, {}, /^survivalReward: remove/],
  [{ goal: { atLeast: 5 } }, {}, /^goal: remove/],
  [{ phases: [{ name: 'a', duration: 5 }] }, {}, /^phases: remove/],
  [{ repairRate: undefined }, {}, /mttr, or a repairRate above 0/],
  [{ repairRate: 0 }, {}, /mttr, or a repairRate above 0/],
  [{ continuous: {} }, {}, /add the key "restartTime"/],
  [{ continuous: true }, {}, /^continuous: must be a set of keys/],
  [{ continuous: { restartTime: -1 } }, {}, /must be at least 0/],
  [{ continuous: undefined }, {}, /add the key "missionTime".*Or give continuous/],
  [{}, { minSurvival: 0.5 }, /raise crashCost/],
  [{}, { maxRisk: 0.5 }, /^--max-risk/],
  [{}, { maxLoss: 0.01 }, /has none/],
])('%j with %j is refused', (changes, options, message) => {
  expect(() => plan({ ...service, ...changes }, options)).toThrow(message);
});

test('a model that has been read is as long as Infinity, and plans again, as it is or through JSON', () => {
  const { model, summary } = plan(service);
  expect(model.missionTime).toBe(Infinity);
  for (const again of [model, { ...model }, parseModel(JSON.stringify(model))]) {
    expect(plan(again).summary).toEqual(summary);
  }
});

test.each([
  [{ failureRate: 5000 }, /up for only .* A module lasts 0.0002 h/],
  [{ continuous: { restartTime: 1, crashCost: 1e9 } }, /no more than its crashes cost/],
  [
    { modules: 10, classes: [{ name: 'a', minClusters: 4, reward: [1, 2, 3, 4], crash: [0.5, 0.45, 0.01] }] },
    /Even clusters leave/,
  ],
])('%j draws a warning', (changes, message) => {
  const warnings = [];
  plan({ ...service, ...changes }, { warn: (warning) => warnings.push(warning) });
  expect(warnings).toContainEqual(expect.stringMatching(message));
});

test('a copy of such a model keeps its length, and gives the same table as the stored one', () => {
  const table = readTable('test/fixtures/table-v4.table');
  const copies = [{ ...table.model }, structuredClone(table.model)];
  expect(copies.map(({ missionTime }) => missionTime)).toEqual([Infinity, Infinity]);
  expect(JSON.stringify(table.model)).not.toContain('missionTime');
  for (const copy of [...copies, parseModel(JSON.stringify(copies[0]))]) {
    expect(Buffer.from(encodeTable(plan(copy)))).toEqual(readFileSync('test/fixtures/table-v4.table'));
  }
});
