/** The journal says what was placed, so it does not depend on how this release would place it. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JOURNAL_HEADING } from '../../controller/journal/frames.js';
import { clustersAfter, movesBetween } from '../../controller/journal/moves.js';
import { encodeRecord, readRecords } from '../../controller/journal/records.js';
import { recover } from '../../controller/journal/recovery.js';
import { readTable } from '../../tables/index.js';
import { checkAll } from '../support/check.js';
import { MemoryDisk, sourceOf } from '../support/memory-disk.js';
import { fault, MemoryHarness } from '../support/memory-harness.js';
import { idsUpTo, paperTable } from '../support/models.js';

const PLACES = [
  ['b', 1],
  ['b', 2],
  ['b', 10],
  ['a', 1],
  ['a', 3],
];
/** Any modules, in any order, in any clusters. */
const placements = fc
  .tuple(fc.shuffledSubarray(idsUpTo(8)), fc.array(fc.nat(PLACES.length - 1), { minLength: 8, maxLength: 8 }))
  .map(([ids, places]) =>
    PLACES.map(([name, cluster], p) => ({
      class: name,
      cluster,
      modules: ids.filter((_, k) => places[k] === p),
    })).filter(({ modules }) => modules.length > 0),
  );

test('the moves between any two placements lead from one to the other, and leave unchanged clusters alone', () => {
  checkAll(3000, placements, placements, (before, after) => {
    const reached = clustersAfter(before, movesBetween(before, after), ['b', 'a']);
    expect(reached).toEqual(after);
    const unchanged = before.filter((old) => after.some((cluster) => JSON.stringify(cluster) === JSON.stringify(old)));
    expect(reached.filter((cluster) => before.includes(cluster))).toEqual(unchanged);
  });
});

test('a fault in a cluster of a thousand is two moves', () => {
  const modules = idsUpTo(1000);
  const after = [{ class: 'a', cluster: 1, modules: [...modules.slice(1), 'spare'] }];
  expect(movesBetween([{ class: 'a', cluster: 1, modules }], after)).toEqual([[['spare'], 'a', 1], [['m1']]]);
});

const recordsOf = (bytes) => [...readRecords(sourceOf(bytes))].map(({ record }) => record);
const diskWith = (records) => MemoryDisk.holding(Buffer.concat([JOURNAL_HEADING, ...records.map(encodeRecord)]));

/** The opening of a mission, with each module of its first placement renamed. */
function openingWith(rename) {
  const [opening] = recordsOf(new MemoryHarness().open().disk.bytesOf('journal'));
  for (const move of opening.decisions[0].moves) move[0] = move[0].map(rename);
  return opening;
}

test('a mission that was placed in another way resumes with that placement, and goes on from it', () => {
  const mirrored = (id) => `m${13 - Number(id.slice(1))}`;
  const usual = new MemoryHarness().open().mission.current.clusters;
  const harness = Object.assign(new MemoryHarness(), { disk: diskWith([openingWith(mirrored)]) }).restart();
  expect(harness.mission.current.clusters).toEqual(usual.map((c) => ({ ...c, modules: c.modules.map(mirrored) })));
  harness.batch(fault('m1'));
  const { clusters } = harness.mission.current;
  expect([clusters[0].modules[0], harness.restart().mission.current.clusters]).toEqual(['m12', clusters]);
});

test.each([
  ['place a module twice', (moves) => moves[1][0].splice(0, 1, 'm1')],
  ['place a module that the table lacks', (moves) => moves[0][0].splice(0, 1, 'other')],
  ['leave a cluster short', (moves) => moves[0][0].pop()],
  ['name a class that the table lacks', (moves) => moves[0].splice(1, 1, 'other')],
])('moves that %s are refused', (_, spoil) => {
  const opening = openingWith((id) => id);
  expect(recover(diskWith([opening]), () => paperTable).mission.current.epoch).toBe(1);
  spoil(opening.decisions[0].moves);
  expect(() => recover(diskWith([opening]), () => paperTable)).toThrow(/epoch 1 does not follow/);
});

test("an older journal's placement is still held to its checksum", () => {
  const records = recordsOf(readFileSync('test/fixtures/state-v2-detectors/journal'));
  const table = readTable('test/fixtures/table-v1.table');
  expect(recover(diskWith(records), () => table).mission.current.failed).toEqual(['m1', 'm2', 'm3']);
  records[0].decisions[0].placement++;
  expect(() => recover(diskWith(records), () => table)).toThrow(/epoch 1 does not follow/);
});
