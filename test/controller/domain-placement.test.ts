/** Placement over failure domains, against brute force. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMission, placeAnew } from '../../controller/mission/index.js';
import { plan } from '../../planner/index.js';
import { readModel } from '../../tables/index.js';
import { check } from '../support/check.js';
import {
  bestPlacement,
  domainOf,
  domainsFor,
  exposureOf,
  housingTable,
  inHousing,
  movesOf,
  rackOf,
} from '../support/domains.js';
import { idsUpTo, sizedModels, smallModels } from '../support/models.js';
import { breachesOf, phasesOf, smallPoolModels } from '../support/pools.js';

const healthyOf = ({ clusters, spares }) => [...clusters.flatMap(({ modules }) => modules), ...spares];
const placing = (table, sizes, previous = [], failed = []) => {
  const configuration = { n: sizes.map(({ length }) => length), r: [], sizes };
  return { table, remaining: 1, previous, failed, configuration };
};

/** The chance that one failure is fatal, by class and size. */
function crashIn(model, remaining) {
  const { classes } = model.pools ? phasesOf(model).find(({ to }) => !(remaining > to)) : model;
  return (name) =>
    classes
      .find((own) => own.name === name)
      .crash.map((crash, k) => crash / (model.crashBasis === 'cluster' ? k + 1 : 1));
}

function expectBest(model, before, placement) {
  const [healthy, inDomain, crashOf] = [healthyOf(placement), (id) => domainOf(model, id), crashIn(model)];
  const { exposure, moves } = bestPlacement(before, placement.clusters, healthy, inDomain, crashOf);
  expect([exposureOf(placement.clusters, inDomain, crashOf), movesOf(before, placement.clusters, healthy)]).toEqual([
    expect.closeTo(exposure, 10),
    moves,
  ]);
}

/** Each step lets time pass, and then a module or its whole domain goes out or comes back. */
const walks = fc.array(fc.tuple(fc.nat(20), fc.nat(99), fc.nat(3)), { minLength: 8, maxLength: 12 });

/** A twin that is saved and restored at every step must decide just the same. */
function walk(table, steps, visit) {
  const mission = createMission(table);
  let before = mission.current;
  visit([], before);
  function both(act) {
    const twin = createMission(table, mission.save());
    const decisions = act(mission);
    expect(act(twin)).toEqual(decisions);
    for (const decision of decisions) {
      visit(before.clusters, decision);
      before = decision;
    }
  }
  for (const [share, pick, reach] of steps) {
    const { remaining, failed } = mission.current;
    const id = table.moduleIds[pick % table.moduleIds.length];
    const ids = reach > 0 ? id : (table.model.domains[domainOf(table.model, id)] ?? id);
    both((own) => own.advanceTo(remaining * (1 - share / 100)));
    both((own) => (failed.includes(id) ? own.restore(ids) : own.fail(ids)));
  }
}

const withDomains = (models, idsOf) =>
  models.chain((model) => domainsFor(idsOf(model)).map((domains) => ({ ...model, domains })));

test.each([
  ['even', smallModels],
  ['any', sizedModels.filter(({ modules }) => modules < 10)],
])('with %s sizes, every decision of a mission has the least exposure, and then the fewest moves', (_, models) => {
  const plainer = (model) => ({
    ...model,
    classes: model.classes.map((own) => ({ ...own, crash: own.crash.map((crash) => Number(crash.toFixed(8))) })),
  });
  check(
    240,
    withDomains(models.map(plainer), ({ modules }) => idsUpTo(modules)),
    walks,
    (model, steps) => {
      const table = plan(model);
      walk(table, steps, (before, decision) => expectBest(table.model, before, decision));
    },
  );
});

test('so has every decision with one pool', () => {
  const asPool = ({ modules, ...model }) => ({ ...model, pools: { m: { modules, dormancy: 0.5 } } });
  const classes = [
    [1, 0.1, 0.01],
    [0.3, 0.02],
  ].map((crash, i) => ({ name: `c${i}`, reward: [1, 2], crash }));
  const models = fc.constant({ modules: 8, missionTime: 2, timeUnit: 'h', failureRate: 0.01, classes });
  check(
    60,
    withDomains(models, () => idsUpTo(8)),
    walks,
    (model, steps) => {
      const table = plan(asPool(model));
      walk(table, steps, (before, decision) => expectBest(table.model, before, decision));
    },
  );
});

test('so has a change from any configuration to any other, and to other domains', () => {
  const ids = idsUpTo(9);
  const classes = [
    [1, 0.1, 0.01, 0.001],
    [0.3, 0.2, 0, 0],
    [0.1, 0.4, 0.2, 0.3],
  ].map((crash, i) => ({ name: `c${i}`, crash }));
  const sizes = fc.array(fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 }), { minLength: 3, maxLength: 3 });
  // With more than eight domains the search takes a short cut, so half of the racks get some that are always out.
  const idle = Array.from({ length: 8 }, (_, k) => `idle${k}`);
  const steps = fc.array(fc.tuple(sizes, fc.subarray(ids, { maxLength: 2 }), fc.nat(5)), {
    minLength: 4,
    maxLength: 6,
  });
  check(400, fc.tuple(domainsFor(ids), domainsFor(ids)), fc.boolean(), steps, (both, hasIdle, changes) => {
    const others = hasIdle ? idle : [];
    const tables = both.map((domains) =>
      rackOf({
        modules: [...ids, ...others],
        classes,
        domains: { ...domains, ...Object.fromEntries(others.map((id) => [id, [id]])) },
      }),
    );
    let previous = [];
    for (const [wanted, failed, pick] of changes) {
      const table = tables[Number(pick === 0)];
      const fitting = wanted.map((own) => own.toSorted().reverse());
      while (fitting.flat().reduce((a, b) => a + b, 0) > ids.length - failed.length)
        fitting.find(({ length }) => length > 0).shift();
      const placement = placeAnew(placing(table, fitting, previous, [...failed, ...others]));
      expect(healthyOf(placement).sort()).toEqual(ids.filter((id) => !failed.includes(id)));
      expectBest(table.model, previous, placement);
      previous = placement.clusters;
    }
  });
});

test('with pools, no swap of two modules of one pool lowers the exposure', () => {
  const idsOf = ({ pools }) =>
    Object.entries(pools).flatMap(([name, { modules }]) => idsUpTo(modules).map((id) => name + id.slice(1)));
  const steep = (model) => ({
    ...model,
    classes: model.classes.map((own) => ({ ...own, efficiency: undefined, crash: [1, 0.1, 0.01] })),
  });
  let swaps = 0;
  check(120, withDomains(fc.oneof(smallPoolModels, smallPoolModels.map(steep)), idsOf), walks, (written, steps) => {
    const table = plan(written);
    const { model } = table;
    walk(table, steps, (_, decision) => {
      const exposure = (clusters) =>
        exposureOf(clusters, (id) => domainOf(model, id), crashIn(model, decision.remaining));
      expect(breachesOf(model, decision)).toEqual([]);
      for (const a of decision.clusters.flatMap(({ modules }) => modules)) {
        for (const b of healthyOf(decision).filter((id) => id[0] === a[0])) {
          const swapped = decision.clusters.map((own) => ({
            ...own,
            modules: own.modules.map((id) => ({ [a]: b, [b]: a })[id] ?? id),
          }));
          swaps += Number(exposure(swapped) > exposure(decision.clusters));
          expect(exposure(swapped)).toBeGreaterThan(exposure(decision.clusters) - 1e-11);
        }
      }
    });
  });
  expect(swaps).toBeGreaterThan(20);
});

const withPools = ({ modules, classes, ...model }) => ({
  ...model,
  pools: { all: { modules }, idle: { modules: 1 } },
  classes: classes.map((own) => ({ ...own, runsOn: ['all'] })),
});
const threeRacks = readModel('examples/three-racks.yaml');

test.each([
  ['without pools', (model) => model],
  ['with pools', withPools],
])('%s, classes and their functioning modules are spread where nothing else decides', (_, form) => {
  const perRack = (ids) =>
    Object.values(threeRacks.domains).map((rack) => rack.filter((id) => ids.includes(id)).length);
  const triads = createMission(plan(form(threeRacks))).current.clusters;
  expect(triads.map(({ modules }) => perRack(modules).join())).toEqual(new Array(4).fill('1,1,1'));
  expect(perRack(triads.map(({ modules }) => modules[0])).sort()).toEqual([1, 1, 2]);

  const classes = ['x', 'y'].map((name) => ({ name, reward: [1, 2, 3], crash: [0.001] }));
  const { clusters } = createMission(plan(form({ ...threeRacks, classes }))).current;
  const modulesOf = (name) => clusters.flatMap((own) => (own.class === name ? own.modules : []));
  expect([perRack(modulesOf('x')), perRack(modulesOf('y'))]).toEqual([
    [1, 1, 1],
    [1, 1, 1],
  ]);
});

test.each([
  ['without pools', () => housingTable],
  ['with pools', () => plan(withPools(housingTable.model))],
])('%s, the first module of a housing that returns goes to the cluster that needs it most', (_, tableOf) => {
  const mission = createMission(tableOf());
  const [lost] = mission.fail(inHousing('a'));
  expect(lost.clusters.map(({ modules }) => modules.length)).toEqual([3, 2]);
  // With it the dyad's exposure falls by 0.99, and the triad's by 0.998.
  const [back] = mission.restore('a3');
  expect(back.clusters[0].modules).toEqual(
    [...lost.clusters[0].modules.slice(0, 2), 'a3'].map((id, k) => (k === 1 ? expect.any(String) : id)),
  );
  expect(movesOf(lost.clusters, back.clusters, healthyOf(back))).toBe(2);
});

test('in a large rack with unlike domains, each change leaves as little exposure as a placement from nothing', () => {
  const ids = idsUpTo(300);
  const classes = [{ name: 'x' }, { name: 'y', crash: [0.5, 0.2, 0.003, 0.001] }];
  const domains = {
    big: ids.slice(0, 190),
    ...Object.fromEntries(Array.from({ length: 11 }, (_, d) => [`d${d}`, ids.slice(190 + 10 * d, 200 + 10 * d)])),
  };
  const table = rackOf({ modules: 300, classes, domains });
  const exposure = ({ clusters }) => exposureOf(clusters, (id) => domainOf(table.model, id), crashIn(table.model));
  const steps = fc.array(fc.tuple(fc.subarray(ids, { maxLength: 40 }), fc.nat(30), fc.nat(30)), { minLength: 6 });
  check(40, steps, (changes) => {
    let previous = [];
    for (const [failed, x, y] of changes) {
      const sizes = [
        [...new Array(x).fill(4), ...new Array(30 - x).fill(3)],
        [...new Array(y).fill(3), ...new Array(45 - y).fill(2)],
      ];
      const placement = placeAnew(placing(table, sizes, previous, failed));
      expect(exposure(placement)).toBeCloseTo(exposure(placeAnew(placing(table, sizes, [], failed))), 9);
      expect(placeAnew(placing(table, sizes, structuredClone(previous), failed))).toEqual(placement);
      // And it is left alone if nothing changes.
      previous = placeAnew(placing(table, sizes, placement.clusters, failed)).clusters;
      expect(previous.every((cluster, k) => cluster === placement.clusters[k])).toBe(true);
    }
  });
});

test('crash probabilities that are far apart still keep a cluster spread', () => {
  const classes = [{ name: 'x', crash: [1, 1e-6, 1e-13, 1e-18] }];
  const table = rackOf({ modules: 5, classes, domains: { a: 'm[1-2]' } });
  const previous = [{ class: 'x', cluster: 1, modules: ['m1', 'm2', 'm3', 'm4'] }];
  expect(placeAnew(placing(table, [[4]], previous)).clusters[0].modules).toEqual(['m1', 'm3', 'm4', 'm5']);
});
