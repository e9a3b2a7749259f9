import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { plan } from '../../planner/index.js';
import { readTable } from '../../tables/index.js';

const VECTORS = 'test/vectors';

export const vectorNames = readdirSync(VECTORS).flatMap((file) => /^(.*)\.model\.json$/.exec(file)?.[1] ?? []);
export const vectorModel = (name) => JSON.parse(readFileSync(`${VECTORS}/${name}.model.json`, 'utf8'));
export const vectorAnswer = (name) => JSON.parse(readFileSync(`${VECTORS}/${name}.expected.json`, 'utf8'));

export const paper = vectorModel('paper');
export const paperTable = plan(paper);
/** The paper's example with a target of 3,000. It is read, since planning it in every file would take too long. */
export const goalTable = readTable('test/fixtures/table-v3.table');
export const service = vectorModel('planning/endless-dear-crash');
export const serviceTable = plan(service);
export const idsUpTo = (count) => Array.from({ length: count }, (_, k) => `m${k + 1}`);

/** The benchmarks' family: Amdahl rewards for up to m clusters, clusters of up to 5, and λ × missionTime = 0.5. */
export function amdahlModel(modules, classes) {
  return {
    modules,
    missionTime: 1000,
    timeUnit: 'h',
    failureRate: 0.0005,
    classes: Array.from({ length: classes }, (_, i) => ({
      name: `class-${i + 1}`,
      minClusters: 1,
      reward: { formula: 'amdahl', base: 1 + 0.13 * i, serial: 0.02 + 0.01 * (i % 7) },
      crash: [0.6, 0.25, 0.08, 0.02, 0.004].map((crash, size) => crash * (1 - 0.04 * (i % 9)) ** (size + 1)),
    })),
  };
}

/** The most modules allowed, each in a cluster of its own, which makes the longest configuration. */
export function largestModel(idOf = (id) => id, className = 'work') {
  return {
    modules: idsUpTo(2048).map(idOf),
    missionTime: 1000,
    timeUnit: 'h',
    failureRate: 1e-7,
    classes: [{ name: className, minClusters: 1, reward: { formula: 'amdahl', base: 1, serial: 0 }, crash: [0.001] }],
  };
}

export const longId = (id) => id.padEnd(128, '-');

/** Tenths make ties and collinear points common, and nothing makes a curve monotone or convex. */
const tenths = (most, maxLength) =>
  fc.array(
    fc.integer({ min: 0, max: most }).map((k) => k / 10),
    { minLength: 1, maxLength },
  );

const smallClass = fc.record(
  {
    minClusters: fc.integer({ min: 0, max: 1 }),
    reward: tenths(30, 5),
    crash: fc.oneof(
      tenths(10, 4),
      tenths(10, 4).map((list) => list.map((crash, k) => crash * 1e-3 ** k)),
    ),
    efficiency: tenths(10, 4),
  },
  { requiredKeys: ['minClusters', 'reward', 'crash'] },
);

export const smallModels = fc
  .record({
    modules: fc.integer({ min: 4, max: 8 }),
    classes: fc.array(smallClass, { minLength: 1, maxLength: 3 }),
    hasTwin: fc.boolean(),
    failureRate: fc.constantFrom(1e-9, 1e-6, 1e-3, 0.05, 0.5, 3),
    crashBasis: fc.constantFrom('module', 'cluster'),
  })
  .map(({ classes, hasTwin, ...rest }) => ({
    ...rest,
    missionTime: 2,
    timeUnit: 'h',
    classes: [...classes, ...(hasTwin ? [classes[0]] : [])].map((taskClass, i) => ({ ...taskClass, name: `c${i}` })),
  }));

/** Most have `clusterSizes: any`, and many a `minClusterSize`. */
export const sizedModels = fc
  .tuple(
    smallModels,
    fc.constantFrom('any', 'any', 'any', 'even'),
    fc.array(fc.constantFrom(1, 1, 2, 3), { minLength: 4 }),
  )
  .map(([model, clusterSizes, leastSizes]) => ({
    ...model,
    modules: model.modules + 2,
    clusterSizes,
    classes: model.classes.slice(0, 2).map((taskClass, i) => ({
      ...taskClass,
      minClusterSize: Math.min(leastSizes[i], taskClass.crash.length, taskClass.efficiency?.length ?? 3),
    })),
  }));

/** The fewest modules that the paper's example can run with, and one to lose. `m1` starts as a functioning module. */
export const smallTable = plan({ ...paper, modules: 4 });

/** Enough vertices for a merge to need its grid. Rewards rise by uneven steps, and some clusters are worse than fewer. */
export const roughModels = fc
  .array(
    fc.record({
      minClusters: fc.integer({ min: 0, max: 3 }),
      gains: fc.array(fc.integer({ min: 5, max: 12 }), { minLength: 40, maxLength: 40 }),
      fading: fc.constantFrom(0, 0.02, 0.3),
      crash: tenths(10, 5).map((list) => list.map((crash, k) => (0.1 + 0.9 * crash) * 0.3 ** k)),
    }),
    { minLength: 2, maxLength: 4 },
  )
  .map((classes) => ({
    ...paper,
    modules: 48,
    classes: [...classes, classes[0]].map(({ gains, fading, ...rest }, i) => {
      let total = 0;
      const reward = gains.map((gain, n) => {
        total += gain / (1 + fading * n);
        return total;
      });
      return { ...rest, name: `c${i}`, reward };
    }),
  }));

const roundClass = (fall) =>
  fc.record({
    minClusters: fc.constantFrom(0, 0, 1),
    reward: fc
      .array(fc.constantFrom(0.5, 1, 1, 2), { minLength: 1, maxLength: 3 })
      .map((gains) => gains.map((_, n) => gains.slice(0, n + 1).reduce((a, b) => a + b))),
    crash: fc
      .array(fc.constantFrom(0.1, 0.2, 0.5, 1), { minLength: 1, maxLength: 4 })
      .map((list) => list.map((crash, k) => crash * fall ** k)),
  });

/** Round numbers and repair, so that θ settles on a slope. A third are reliable enough for risks of 10⁻¹². */
export const tyingModels = fc
  .constantFrom([1e-3, 0.2], [1e-2, 0.1], [1e-4, 0.5], [1e-3, 1], [1e-6, 1e-3], [1e-7, 1e-3])
  .chain(([failureRate, fall]) =>
    fc.record({
      modules: fc.integer({ min: 4, max: 8 }),
      failureRate: fc.constant(failureRate),
      repairRate: fc.constantFrom(0, 0.01, 0.1, 0.1, 1, 100),
      survivalReward: fc.constantFrom(0, 0, 0, 100),
      classes: fc.array(roundClass(fall), { minLength: 1, maxLength: 2 }),
      middle: fc.option(fc.tuple(roundClass(fall), fc.constantFrom(0, 1, 3)), { freq: 2 }),
    }),
  )
  .map(({ classes, middle, ...rest }) => ({
    ...rest,
    missionTime: 1000,
    timeUnit: 'h',
    classes: classes.map((taskClass, i) => ({ ...taskClass, name: `c${i}` })),
    ...(middle && {
      phases: [
        { name: 'a', duration: 300, failureRate: rest.failureRate * middle[1] },
        { name: 'b', duration: 500, classes: { c0: middle[0] } },
        { name: 'c', duration: 200 },
      ],
    }),
  }));

const share = fc.integer({ min: 1, max: 22 }).map((k) => k / 20);

/** Goals of every kind, in shares of the most that could be earned, on models with every other feature. */
export const goalModels = fc
  .record({
    model: fc.oneof(smallModels, sizedModels),
    failureRate: fc.constantFrom(1e-3, 0.05, 0.2, 0.5, 2),
    repairRate: fc.constantFrom(0, 0, 0.3, 5),
    bonus: fc.constantFrom(0, 0, 0.3),
    middle: fc.option(fc.tuple(roundClass(0.3), fc.constantFrom(0, 1, 3)), { freq: 2 }),
    shares: fc.array(share, { minLength: 2, maxLength: 2 }).map((shares) => shares.sort()),
    kind: fc.constantFrom('atLeast', 'atLeast', 'tiers', 'concave', 'convex'),
    mustSurvive: fc.constantFrom(false, false, true),
  })
  .map(({ model, failureRate, repairRate, bonus, middle, shares, kind, mustSurvive }) => {
    const phases = middle && [
      { name: 'a', duration: 0.5, failureRate: failureRate * middle[1] },
      { name: 'b', duration: 1, classes: { c0: { ...middle[0], minClusterSize: 1 } } },
      { name: 'c', duration: 0.5 },
    ];
    const plain = { ...model, failureRate, repairRate, ...(phases && { phases }) };
    const idle = { ...plain, failureRate: 0, ...(phases && { phases: phases.map((p) => ({ ...p, failureRate: 0 })) }) };
    const richest = plan(idle).summary.expectedReward || 1;
    const [low, high] = shares.map((part) => Number((part * richest).toPrecision(12)));
    const payoff = {
      tiers: [
        [low, 0],
        [low, 40],
        [high, 40],
        [high, 100],
      ],
      concave: [
        [0, -20],
        [low, 60],
        [high, 80],
      ],
      convex: [
        [0, 0],
        [low, 10],
        [high, 100],
      ],
    }[kind];
    return {
      ...plain,
      survivalReward: bonus * richest,
      goal: { ...(payoff ? { payoff } : { atLeast: low }), mustSurvive },
    };
  });
