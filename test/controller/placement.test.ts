import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placeAsBefore } from '../../controller/journal/old-placement.js';
import { placeAnew } from '../../controller/mission/index.js';
import { check } from '../support/check.js';
import { rackOf } from '../support/domains.js';
import { idsUpTo } from '../support/models.js';

const NAMES = ['a', 'b'];
const clustersByModule = ({ clusters }) =>
  new Map(clusters.flatMap((c) => c.modules.map((id) => [id, `${c.class}${c.cluster}`])));
const sizesOf = ({ n, r, sizes }, i) =>
  sizes?.[i] ?? Array.from({ length: n[i] }, (_, k) => Math.floor((n[i] + r[i] + k) / n[i])).reverse();
const evenConfigurations = fc
  .array(fc.tuple(fc.nat(3), fc.nat(4)), { minLength: 2, maxLength: 2 })
  .map((pairs) => ({ n: pairs.map(([n]) => n), r: pairs.map(([n, r]) => (n > 0 ? r : 0)) }));
const anyConfigurations = fc
  .array(fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 }), { minLength: 2, maxLength: 2 })
  .map((lists) => ({
    n: lists.map((sizes) => sizes.length),
    r: lists.map((sizes) => sizes.reduce((sum, size) => sum + size - 1, 0)),
    sizes: lists.map((sizes) => sizes.sort().reverse()),
  }));

/** Tries every way to place the modules, in old clusters or new ones: the fewest moves, and then the most heads kept. */
function bruteForce(before, healthy, configuration) {
  const old = clustersByModule(before);
  const heads = new Set(before.clusters.map((cluster) => cluster.modules[0]));
  const slots = NAMES.flatMap((name, i) => sizesOf(configuration, i).map((size) => ({ name, size })));
  let best = { moves: Infinity, heads: 0 };
  const assign = (labels, free, k, moves, kept) => {
    if (moves > best.moves || free.reduce((a, b) => a + b, 0) > healthy.length - k) return;
    if (k === healthy.length) {
      if (moves < best.moves || kept > best.heads) best = { moves, heads: kept };
      return;
    }
    const id = healthy[k];
    assign(labels, free, k + 1, moves + Number(old.has(id)), kept);
    for (const [s, label] of labels.entries()) {
      const stays = old.get(id) === label;
      if (free[s] > 0)
        assign(labels, free.with(s, free[s] - 1), k + 1, moves + Number(!stays), kept + Number(stays && heads.has(id)));
    }
  };
  const label = (labels) => {
    if (labels.length === slots.length)
      return assign(
        labels,
        slots.map(({ size }) => size),
        0,
        0,
        0,
      );
    for (const number of [1, 2, 3]) {
      const next = `${slots[labels.length].name}${number}`;
      if (!labels.includes(next)) label([...labels, next]);
    }
  };
  label([]);
  return best;
}

test.each([
  ['even', evenConfigurations],
  ['any', anyConfigurations],
])('with %s sizes, as few modules move as brute force can manage, and as many functioning modules stay', (_, all) => {
  const configurations = (most) => all.filter(({ n, r }) => [...n, ...r].reduce((a, b) => a + b) <= most);
  const ids = idsUpTo(7);
  const table = rackOf({ modules: 7, classes: NAMES.map((name) => ({ name })) });
  const place = (previous, healthy, configuration) =>
    placeAnew({ table, previous, failed: ids.filter((id) => !healthy.includes(id)), configuration });
  const cases = fc
    .subarray(ids, { minLength: 4 })
    .chain((healthy) => fc.tuple(configurations(7), fc.constant(healthy), configurations(healthy.length)));
  const property = fc.property(cases, ([first, healthy, second]) => {
    const before = place([], ids, first);
    const after = place(before.clusters, healthy, second);
    expect([...after.clusters.flatMap((cluster) => cluster.modules), ...after.spares].sort()).toEqual(healthy);
    for (const [i, name] of NAMES.entries()) {
      const sizes = after.clusters.filter((cluster) => cluster.class === name).map((cluster) => cluster.modules.length);
      expect(sizes.sort().reverse()).toEqual(sizesOf(second, i));
    }
    const [old, now] = [clustersByModule(before), clustersByModule(after)];
    const isHead = ({ clusters }, id) => clusters.some((cluster) => cluster.modules[0] === id);
    expect({
      moves: healthy.filter((id) => old.get(id) !== now.get(id)).length,
      heads: healthy.filter((id) => old.get(id) === now.get(id) && isHead(before, id) && isHead(after, id)).length,
    }).toEqual(bruteForce(before, healthy, second));
  });
  fc.assert(property, { seed: 1984, numRuns: 1500 });
});

test('with no domains, modules are placed just as version 0.2 placed them, through changes of health and of table', () => {
  const orders = [
    ['a', 'b', 'c'],
    ['c', 'a', 'b'],
    ['b', 'd', 'a'],
  ];
  const tables = orders.map((names, k) => rackOf({ modules: 120 - 7 * k, classes: names.map((name) => ({ name })) }));
  const change = fc.record({
    flips: fc.array(fc.nat(119), { maxLength: 3 }),
    // Mostly small changes to a class, with a few that reshuffle it.
    edits: fc.array(fc.tuple(fc.nat(2), fc.constantFrom(1, 1, 1, 2, 9), fc.nat(4), fc.nat(4)), { maxLength: 3 }),
    table: fc.nat(30),
  });
  check(400, fc.array(change, { minLength: 30, maxLength: 40 }), (changes) => {
    let [table, previous, out] = [tables[0], [], new Set()];
    const sizes = [[4, 4, 4, 3, 3, 3, 3, 3, 3, 3, 3], new Array(14).fill(2), new Array(15).fill(1)];
    for (const { flips, edits, table: k } of changes) {
      table = tables[k] ?? table;
      for (const flip of flips) if (!out.delete(`m${flip + 1}`)) out.add(`m${flip + 1}`);
      const healthy = table.moduleIds.filter((id) => !out.has(id));
      for (const [i, count, from, to] of edits) {
        for (let done = 0; done < count; done++) {
          if (sizes[i].includes(from)) sizes[i].splice(sizes[i].indexOf(from), 1);
          if (to > 0) sizes[i].push(to);
        }
      }
      while (sizes.flat().reduce((a, b) => a + b, 0) > healthy.length) sizes.find(({ length }) => length > 0).pop();
      const configuration = {
        n: sizes.map(({ length }) => length),
        sizes: sizes.map((own) => own.sort().reverse()),
        r: [],
      };
      const failed = table.moduleIds.filter((id) => out.has(id));
      const placement = placeAnew({ table, previous, failed, configuration });
      const expected = placeAsBefore(
        previous,
        healthy,
        table.model.classes.map(({ name }) => name),
        configuration,
      );
      expect(JSON.stringify(placement)).toBe(JSON.stringify(expected));
      const areKept = ({ clusters }) => clusters.map((cluster) => previous.includes(cluster)).join();
      expect(areKept(placement)).toBe(areKept(expected));
      previous = placement.clusters;
    }
  });
});
