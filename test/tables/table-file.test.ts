import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { decode, encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { decodeTable, encodeTable, InputError, readModel, readTable } from '../../tables/index.js';
import { goalTable, paper, paperTable, vectorModel } from '../support/models.js';

const file = Buffer.from(encodeTable(paperTable));

function rewritten(change, original = file) {
  const content = decode(original);
  change(content);
  const bytes = Buffer.from(encode(content));
  createHash('sha256')
    .update(bytes.subarray(0, -32))
    .digest()
    .copy(bytes, bytes.length - 32);
  return bytes;
}

test("another library reads the file as plain MessagePack, and we read that library's", () => {
  expect(decode(file)).toMatchObject({ format: 'regroup-table', version: 1, body: { model: paper } });
  expect(decodeTable(rewritten(() => {})).row(12)).toEqual(paperTable.row(12));
});

test('one model gives the same bytes, however its keys are ordered', () => {
  expect(encodeTable(plan(Object.fromEntries(Object.entries(paper).reverse())))).toEqual(file);
  expect(encodeTable(decodeTable(file))).toEqual(file);
  expect(file.length).toBeLessThan(2048);
});

test('every truncation and every flipped bit is refused', () => {
  for (let at = 0; at < file.length; at++) {
    expect(() => decodeTable(file.subarray(0, at))).toThrow(InputError);
    for (let bit = 0; bit < 8; bit++)
      expect(() => decodeTable(file.with(at, file[at] ^ (1 << bit)))).toThrow(InputError);
  }
});

test.each([
  [/format version 6.*Upgrade/, (content) => Object.assign(content, { version: 6 })],
  [/out of order/, ({ body }) => body.from.splice(-1, 1, 5)],
  [/does not fit/, ({ body }) => body.steps[1].splice(1, 1, 7)],
  [/rows do not match/, ({ body }) => body.step.pop()],
  [/its model/, ({ body }) => Object.assign(body.model, { failureRate: -1 })],
])('a file with a right checksum is still refused: %s', (message, change) => {
  expect(() => decodeTable(rewritten(change))).toThrow(message);
});

test('an entry holds above its switch time and up to the next, and entry 1 at zero', () => {
  const { from } = paperTable.row(11)[4];
  expect([1000, from * (1 + 1e-15), from, 0].map((remaining) => paperTable.indexAt(11, remaining))).toEqual([
    5, 5, 4, 1,
  ]);
  expect(paperTable.lookup(2, 500)).toEqual({ m: 2, j: 1, from: 0, lost: true });
  for (const [m, remaining] of [
    [13, 1],
    [1.5, 1],
    [3, -1],
    [3, 1001],
    [3, Number.NaN],
  ]) {
    expect(() => paperTable.lookup(m, remaining)).toThrow(RangeError);
  }
});

test('a version 1 table and a version 1 model open', () => {
  const table = readTable('test/fixtures/table-v1.table');
  expect(table.lookup(12, 1000)).toMatchObject({ j: 7, n: [2, 1, 1], from: expect.closeTo(735.751, 3) });
  expect(table.summary.expectedReward).toBeCloseTo(2999.85919, 5);
  const { expectedReward } = JSON.parse(readFileSync('test/fixtures/model-v1.expected.json', 'utf8'));
  expect(plan(readModel('test/fixtures/model-v1.yaml')).summary.expectedReward).toBeCloseTo(expectedReward, 6);
});

test('a table has version 2 only if its model needs that', () => {
  const versionOf = (changes, keys) => {
    const classes = paper.classes.with(0, { ...paper.classes[0], ...keys });
    return decode(encodeTable(plan({ ...paper, classes, ...changes }))).version;
  };
  expect(versionOf({ clusterSizes: 'even' }, { minClusterSize: 1 })).toBe(1);
  expect(versionOf({ clusterSizes: 'any' })).toBe(2);
  expect(versionOf({}, { minClusterSize: 2 })).toBe(2);
  expect(versionOf({ phases: [{ name: 'a', duration: 1000, classes: { 'class-2': { minClusterSize: 2 } } }] })).toBe(2);
});

test.each([
  ['clusters that are too large', /does not fit/, [0, 4, 1, 0, 1, 3]],
  ['clusters that are too small', /does not fit/, [0, 0, 1, 0, 1, 3]],
  ['the end of clusters that are not there', /does not fit/, [0, 1, 5, 0, 2, -1]],
  ['more clusters than memory holds', /malformed/, [0, 1, 2 ** 31]],
])('a step of sizes with %s is refused', (_, message, step) => {
  const voters = Buffer.from(encodeTable(plan(vectorModel('planning/sizes-voters'))));
  expect(() => decodeTable(rewritten(({ body }) => body.steps.splice(1, 1, step), voters))).toThrow(message);
});

test('a version 2 table opens', () => {
  const table = readTable('test/fixtures/table-v2.table');
  expect(table.lookup(12, 1000)).toMatchObject({ n: [4, 1], r: [6, 1], sizes: [[3, 3, 3, 1], [2]] });
  expect(table.model).toMatchObject({ clusterSizes: 'any', classes: [{}, { minClusterSize: 2 }] });
});

const goalFile = readFileSync('test/fixtures/table-v3.table');

test('a version 3 table opens, and is written back as it was', () => {
  expect(decode(goalFile)).toMatchObject({ version: 3, body: { model: { goal: { atLeast: 3000 } } } });
  expect(goalTable.summary.expectedPayoff).toBeCloseTo(0.616, 3);
  expect(goalTable.lookup(11, 700, 1200)).toMatchObject({ j: 5, n: [1, 1, 2], from: expect.closeTo(553.741, 3) });
  expect(Buffer.from(encodeTable(goalTable)).equals(goalFile)).toBe(true);
});

test.each([
  ['no map', /only a part/, (body) => delete body.map],
  ['no goal', /only a part/, (body) => delete body.model.goal],
  ['no payoff', /only a part/, (body) => delete body.summary.expectedPayoff],
  ['a rule too few', /does not match/, ({ map }) => map.level.pop()],
  ['a level that is no number', /does not match/, ({ map }) => map.level.splice(-2, 1, Number.NaN)],
  ['spans out of order', /does not match/, ({ map }) => map.spans.splice(1, 1, 900)],
  ['a last rule that can fail', /cannot be run/, ({ map }) => map.level.splice(-1, 1, 5)],
  ['an entry that is not there', /cannot be run/, ({ map }) => map.entry.splice(-2, 1, 99)],
  [
    'an edge that is crossed from both sides',
    /cannot be run/,
    ({ map }) => map.pace.splice(map.pace.lastIndexOf(2.4), 1, 2.5),
  ],
])('a goal table with %s is refused', (_, message, change) => {
  expect(() => decodeTable(rewritten(({ body }) => change(body), goalFile))).toThrow(message);
});

test('a version 4 table opens, and is written back as it was', () => {
  const file = readFileSync('test/fixtures/table-v4.table');
  const table = decodeTable(file);
  expect(decode(file)).toMatchObject({ version: 4, body: { model: { continuous: { restartTime: 24 } } } });
  expect(Object.keys(decode(file).body.summary)).toEqual(['method', 'averageReward', 'availability', 'crashRate']);
  expect([table.summary.averageReward, table.lookup(6).n]).toEqual([expect.closeTo(2.3343208783, 9), [3]]);
  expect(file.equals(encodeTable(table))).toBe(true);
});
