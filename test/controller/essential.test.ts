/** Essential classes, where the table has no entry. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMission } from '../../controller/index.js';
import { placeEssential } from '../../controller/mission/essential.js';
import { plan } from '../../planner/index.js';
import { decodeTable, encodeTable } from '../../tables/index.js';
import { unpack } from '../../tables/io/message-pack.js';
import { check } from '../support/check.js';
import { fault, HOUR_MS, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { single } from '../support/stateful-models.js';
import { StatefulRack } from '../support/stateful-rack.js';

const base = { timeUnit: 'h', missionTime: 100, failureRate: 0.001 };
const own = (name, size, more) => single(name, size, { stateful: false, essential: true, ...more });
const bulk = (minClusters, more) => ({
  name: 'bulk',
  reward: { formula: 'linear' },
  crash: [0.1],
  minClusters,
  ...more,
});
const shown = ({ clusters }) => clusters.map((cluster) => `${cluster.class} ${cluster.modules}`);
const TERM = { count: 1, run: 'first' };

describe('the placement', () => {
  test('gives each class its least clusters in the order of the model, and then redundancy', () => {
    const first = own('first', 2, { minClusters: 2, reward: [10, 20] });
    const mission = createMission(plan({ ...base, modules: 9, classes: [first, own('second', 3), bulk(6)] }));
    const sizesAfter = (module) =>
      mission
        .fail(module)[0]
        .clusters.map((c) => `${c.class[0]}${c.modules.length}`)
        .join(' ');
    expect(['m9', 'm8', 'm7', 'm6', 'm5', 'm4', 'm3', 'm2', 'm1'].map(sizesAfter)).toEqual([
      ...['f2 f2 s3', 'f2 f2 s3', 'f2 f2 s2', expect.stringMatching(/^f. f. s.$/), expect.stringMatching(/^f. f. s.$/)],
      ...['f1 f1 s1', 'f1 f1', 'f1', ''],
    ]);
  });

  test('keeps the functioning member though minClusterSize is not met, earns nothing, and can be saved', () => {
    const table = plan({ ...base, modules: 2, classes: [own('only', 2, { minClusterSize: 2 })] });
    const mission = createMission(table);
    mission.advanceTo(90);
    mission.fail('m2');
    mission.advanceTo(50);
    const expected = { state: 'starved', n: [1], r: [0], rewardRate: 0, earned: 100, spares: [] };
    expect(mission.current).toMatchObject({ ...expected, clusters: [{ class: 'only', cluster: 1, modules: ['m1'] }] });
    expect(createMission(table, mission.save()).restore('m2')).toMatchObject([
      { state: 'running', clusters: [{ modules: ['m1', 'm2'] }] },
    ]);
  });

  test('leaves a scarce pool to the class that runs nowhere else', () => {
    const pools = { arm: { modules: 2 }, mcu: { modules: 2 } };
    const classes = [own('any', 1), own('picky', 1, { runsOn: ['arm'] }), bulk(2)];
    const table = plan({ ...base, pools, classes });
    const previous = [{ class: 'any', cluster: 1, modules: ['arm1'] }];
    expect(shown({ clusters: placeEssential(table, 50, previous, ['arm1', 'mcu1']) })).toEqual([
      'any mcu1',
      'picky arm1',
    ]);
  });

  test('moves a backup to a domain that has come back', () => {
    const domains = { left: 'm[1-3]', right: 'm[4-6]' };
    const mission = createMission(plan({ ...base, modules: 6, domains, classes: [own('pair', 2), bulk(5)] }));
    const [{ clusters }] = mission.fail(['m4', 'm5', 'm6']);
    expect(shown(mission.restore('m5')[0])).toEqual([`pair ${clusters[0].modules[0]},m5`]);
  });

  const POOLS = ['a', 'b', 'c'];
  const models = fc.record({
    powers: fc.array(fc.integer({ min: 0, max: 3 }), { minLength: 3, maxLength: 3 }),
    budget: fc.integer({ min: 0, max: 9 }),
    classes: fc.array(
      fc.record({
        runsOn: fc.subarray(POOLS, { minLength: 1 }),
        minClusters: fc.nat(2),
        size: fc.integer({ min: 1, max: 3 }),
      }),
      { minLength: 1, maxLength: 3 },
    ),
    healths: fc.array(fc.subarray(POOLS.flatMap((pool) => [`${pool}1`, `${pool}2`])), { minLength: 2, maxLength: 2 }),
  });

  test('serves just the clusters that a search of all choices does, within the pools and the budget', () =>
    check(1200, models, ({ powers, budget, classes, healths: [before, healthy] }) => {
      const pools = POOLS.map((name, k) => ({ name, power: powers[k] }));
      const phase = {
        from: 0,
        powerBudget: budget,
        runsOn: classes.map(({ runsOn }) => runsOn.map((pool) => POOLS.indexOf(pool))),
        classes: classes.map(({ minClusters, size }, i) => ({ name: `${i}`, minClusters, maxClusterSize: size })),
      };
      // No table is planned, since many of these models could never run.
      const system = { pools, phases: [phase] };
      const table = {
        model: { classes: classes.map(() => ({ essential: true })) },
        system,
        poolRows: { system, names: POOLS, poolOf: (id) => id[0] },
      };
      const powerOf = (ids) => ids.reduce((sum, id) => sum + powers[POOLS.indexOf(id[0])], 0);
      const canServe = ([i, ...rest], taken = []) =>
        i === undefined
          ? powerOf(taken) <= budget
          : healthy.some(
              (id) => !taken.includes(id) && classes[i].runsOn.includes(id[0]) && canServe(rest, [...taken, id]),
            );
      const wanted = classes.flatMap(({ minClusters }, i) => new Array(Math.max(1, minClusters)).fill(i));
      const served = [];
      for (const i of wanted) if (canServe([...served, i])) served.push(i);

      const clusters = placeEssential(table, 1, placeEssential(table, 1, [], before), healthy);
      const placed = clusters.flatMap(({ modules }) => modules);
      expect(clusters.map((cluster) => Number(cluster.class))).toEqual(served);
      expect(healthy.filter((id) => placed.includes(id))).toHaveLength(placed.length);
      expect(powerOf(placed)).toBeLessThanOrEqual(budget);
      for (const { class: i, modules } of clusters) {
        expect(modules.every((id) => classes[i].runsOn.includes(id[0]))).toBe(true);
        const couldJoin = (id) =>
          !placed.includes(id) && classes[i].runsOn.includes(id[0]) && powerOf([...placed, id]) <= budget;
        expect(
          modules.length === classes[i].size || (modules.length < classes[i].size && !healthy.some(couldJoin)),
        ).toBe(true);
      }
      const heads = (all) => all.map(({ modules }) => modules[0]);
      expect(heads(placeEssential(table, 1, clusters, healthy))).toEqual(heads(clusters));
    }));
});

describe('a crash', () => {
  const model = {
    ...base,
    pools: { big: { modules: 3, power: 3 }, small: { modules: 2, power: 1 } },
    powerBudget: 12,
    classes: [own('boss', 3), bulk(0)],
    phases: [
      { name: 'full', duration: 50 },
      { name: 'low', duration: 50, powerBudget: 2 },
    ],
  };
  const table = plan(model);
  function crashed(settings) {
    const harness = new MemoryHarness({ table, ...settings }).open().connect(TERM);
    harness.host.pass(HOUR_MS);
    harness.batch(fault('big1', { kind: 'fatal' }));
    return harness;
  }

  test.each(['a restart', 'a takeover'])(
    'leaves them running, with failures and the budget followed after %s',
    (way) => {
      const first = crashed();
      const { earned, clusters } = first.mission.current;
      expect(first.controller.status().alarms).toEqual([
        { event: 'mission-crashed', message: 'A fatal fault has ended the mission. Essential, and running: boss.' },
      ]);
      const harness = SUCCESSIONS[way](first);
      expect(harness.mission.current.clusters).toEqual(clusters);
      harness.batch(fault('big2', { kind: 'fatal' }));
      expect(harness.mission.current.clusters[0].modules.toSorted()).toEqual(['big3', 'small1', 'small2']);
      harness.host.pass(200 * HOUR_MS);
      harness.batch();
      expect(harness.on('configuration').at(-1)).toMatchObject({
        cause: 'switch-time',
        remaining: 50,
        n: [1, 0],
        r: [1, 0],
      });
      harness.batch(fault('small1'));
      expect(harness.controller.status()).toMatchObject({
        state: 'crashed',
        reward: earned,
        remaining: 0,
        clusters: [{ modules: ['small2'] }],
      });
      expect(harness.logged('mission-crashed')).toHaveLength(1);
    },
  );

  test('is followed by the next mission with no --force, or at once with --repeat', () => {
    const [asked, repeating] = [crashed(), crashed({ repeats: true })];
    asked.batch(request('new-mission'));
    repeating.batch();
    for (const { mission } of [asked, repeating])
      expect(mission.current).toMatchObject({ state: 'running', failed: ['big1'] });
  });

  test('is final with no essential class', () => {
    const classes = [{ ...model.classes[0], essential: false }, bulk(0)];
    const harness = crashed({ table: plan({ ...model, classes }) });
    harness.batch(request('restore', { module: 'big1' }));
    expect([harness.mission.current.clusters, harness.on('response/restore')[0].error]).toEqual([
      [],
      'the mission is over.',
    ]);
  });
});

describe('a stateful cluster', () => {
  const model = {
    ...base,
    modules: 3,
    classes: [single('keeper', 2, { minClusterSize: 2, essential: true }), single('other', 1)],
  };

  test.each(['a restart', 'a takeover'])('keeps its state through starvation, %s and back', (way) => {
    const rack = new StatefulRack(model);
    expect([shown(rack.status), rack.story.at(-1)]).toEqual([
      ['keeper m1,m2', 'other m3'],
      'm2 start redundant from m1',
    ]);
    rack.kill('m2').pass(1500).follow(SUCCESSIONS[way]).pass(1500);
    expect([rack.status.state, rack.story]).toEqual(['starved', ['m3 stop spare', 'm3 start redundant from m1']]);
    rack.kill('m1').pass(1500).boot('m1').boot('m2').pass(5000);
    expect([rack.status.state, rack.story]).toEqual([
      'running',
      [
        'm3 role functioning',
        'm1 stop failed',
        'm2 stop failed',
        'm1 start redundant from m3',
        'm2 start functioning from null',
      ],
    ]);
    expect(rack.harness.alarms).toEqual(['cluster-lost other #1']);
  });

  test('keeps a member whose copy ended while no controller ran, until it is heard', () => {
    const rack = new StatefulRack({ ...model, classes: [single('keeper', 2, { essential: true }), own('other', 1)] });
    rack.hold('m2').boot('m2').pass(300).kill('m1');
    // The copy ends, and the heartbeat that says so is lost with the controller.
    const { follower, attempt } = rack.modules.get('m2');
    follower.step({ type: 'ended', attempt }, rack.nowMs);
    rack.held.clear();
    rack.harness.restart().connect(TERM).batch(fault('m3'));
    expect(shown(rack.status)).toEqual(['keeper m1', 'other m2']);
    expect([shown(rack.pass(3000).status), rack.harness.alarms]).toEqual([['keeper m2'], ['mission-starved']]);
  });

  test('is not ended by a drain after a crash', () => {
    const rack = new StatefulRack({ ...model, modules: 2, classes: model.classes.slice(0, 1) });
    rack.harness.batch(fault('m2', { kind: 'fatal' }));
    expect(rack.pass(300).ask('drain', { module: 'm1' }).drain.state).toBe('working');
    expect(rack.status.handovers).toMatchObject([{ functioning: 'm1', blocked: true }]);
  });
});

describe('the key', () => {
  const versionOf = (essential) =>
    unpack(encodeTable(plan({ ...base, modules: 2, classes: [own('only', 2, { essential })] }))).version;

  test('needs table version 5 unless it is false, and changes no entry', () => {
    expect([true, false].map(versionOf)).toEqual([5, 1]);
    const [marked, plain] = [true, false].map((essential) =>
      plan({ ...base, modules: 4, classes: [own('only', 2, { essential }), bulk(1)] }),
    );
    expect(decodeTable(encodeTable(marked)).row(4)).toEqual(plain.row(4));
  });

  test('brings a warning if the table can leave the class out', () => {
    const warningsOf = (minClusters) => {
      const warnings = [];
      const classes = [own('only', 1, { minClusters, reward: [0.01] }), bulk(0)];
      plan({ ...base, modules: 3, classes }, { warn: (text) => warnings.push(text) });
      return warnings;
    };
    expect([0, 1].map(warningsOf)).toEqual([[expect.stringMatching(/"only" is essential.*minClusters: 1/)], []]);
  });
});
