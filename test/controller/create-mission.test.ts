import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMission, decodeTable, InputError } from '../../controller/mission/library.js';
import { rewardAt } from '../../controller/mission/mission.js';
import { plan } from '../../planner/index.js';
import { encodeTable, readTable } from '../../tables/index.js';
import { checkAll } from '../support/check.js';
import { runFigure4 } from '../support/figure-4.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { goalTable, paper, paperTable, serviceTable, vectorModel } from '../support/models.js';

const throughJson = (saved) => JSON.parse(JSON.stringify(saved));

test("the paper's Figure 4 earns 5189.9882, saved and restored at each step", () => {
  const { current, causes } = runFigure4(createMission, paperTable);
  expect([current.earned.toFixed(4), current.state, current.failed]).toEqual([
    '5189.9882',
    'complete',
    ['m1', 'm3', 'm7', 'm10'],
  ]);
  expect(causes).toBe('fault switch-time switch-time switch-time fault fault fault switch-time end');
});

test('current is the decision in force, with the time and the reward as they are now', () => {
  const mission = createMission(paperTable);
  expect(mission.advanceTo(900)).toEqual([]);
  expect(mission.current).toMatchObject({
    ...{ m: 12, j: 7, n: [2, 1, 1], r: [8, 0, 0], spares: [], failed: [], state: 'running' },
    ...{ remaining: 900, earned: 320, nextSwitch: expect.closeTo(735.751, 3), epoch: 1 },
  });
});

test('several modules make one decision, and what changes nothing makes none', () => {
  const mission = createMission(paperTable);
  expect(mission.fail(['m1', 'm2'])).toMatchObject([{ cause: 'fault', modules: ['m1', 'm2'], m: 10 }]);
  expect([mission.fail('m1'), mission.fail([]), mission.restore('m3'), mission.advanceTo(1000)]).toEqual([
    [],
    [],
    [],
    [],
  ]);
  expect(mission.restore('m1')).toMatchObject([{ cause: 'restore', failed: ['m2'] }]);
  expect(mission.advanceTo(-1).at(-1)).toMatchObject({ cause: 'end', remaining: 0 });
  expect([mission.fail('m5'), mission.advanceTo(5), mission.current.failed]).toEqual([[], [], ['m2']]);
});

test('a service without end counts the time that has elapsed', () => {
  const mission = createMission(serviceTable);
  const { rewardRate } = mission.current;
  mission.advanceTo(10);
  expect(mission.fail('m1')).toMatchObject([
    { remaining: null, elapsed: 10, earned: expect.closeTo(10 * rewardRate, 9) },
  ]);
  expect(() => mission.advanceTo(9)).toThrow(/the time elapsed, which is 10/);
});

test('what the caller does to a result, or to a saved mission, does not reach the mission', () => {
  const saved = createMission(paperTable).save();
  const mission = createMission(paperTable, saved);
  const before = mission.save();
  for (const decision of [mission.current, saved.decision, mission.save().decision]) decision.clusters[0].modules.pop();
  expect(mission.save()).toEqual(before);
});

test.each([
  ['timed', paperTable],
  ['phases', plan(vectorModel('phases'))],
  ['any sizes', plan(vectorModel('planning/sizes-paper'))],
  ['a goal', goalTable],
  ['a service', serviceTable],
])('with %s it decides as the live controller does, however often it is saved and restored', (_, table) => {
  const stored = decodeTable(encodeTable(table));
  const { continuous, missionTime, timeUnit } = table.model;
  const steps = fc.array(fc.tuple(fc.nat(8), fc.boolean(), fc.subarray([...table.moduleIds], { minLength: 1 })));
  const placementOf = ({ epoch, state, m, j, n, r, clusters, spares, failed }) => ({
    epoch,
    state,
    m,
    j,
    n,
    r,
    clusters,
    spares,
    failed,
  });
  expect(timeUnit).toBe('h');
  checkAll(25, steps, (all) => {
    const harness = new MemoryHarness({ table }).open();
    let [mission, elapsed] = [createMission(table), 0];
    for (const [share, isFault, modules] of all) {
      const hours = (share * (continuous ? 1000 : missionTime)) / 32;
      elapsed += hours;
      harness.host.pass(hours * HOUR_MS);
      harness.batch(...modules.map((module) => (isFault ? fault(module) : request('restore', { module }))));
      mission.advanceTo(continuous ? elapsed : missionTime - elapsed);
      mission = createMission(stored, throughJson(mission.save()));
      mission[isFault ? 'fail' : 'restore'](modules);
      mission = createMission(table, throughJson(mission.save()));
      expect(placementOf(mission.current)).toEqual(placementOf(harness.mission.current));
      expect(mission.current.earned).toBeCloseTo(rewardAt(harness.mission, harness.mission.remaining), 6);
    }
  });
});

describe('bad input is refused, and changes nothing', () => {
  test.each([
    ['fail', ['m1', 'm13'], /no module "m13"/],
    ['fail', undefined, /no module undefined/],
    ['restore', 3, /no module 3/],
    ['advanceTo', 801, /cannot go back to 801.*remains, which is 800/],
    ['advanceTo', Number.NaN, /finite number/],
    ['advanceTo', '700', /finite number, not "700"/],
  ])('%s(%j)', (method, value, message) => {
    const mission = createMission(paperTable);
    mission.advanceTo(800);
    const before = mission.save();
    expect(() => mission[method](value)).toThrow(message);
    expect(mission.save()).toEqual(before);
  });

  const saved = createMission(paperTable).save();
  const withDecision = (changes) => ({ ...saved, decision: { ...saved.decision, ...changes } });
  const [first, ...others] = saved.decision.clusters;
  test.each([
    [/Parse its JSON first/, JSON.stringify(saved)],
    [/not a saved mission/, {}],
    [/version 2.*Upgrade/, { ...saved, version: 2 }],
    [/another table/, createMission(plan(paper, { minSurvival: 0.6 })).save()],
    [/another table/, createMission(goalTable).save()],
    [/missing or of the wrong type/, withDecision({ earned: null })],
    [/times are out of order/, { ...saved, remaining: 1001 }],
    [/modules are not the table's/, withDecision({ failed: ['m1'] })],
    [/decision is not the table's/, withDecision({ j: 6 })],
    [/clusters do not fit/, withDecision({ clusters: others, spares: first.modules })],
  ])('a saved mission: %s', (message, spoilt) => {
    expect(() => createMission(paperTable, spoilt)).toThrow(message);
    expect(() => createMission(paperTable, spoilt)).toThrow(InputError);
  });

  test('a model, a path or damaged bytes in the place of a table', () => {
    const bytes = encodeTable(paperTable);
    expect(() => createMission(paper)).toThrow(/give a table/);
    expect(() => decodeTable('paper.table')).toThrow(/give the table's bytes/);
    expect(() => decodeTable(readFileSync('examples/paper.yaml'))).toThrow(/this is a model/);
    expect(() => decodeTable(bytes.with(100, bytes[100] ^ 1))).toThrow(/checksum is wrong/);
  });
});

test.each([1, 2, 3, 4])(
  'a table of version %i reads the same with nothing of Node, and its saved mission opens',
  (version) => {
    const path = `test/fixtures/table-v${version}.table`;
    const table = decodeTable(new Uint8Array(readFileSync(path)).buffer);
    expect(table).toEqual(readTable(path));
    const saved = JSON.parse(readFileSync('test/fixtures/saved-missions-v1.json', 'utf8'))[version - 1];
    const mission = createMission(table, saved);
    expect(mission.current).toMatchObject({ failed: [table.moduleIds[2]], clusters: saved.decision.clusters });
    expect(mission.restore(table.moduleIds[2])).toMatchObject([{ epoch: saved.decision.epoch + 1, failed: [] }]);
  },
);
