/** The paper's results, in its order, checked on its own example against a list of all configurations. */
import { describe, expect, test } from 'vitest';
import { exactHulls } from '../../planner/hulls/exact-hulls.js';
import { solveA0 } from '../../planner/paper/a0.js';
import { problemOf } from '../../planner/solve/problem.js';
import { solve } from '../../planner/solve/solve.js';
import { allPoints, bestValue, bruteForceValues } from '../support/brute-force.js';
import { paper, paperTable } from '../support/models.js';

const thetaAt = (m, remaining) =>
  paper.failureRate * bruteForceValues({ ...paper, modules: m - 1, missionTime: remaining }, 200)[m - 1];

test('Lemma 2: Wₘ is continuous and never falls as more time remains', () => {
  const highestRate = bestValue(allPoints(paper, 12), 0);
  let last = { remaining: 0, values: new Float64Array(14) };
  const observe = (remaining, values) => {
    for (let m = 0; m <= 12; m++) {
      expect(values[m]).toBeGreaterThanOrEqual(last.values[m]);
      expect(values[m] - last.values[m]).toBeLessThanOrEqual(highestRate * (remaining - last.remaining));
    }
    last = { remaining, values: values.slice() };
  };
  solve(problemOf(paperTable.system, exactHulls), { survivalReward: 0, observe });
  expect(last.values[12]).toBeCloseTo(2999.85919, 5);
});

describe.each([6, 9, 12])('with %i modules', (m) => {
  const points = allPoints(paper, m);
  const row = paperTable.row(m).map((entry) => ({ ...entry, rho: entry.rewardRate, beta: entry.crashProbability * m }));
  const pairs = row.slice(1).map((entry, k) => [row[k], entry]);
  const ratio = (a, b) => (a.rho - b.rho) / (a.beta - b.beta);

  test('Theorem 1: the configuration in force maximises ρ − β·θ', () => {
    for (const remaining of [50, 400, 700, 1000]) {
      const { rho, beta } = row[paperTable.indexAt(m, remaining) - 1];
      const theta = thetaAt(m, remaining);
      expect(rho - beta * theta).toBeCloseTo(bestValue(points, theta), 9);
    }
  });

  test('Theorem 2: at a switch time, θ is the slope between the two configurations', () => {
    expect(pairs.length).toBeGreaterThan(0);
    for (const [a, b] of pairs) expect(thetaAt(m, b.from)).toBeCloseTo(ratio(a, b), 5);
  });

  test('Theorem 3: the next configuration is the safer one that gives up least for its safety', () => {
    for (const [a, b] of pairs) {
      const safer = points.filter(({ beta }) => beta < a.beta - 1e-9);
      const least = Math.min(...safer.map((point) => ratio(a, point)));
      expect(ratio(a, b)).toBeCloseTo(least, 9);
      expect(b.beta).toBeCloseTo(
        Math.min(...safer.filter((point) => ratio(a, point) < least + 1e-9).map(({ beta }) => beta)),
        9,
      );
    }
  });

  test('Theorem 4: A0 finds the highest reward rate, which is entry 1', () => {
    const rho = solveA0(paperTable.system.phases[0].classes, m).reduce(
      (sum, n, i) => sum + paper.classes[i].reward[n - 1],
      0,
    );
    expect(rho).toBeCloseTo(bestValue(points, 0), 12);
    expect(row[0].rho).toBeCloseTo(rho, 12);
  });

  test('Corollary 1: with more time left, both reward rate and crash probability are lower', () => {
    for (const [a, b] of pairs) expect([b.rho < a.rho, b.beta < a.beta]).toEqual([true, true]);
  });

  test('Corollary 2: no configuration is returned to', () => {
    expect(new Set(row.map(({ n, r }) => `${n} ${r}`)).size).toBe(row.length);
  });

  test('Corollary 3: with more time left, the reward per unit of risk is higher', () => {
    for (const [a, b] of pairs) expect(b.rho / b.beta).toBeGreaterThan(a.rho / a.beta);
  });
});
