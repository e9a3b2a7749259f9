/** Missions with pools: the placement, the library, and the controller's core with its journal. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMission } from '../../controller/mission/index.js';
import { placeFromPools } from '../../controller/mission/pool-placement.js';
import { statusText } from '../../controller/operator/status-text.js';
import { plan } from '../../planner/index.js';
import { replay } from '../../sim/index.js';
import { check, checkAll } from '../support/check.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { paper, paperTable, vectorModel } from '../support/models.js';
import { breachesOf, poolTable, split } from '../support/pools.js';
import { sandboxed } from '../support/sandbox.js';

const NAMES = ['x', 'y'];
const IDS = ['a1', 'a2', 'a3', 'b1', 'b2', 'b3', 'c1', 'c2'];
const poolOf = (id) => id[0];
const seatsOf = ({ clusters }) =>
  new Map(clusters.flatMap((c) => c.modules.map((id) => [id, `${c.class}${c.cluster}`])));

function movesBetween(before, after, healthy) {
  const [old, now] = [seatsOf(before), seatsOf(after)];
  return healthy.filter((id) => old.get(id) !== now.get(id)).length;
}

/** The quotas that these clusters of one class meet. */
function quotasOf(clusters) {
  const sizes = [...new Set(clusters.map(({ length }) => length))].sort((a, b) => b - a);
  return sizes.map((size) => {
    const own = clusters.filter(({ length }) => length === size);
    const pools = own.flat().map(poolOf).sort();
    const modules = Object.fromEntries(pools.map((pool) => [pool, pools.filter((other) => other === pool).length]));
    return { size, count: own.length, modules };
  });
}

/** Deals some of the modules to even clusters, for the quotas that result. */
const quotasFor = (ids) =>
  fc
    .tuple(fc.shuffledSubarray(ids, { minLength: ids.length - 2 }), fc.nat(8), fc.nat(3), fc.nat(3))
    .map(([used, cut, ...n]) =>
      [used.slice(0, cut), used.slice(cut)].map((own, i) => {
        const count = Math.min(own.length, n[i] + 1 - i);
        return quotasOf(Array.from({ length: count }, (_, c) => own.filter((_, k) => k % count === c)));
      }),
    );

/** The fewest moves, over every way to number the clusters and to seat the modules in them. */
function bruteForce(before, healthy, quotas) {
  const old = seatsOf(before);
  const slots = quotas.flatMap((own, i) =>
    own.flatMap(({ size, count, modules }) => {
      const open = { ...modules };
      return Array.from({ length: count }, () => ({ name: NAMES[i], free: size, open, label: '' }));
    }),
  );
  let best = Infinity;
  const seat = (k, moves) => {
    if (moves >= best || slots.reduce((sum, { free }) => sum + free, 0) > healthy.length - k) return;
    if (k === healthy.length) best = moves;
    if (k === healthy.length) return;
    const id = healthy[k];
    for (const slot of slots.filter(({ free, open }) => free > 0 && open[poolOf(id)] > 0)) {
      slot.free--;
      slot.open[poolOf(id)]--;
      seat(k + 1, moves + Number(old.get(id) !== slot.label));
      slot.free++;
      slot.open[poolOf(id)]++;
    }
    seat(k + 1, moves + Number(old.has(id)));
  };
  const label = (s) => {
    if (s === slots.length) return seat(0, 0);
    for (const number of [1, 2, 3, 4]) {
      slots[s].label = `${slots[s].name}${number}`;
      if (slots.slice(0, s).every((slot) => slot.label !== slots[s].label)) label(s + 1);
    }
  };
  label(0);
  return best;
}

test('a placement meets the quotas, with as few moves as brute force can manage', () => {
  const cases = fc
    .subarray(IDS, { minLength: 6 })
    .chain((healthy) => fc.tuple(quotasFor(IDS), fc.constant(healthy), quotasFor(healthy)));
  checkAll(600, cases, ([first, healthy, quotas]) => {
    const before = placeFromPools([], IDS, NAMES, first, poolOf);
    const after = placeFromPools(before.clusters, healthy, NAMES, quotas, poolOf);
    const clustersOf = (name) => after.clusters.filter((c) => c.class === name).map(({ modules }) => modules);
    expect(NAMES.map((name) => quotasOf(clustersOf(name)))).toEqual(quotas);
    expect([...NAMES.flatMap(clustersOf).flat(), ...after.spares].sort()).toEqual(healthy);
    expect(movesBetween(before, after, healthy)).toBe(bruteForce(before, healthy, quotas));
    // The journal and the assignments tell a changed cluster by its identity.
    const again = placeFromPools(after.clusters, healthy, NAMES, quotas, poolOf);
    for (const [k, cluster] of again.clusters.entries()) expect(cluster).toBe(after.clusters[k]);
  });
});

test('of members that could stay, the functioning ones do', () => {
  const clusters = [
    ['a1', 'a2'],
    ['a3', 'b1'],
  ].map((modules, k) => ({ class: 'x', cluster: k + 1, modules }));
  const after = (modules) =>
    placeFromPools(clusters, IDS, ['x'], [[{ size: 2, count: 2, modules }]], poolOf).clusters.map((c) => c.modules);
  expect(after({ a: 2, b: 2 })).toEqual([
    ['a1', 'b2'],
    ['a3', 'b1'],
  ]);
  expect(after({ a: 2, c: 2 })).toEqual([
    ['a1', 'c1'],
    ['a3', 'c2'],
  ]);
});

/** Each step lets a share of the mission pass, and then fails a module, or restores it if it is out. */
const walks = fc.array(fc.tuple(fc.nat(12), fc.nat(99)), { minLength: 8, maxLength: 20 });

function walk(table, steps, visit) {
  let mission = createMission(table);
  visit(mission.current);
  for (const [share, pick] of steps) {
    const { remaining, failed } = mission.current;
    const id = table.moduleIds[pick % table.moduleIds.length];
    for (const decision of mission.advanceTo(remaining * (1 - share / 100))) visit(decision);
    for (const decision of failed.includes(id) ? mission.restore(id) : mission.fail(id)) visit(decision);
    mission = createMission(table, JSON.parse(JSON.stringify(mission.save())));
  }
}

test('no decision breaks runsOn or the budget, and a mission can be saved after any', () => {
  const states = new Set();
  check(200, walks, (steps) =>
    walk(poolTable, steps, (decision) => {
      states.add(decision.state);
      expect(breachesOf(poolTable.model, decision)).toEqual([]);
      expect(decision.j).toBe(poolTable.indexAt(decision.pools, decision.remaining));
    }),
  );
  expect(states).toEqual(new Set(['running', 'starved']));
});

test('a saved mission in which two pools have traded places is refused', () => {
  const saved = JSON.stringify(createMission(poolTable).save());
  const swapped = saved.replace(/"(gpu|mcu)1"/g, (_, pool) => (pool === 'gpu' ? '"mcu1"' : '"gpu1"'));
  expect(() => createMission(poolTable, JSON.parse(swapped))).toThrow(/clusters do not fit/);
});

test('like pools move few more modules than one pool does', () => {
  const [pooled, plain] = [plan(split(paper)), paperTable].map((table) => {
    let moves = 0;
    for (const steps of fc.sample(walks, { seed: 1984, numRuns: 100 })) {
      let before = null;
      walk(table, steps, (decision) => {
        const healthy = table.moduleIds.filter((id) => !decision.failed.includes(id));
        if (before) moves += movesBetween(before, decision, healthy);
        before = decision;
      });
    }
    return moves;
  });
  // An entry cannot know which class lost the module. With ties left to chance, the ratio is near 2.
  expect(pooled / plain).toBeLessThan(1.25);
});

const running = (table = poolTable) => new MemoryHarness({ table }).open().connect({ count: 1, run: 'run-1' });

test('the loss of one pool starves the mission, and the operator is told which', () => {
  const harness = running();
  harness.batch(...['arm1', 'arm2', 'arm3', 'arm4'].map((id) => fault(id)));
  expect(harness.on('configuration').at(-1)).toMatchObject({
    state: 'starved',
    m: 5,
    pools: { gpu: 3, arm: 0, mcu: 2 },
  });
  expect(JSON.stringify(harness.logged('mission-starved'))).toContain('gpu=3,arm=0,mcu=2');
  expect(statusText(harness.listen(200).controller.status())).toMatch(
    /^ALARM +mission-starved: .*arm=0.*^Healthy by pool +gpu 3 of 3, arm 0 of 4, mcu 2 of 2$/ms,
  );
  harness.batch(request('restore', { module: 'arm1' }));
  expect(harness.controller.status().alarms).toEqual([]);
});

test(
  'reloads bring pools in, move a board to another, and take them away, and the journal replays as it was run',
  sandboxed((box) => {
    const { pools, powerBudget, phases, classes, ...rest } = vectorModel('pools/draining-battery');
    const modules = poolTable.moduleIds;
    const plain = plan({ ...rest, modules, failureRate: 1e-4, classes: classes.map(({ runsOn, ...own }) => own) });
    const moved = plan({
      ...rest,
      classes,
      pools: {
        ...pools,
        gpu: { ...pools.gpu, modules: ['gpu1', 'gpu2'] },
        arm: { ...pools.arm, modules: [...pools.arm.modules, 'gpu3'] },
      },
    });
    const harness = running(plain);
    harness.batch(fault('arm2'));
    for (const [table, counts] of [
      [poolTable, { gpu: 3, arm: 3, mcu: 2 }],
      [moved, { gpu: 2, arm: 4, mcu: 2 }],
      [plain, undefined],
    ]) {
      harness.host.pass(900 * HOUR_MS);
      harness.put(table).batch(request('reload'));
      const configuration = harness.on('configuration').at(-1);
      expect([configuration.cause, configuration.pools]).toEqual(['table', counts]);
      if (counts) expect(breachesOf(table.model, configuration)).toEqual([]);
      const { current } = harness.mission;
      harness.restart();
      harness.connect({ count: 1, run: 'run-1' });
      expect(harness.mission.current).toEqual(current);
    }
    harness.saveAs(box.path('state'));
    expect(replay(poolTable, box.path('state'))).toMatchObject({
      verified: true,
      strategies: [{ name: 'optimal' }],
      notes: expect.arrayContaining([expect.stringContaining('other pools than this table')]),
    });
  }),
);
