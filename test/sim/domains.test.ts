/** `simulate` and `replay` with failures that come together. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createMission } from '../../controller/mission/index.js';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { replay, simulate } from '../../sim/index.js';
import { readModel } from '../../tables/index.js';
import { IS_THOROUGH } from '../support/check.js';
import { housings, housingTable, inHousing } from '../support/domains.js';
import { MemoryHarness } from '../support/memory-harness.js';
import { idsUpTo, paper, vectorModel } from '../support/models.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';

const missions = IS_THOROUGH ? 200_000 : 12_000;
const expectWithin = (value, expected, error) => expect(Math.abs(value - expected)).toBeLessThan(4 * error);
const dyad = { name: 'work', minClusters: 1, reward: [1], crash: [1, 0.1] };

test('one dyad over two domains matches its closed form, and so does one within a domain', () => {
  const [own, shared, time] = [0.002, 0.004, 100];
  const model = {
    modules: 2,
    missionTime: time,
    timeUnit: 'h',
    failureRate: own,
    domainFailureRate: shared,
    survivalReward: 100,
    classes: [dyad],
  };
  const rate = own + shared;
  // Both last, or one failure is covered and the other module lasts.
  const formOf = (both, covered) => ({
    survival: Math.exp(-both * time) + (covered / (both - rate)) * (Math.exp(-rate * time) - Math.exp(-both * time)),
    reward:
      -Math.expm1(-both * time) / both +
      (covered / (both - rate)) * (-Math.expm1(-rate * time) / rate + Math.expm1(-both * time) / both),
  });
  for (const [domains, { survival, reward }] of [
    [{ a: 'm1', b: 'm2' }, formOf(2 * rate, 0.9 * 2 * rate)],
    [{ a: 'm1' }, formOf(2 * rate, 0.9 * 2 * rate)],
    [{ a: 'm1,m2' }, formOf(2 * own + shared, 0.9 * 2 * own)],
  ]) {
    const [result] = simulate(plan({ ...model, domains }), { missions, baselines: false }).strategies;
    expectWithin(result.survival, survival, result.survivalStandardError);
    expectWithin(result.meanReward, reward, result.standardError);
  }
});

test(
  'it reports what spreading gains over placement by id, each as its closed form has it',
  sandboxed(async (box) => {
    const domains = { a: 'm[1-2]', b: 'm[3-4]' };
    const table = plan({
      modules: 4,
      missionTime: 100,
      timeUnit: 'h',
      failureRate: 0,
      domains,
      domainFailureRate: 0.005,
      classes: [dyad],
    });
    const {
      strategies: [spread],
      placedById,
    } = simulate(table, { missions });
    const [none, one] = [Math.exp(-1), 2 * (Math.exp(-0.5) - Math.exp(-1))];
    expectWithin(spread.survival, none + 0.9 * one, spread.survivalStandardError);
    expectWithin(placedById.survival, none + 0.5 * one, placedById.survivalStandardError);
    const { stdout } = await box.regroup(
      'simulate',
      box.writeTable(table),
      '--missions',
      2000,
      '--report',
      'report.html',
    );
    expect(stdout).toMatch(
      /against placement by id: survival (79|8\d)[.\d]*% against (59|6\d)[.\d]*%[\s\S]*planned[\s\S]*\noptimal, by id /,
    );
    expect(readFileSync(box.path('report.html'), 'utf8')).toContain('against placement by id');
  }),
);

test.each([
  ['the paper', () => paper],
  ['an offset, by cluster', () => vectorModel('paper-as-printed')],
  ['phases', () => vectorModel('phases')],
  ['repair', () => vectorModel('repair')],
  ['a rack too large for its placements to be kept', () => vectorModel('forty-modules'), 0.02],
  ['a goal', () => ({ ...paper, modules: 5, goal: { atLeast: 1500 } }), 0.2],
  ['cold spares', () => vectorModel('pools/cold-spares')],
  ['a service', () => vectorModel('planning/endless-dear-crash'), 0.2],
  ['a service with pools', () => vectorModel('pools/endless'), 0.2],
])("with domains of one module each, every strategy has the plan's figures: %s", (_, modelOf, share = 0.5) => {
  const model = modelOf();
  const [id] = model.pools ? plan(model).moduleIds : Array.isArray(model.modules) ? model.modules : idsUpTo(1);
  const table = plan({ ...model, domains: { a: [id] }, domainFailureRate: 0.05 / (model.missionTime ?? 1000) });
  const { strategies, placedById } = simulate(table, { missions: Math.min(50_000, share * missions) });
  for (const { averageReward, meanReward, standardError, exact } of [
    ...strategies,
    { ...strategies[0], ...placedById },
  ])
    expectWithin(averageReward ?? meanReward, exact.averageReward ?? exact.expectedReward, standardError);
});

test("the short cuts of the simulation leave the figures of the controller's own missions, with repair", () => {
  const model = {
    ...readModel('examples/three-racks.yaml'),
    missionTime: 300,
    failureRate: 0.001,
    repairRate: 0.01,
    domainFailureRate: 0.002,
  };
  const table = plan({ ...model, domains: { a: 'node[01-07]', b: 'node[08-11]' } });
  const domains = [...Object.values(table.model.domains), ['node12']];
  const random = new Random(7);
  const pick = (items) => items[Math.floor(random.uniform() * items.length)];
  function survivalOfOne() {
    const mission = createMission(table);
    for (let survival = 1; ; ) {
      const total = 12 * 0.011 + 3 * 0.002;
      mission.advanceTo(Math.max(0, mission.current.remaining - random.exponential() / total));
      const { state, failed, clusters } = mission.current;
      if (state !== 'running') return state === 'complete' ? survival : 0;
      const [luck, id] = [total * random.uniform(), pick(table.moduleIds)];
      const lost = luck < 12 * 0.01 ? [] : luck < 12 * 0.011 ? [id] : pick(domains);
      for (const { modules } of clusters) {
        for (const k of modules.filter((own) => lost.includes(own)).keys())
          survival *= 1 - model.classes[0].crash[modules.length - k - 1];
      }
      if (lost.length > 0) mission.fail(lost);
      else if (failed.includes(id)) mission.restore(id);
      if (mission.current.state === 'starved') return 0;
    }
  }
  const samples = Array.from({ length: missions / 40 }, survivalOfOne);
  const mean = samples.reduce((a, b) => a + b) / samples.length;
  const error = Math.hypot(...samples.map((sample) => sample - mean)) / samples.length;
  const [{ survival, survivalStandardError, exact }] = simulate(table, {
    missions: missions / 4,
    baselines: false,
  }).strategies;
  expectWithin(survival, mean, Math.hypot(error, survivalStandardError));
  // The plan's own figure would not have passed.
  expect(exact.survival - survival).toBeGreaterThan(4 * Math.hypot(error, survivalStandardError));
});

test('domains with no rate never fail, and the result says so', () => {
  const { placedById, notes } = simulate(housingTable, { missions: 10 });
  expect([placedById, notes[0]]).toEqual([undefined, expect.stringMatching(/no domainMtbf/)]);
});

const byId = plan({ ...housings, domains: undefined });

test(
  'a replay scores failures of one moment against the clusters that they hit, for each strategy',
  sandboxed((box) => {
    const log = box.write(
      'log.csv',
      `remaining,module,event\n${inHousing('a')
        .map((id) => `500,${id},fault\n`)
        .join('')}`,
    );
    const survivals = ({ strategies }) => Object.fromEntries(strategies.map(({ name, survival }) => [name, survival]));
    const spread = replay(housingTable, log);
    const inA = createMission(housingTable).current.clusters[0].modules.filter((id) => id[0] === 'a').length;
    const ofTriad = inA === 1 ? 0.998 : 0.998 * 0.95;
    expect(spread.decisions.map(({ m }) => m)).toEqual([10, 5, 5]);
    expect(survivals(spread)).toMatchObject({
      optimal: expect.closeTo(ofTriad * 0.99 ** 2, 12),
      'max-safety': expect.closeTo(ofTriad, 12),
    });
    expect(spread.notes).toContainEqual(expect.stringMatching(/^Took 5 failures to have come together, in 1 group/));
    expect(survivals(replay(byId, log))).toEqual({ optimal: 0, 'on-failure': 0, 'max-reward': 0, 'max-safety': 0 });
  }),
);

test(
  'verdicts of silence that follow each other within half a timeout came together, and later ones did not',
  sandboxed((box) => {
    const survivalAfter = (gapMs) => {
      const harness = new MemoryHarness({ table: byId }).open().connect().listen(200);
      for (const silent of [['a4'], ['a4', 'a5']])
        harness.listen(silent.length === 1 ? gapMs : 4000, (id) =>
          silent.includes(id) ? undefined : harness.confirming(id),
        );
      const { decisions, strategies } = replay(byId, harness.saveAs(box.path(`state-${gapMs}`)));
      expect(decisions.map(({ m }) => m)).toEqual([10, 9, 8]);
      return strategies[0].survival;
    };
    expect(survivalAfter(400)).toBe(0);
    expect(survivalAfter(4000)).toBeGreaterThan(0.98);
  }),
);

test(
  "a capture is read by the controller's rule for domains",
  sandboxed((box) => {
    const lines = [];
    for (let tenth = 0; tenth < 200; tenth += 5) {
      for (const [k, id] of housings.modules.entries()) {
        const isSilent = id === 'b5' ? tenth > 20 : k < 5 && tenth > 100 + 2 * k;
        const tst = new Date(Date.UTC(2031, 0, 1) + 100 * tenth).toISOString();
        if (!isSilent) lines.push(JSON.stringify({ tst, topic: `regroup/modules/${id}/heartbeat`, payload: '' }));
      }
    }
    const verdictsOf = (table) =>
      replay(table, box.write('capture', lines.join('\n'))).decisions.flatMap(({ cause, m }) =>
        cause === 'silence' ? m : [],
      );
    expect([verdictsOf(housingTable), verdictsOf(byId)]).toEqual([[9, 4], [9]]);
  }),
);

test('a large rack whose domains fail is run for fewer missions unless more are asked for, and the result says so', () => {
  const table = plan({
    ...housings,
    modules: 500,
    failureRate: 0,
    domains: { a: 'm[1-250]' },
    domainFailureRate: 1e-9,
  });
  const { missions: count, notes } = simulate(table, { baselines: false });
  expect([count, notes.at(-1)]).toEqual([1000, expect.stringMatching(/kept short/)]);
});

test.each([
  ['h', 1000, 0.4 / 3600, true],
  ['h', 1000, 2 / 3600, false],
  ['s', 1000, 0.4, true],
  ['s', 100, 0.4, false],
])('in a mission in %s of %d, faults that are %d apart came together: %s', (timeUnit, missionTime, gap, isTogether) =>
  withSandbox((box) => {
    const log = box.write('log.csv', `remaining,module,event\n50,a4,fault\n${50 - gap},a5,fault\n`);
    const { strategies } = replay(plan({ ...byId.model, timeUnit, missionTime }), log, { baselines: false });
    expect(strategies[0].survival === 0).toBe(isTogether);
  }),
);
