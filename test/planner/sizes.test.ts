import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate, plan } from '../../planner/index.js';
import { simulate } from '../../sim/index.js';
import { decodeTable, encodeTable } from '../../tables/index.js';
import { bruteForceValues } from '../support/brute-force.js';
import { check, IS_THOROUGH } from '../support/check.js';
import { amdahlModel, paper, sizedModels, vectorAnswer, vectorModel } from '../support/models.js';
import { runNaively } from '../support/naive-run.js';
import { sandboxed } from '../support/sandbox.js';

const voters = vectorModel('planning/sizes-voters');
const evenVoters = { ...voters, clusterSizes: 'even' };
const entriesOf = (table) => table.moduleIds.flatMap((_, k) => table.row(k + 1)).filter(({ lost }) => !lost);
const withClass = (model, keys) => ({ ...model, classes: model.classes.with(0, { ...model.classes[0], ...keys }) });

function warningsFor(model, options) {
  const warnings = [];
  try {
    plan(model, { ...options, warn: (warning) => warnings.push(warning) });
  } catch (error) {
    warnings.push(error.message);
  }
  return warnings;
}

// Two of the reference survivals are off by up to 9e-6. These are the slope of brute force's value in the survival
// reward, at 16,000 steps, which is good to 1e-7.
const SURVIVALS = { 'least-size': 0.28818836, 'sizes-paper': 0.22139722 };

test.each(['least-size', 'sizes-paper', 'sizes-voters'])('%s matches its reference', (name) => {
  const table = decodeTable(encodeTable(plan(vectorModel(`planning/${name}`))));
  const expected = vectorAnswer(`planning/${name}`);
  const { expectedReward, survival, risk } = evaluate(table);
  expect(Math.abs(expectedReward / expected.expectedReward - 1)).toBeLessThan(1e-9);
  expect(Math.abs(survival - (SURVIVALS[name] ?? expected.survival))).toBeLessThan(1e-7);
  expect(risk).toBeCloseTo(runNaively(table).risk, 12);
});

test('the table earns what brute force finds, and holds no cluster that is too small', () =>
  check(80, sizedModels, fc.constantFrom(0, 2), fc.constantFrom(0, 5), (sized, repairRate, survivalReward) => {
    const model = { ...sized, repairRate, survivalReward };
    const table = decodeTable(encodeTable(plan(model)));
    const { expectedReward, survival, risk } = table.summary;
    expect(evaluate(table)).toEqual({ expectedReward, survival, risk });
    const expected = bruteForceValues(model, 1500).at(-1);
    expect(Math.abs(expectedReward + survivalReward * survival - expected)).toBeLessThanOrEqual(1e-6 * expected);
    for (const { n, r, sizes } of entriesOf(table)) {
      for (const [i, { minClusterSize }] of model.classes.entries()) {
        expect(Math.min(...(sizes?.[i] ?? [1 + r[i] / n[i] || Infinity]))).toBeGreaterThanOrEqual(minClusterSize);
      }
    }
  }));

test('where uneven clusters gain nothing, they are even', () => {
  for (const crash of [[0.8, 0.1, 0.01], new Array(6).fill(0.1)]) {
    const model = { ...voters, modules: 20, classes: [{ ...voters.classes[0], crash, efficiency: [0.1, 0.2, 0.3] }] };
    for (const { sizes } of entriesOf(plan(model))) expect(sizes[0][0] - sizes[0].at(-1)).toBeLessThanOrEqual(1);
  }
});

test('with too few modules for the least clusters at their least size, the mission is lost', () => {
  const phases = [
    { name: 'safe', duration: 400, classes: { 'class-1': { minClusters: 2, minClusterSize: 3 } } },
    { name: 'free', duration: 600 },
  ];
  const table = decodeTable(encodeTable(plan({ ...paper, phases })));
  expect([table.lookup(7, 700).lost, table.lookup(7, 500).lost]).toEqual([true, undefined]);
  expect(table.lookup(8, 700)).toMatchObject({ n: [2, 1, 1], r: [4, 0, 0] });
});

test('a floor and maxLoss work with any sizes', () => {
  const model = { ...vectorModel('repair'), clusterSizes: 'any' };
  const table = decodeTable(encodeTable(plan(model, { minSurvival: 0.7, maxLoss: 0.01 })));
  expect(evaluate(table).survival).toBeGreaterThanOrEqual(0.7);
  expect(table.summary.expectedReward).toBeGreaterThan(0.99 * table.summary.rewardBound);
  expect(table.entryCount).toBeLessThan(table.summary.optimum.entries);
});

test.runIf(IS_THOROUGH)('at the limit of 512 modules, any sizes earn at least what even ones do', () => {
  const model = amdahlModel(512, 2);
  const [even, any] = ['even', 'any'].map((clusterSizes) => decodeTable(encodeTable(plan({ ...model, clusterSizes }))));
  expect(any.summary.expectedReward).toBeGreaterThan(even.summary.expectedReward);
});

test.each([
  [{ ...voters, modules: 513 }, {}, /clusterSizes: any is for at most 512 modules/],
  [{ ...amdahlModel(512, 17), clusterSizes: 'any' }, {}, /the limit is 512² × 16 with clusterSizes: any/],
  [voters, { method: 'enumerate' }, /knows neither/],
  [withClass(paper, { minClusterSize: 2 }), { method: 'greedy' }, /knows neither/],
  [withClass(voters, { minClusterSize: 3 }), {}, /10 are too few.*minClusters × minClusterSize sum to 12/],
  [withClass(paper, { minClusterSize: 9 }), {}, /minClusterSize is 9, but crash ends at clusters of 8/],
  [withClass(paper, { minClusterSize: 2, efficiency: [1] }), {}, /efficiency ends at clusters of 1/],
])('a model past a limit, or that contradicts itself, is refused (%#)', (model, options, message) =>
  expect(() => plan(model, options)).toThrow(message),
);

test('an even plan says when it leaves more than 1% behind, or misses a floor that uneven clusters would hold', () => {
  expect(warningsFor(evenVoters)).toEqual([
    expect.stringMatching(/leave 19% behind: they earn 2556.71, and uneven ones 3158.64\. Add "clusterSizes: any"/),
  ]);
  expect(warningsFor(evenVoters, { minSurvival: 0.55 })).toEqual([
    expect.stringMatching(/uneven sizes could hold this floor/),
    expect.stringMatching(/no strategy survives/),
  ]);
  expect(warningsFor(evenVoters, { minSurvival: 0.6 })).toEqual([expect.stringMatching(/no strategy survives/)]);
  expect([...warningsFor(paper), ...warningsFor(voters)]).toEqual([]);
});

test(
  'show, lookup, CSV, replay and simulation all have the sizes',
  sandboxed(async (box) => {
    const table = plan(voters);
    const path = box.writeTable(table);
    const sizes = [[3, 3, 3, 1]];
    expect((await box.json('show', path)).rows.at(-1).entries).toMatchObject([{ n: [4], r: [6], sizes }]);
    expect((await box.regroup('show', path)).stdout).toMatch(/\n10 .* 3×3 1×1\n/);
    expect(await box.json('lookup', path, '--modules', 10, '--remaining', 5)).toMatchObject({ sizes });
    const rows = parse((await box.regroup('export', path, '--format', 'csv')).stdout, { columns: true });
    expect(rows.at(-1)).toMatchObject({ m: '10', 'sizes c1': '3 3 3 1' });

    const log = box.write('log.csv', 'remaining,module,event\n800,m1,fail\n');
    const { decisions, strategies } = await box.json('replay', path, log, '--report', 'report.html');
    expect(decisions.slice(0, 2).map((decision) => decision.sizes)).toEqual([sizes, [[3, 3, 1, 1]]]);
    expect(strategies[0].survival).toBeCloseTo(1 - (3 * 0.03 + 0.5) / 10, 12);
    expect((await box.regroup('replay', path, log)).stdout).toMatch(/clusters × size\n.* 3×3 1×1\n.* 2×3 2×1\n/);

    for (const { meanReward, standardError, exact } of simulate(table).strategies) {
      expect(Math.abs(meanReward - exact.expectedReward)).toBeLessThan(4 * standardError);
      expect(exact.expectedReward).toBeCloseTo(3158.6427, 2);
    }
  }),
);
