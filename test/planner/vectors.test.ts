import { describe, expect, test } from 'vitest';
import { evaluate, plan } from '../../planner/index.js';
import { readModel } from '../../tables/index.js';
import { paper, vectorAnswer, vectorModel, vectorNames } from '../support/models.js';
import { withSandbox } from '../support/sandbox.js';

test.each(vectorNames)('show --json matches the reference solution of %s', (name) =>
  withSandbox(async (box) => {
    const [model, expected] = [vectorModel(name), vectorAnswer(name)];
    const shown = await box.json('show', box.writeTable(plan(model)));
    expect(Math.abs(shown.expectedReward / expected.expectedReward - 1)).toBeLessThan(1e-8);
    expect(Math.abs(shown.survival - expected.survival)).toBeLessThan(1e-7);
    expect(shown.rows.map(({ m, entries }) => [m, entries.length])).toEqual(
      expected.rows.map(({ m, entries }) => [m, entries.length]),
    );
    const actual = shown.rows.flatMap((row) => row.entries);
    for (const [k, entry] of expected.rows.flatMap((row) => row.entries).entries()) {
      expect(Math.abs(actual[k].from - entry.from)).toBeLessThan(1e-6 * model.missionTime);
      expect(actual[k].lost).toBe(entry.lost);
      if (entry.lost) continue;
      expect(actual[k].rewardRate).toBeCloseTo(entry.rewardRate, 8);
      expect(actual[k].crashProbability).toBeCloseTo(entry.crashProbability, 8);
    }
  }),
);

test("the as-printed example gives all 38 switch times of the paper's Table 3", () => {
  const printed = {
    4: [1194],
    5: [436, 1391],
    6: [349, 938, 1150],
    7: [755, 1364, 2813],
    8: [254, 573, 635, 739, 1379],
    9: [227, 506, 643, 760, 1108],
    10: [206, 455, 541, 574, 807, 1098, 1611],
    11: [188, 413, 490, 602, 716, 1321],
    12: [104, 173, 314, 378, 447, 646],
  };
  const table = plan({ ...readModel('examples/paper-as-printed.yaml'), missionTime: 3000 });
  const errors = Object.entries(printed).flatMap(([m, times]) =>
    times.map((time, k) => Math.abs(table.row(Number(m))[k + 1].from - time)),
  );
  expect(errors).toHaveLength(38);
  expect(Math.max(...errors)).toBeLessThan(1.5);
});

describe('minSurvival', () => {
  test.each([
    [0.5, 2678.405],
    [0.6, 2483.042],
  ])('%f earns %f', (minSurvival, reward) => {
    const { summary } = plan(paper, { minSurvival });
    expect(summary.expectedReward).toBeCloseTo(reward, 3);
    expect(summary.survival).toBeGreaterThanOrEqual(minSurvival);
  });

  test('a bound that the optimum meets changes nothing', () => {
    expect(plan(paper, { minSurvival: 0.2 }).row(12)).toEqual(plan(paper).row(12));
  });

  test.each(vectorNames)('past the most possible, %s names a figure that can be had', (name) => {
    let most = Number.NaN;
    try {
      plan(vectorModel(name), { minSurvival: 1 });
    } catch (error) {
      most = Number(/the most is ([\d.e-]+)\. /.exec(error.message)[1]);
    }
    if (name === 'paper') expect(most).toBeCloseTo(0.749377, 5);
    expect(plan(vectorModel(name), { minSurvival: most }).summary.survival).toBeGreaterThanOrEqual(most);
  });
});

describe('maxLoss', () => {
  test.each(vectorNames)('%s loses entries, and no more reward than allowed', (name) => {
    const exact = plan(vectorModel(name));
    const counts = [0, 1e-4, 1e-2].map((maxLoss) => {
      const table = plan(vectorModel(name), { maxLoss });
      const { expectedReward, survival, risk, optimum } = table.summary;
      expect(evaluate(table)).toEqual({ expectedReward, survival, risk });
      expect(optimum).toMatchObject({ expectedReward: exact.summary.expectedReward, entries: exact.entryCount });
      expect(expectedReward).toBeGreaterThanOrEqual((1 - maxLoss) * optimum.expectedReward);
      return table.entryCount;
    });
    expect(counts).toEqual(counts.toSorted((a, b) => b - a));
    expect(counts[2]).toBeLessThan(exact.entryCount);
  });

  test.each([0.3, 0.5, 0.7])('keeps a survival bound of %f', (minSurvival) => {
    const { summary, entryCount } = plan(paper, { minSurvival, maxLoss: 0.005 });
    expect(summary.survival).toBeGreaterThanOrEqual(minSurvival);
    expect(summary.expectedReward).toBeGreaterThanOrEqual(0.995 * plan(paper, { minSurvival }).summary.expectedReward);
    expect(entryCount).toBeLessThan(summary.optimum.entries);
  });
});
