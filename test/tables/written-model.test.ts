/** Models as people write them. Each shorthand must give exactly the model that it stands for. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { encodeTable, parseModel } from '../../tables/index.js';
import { paper } from '../support/models.js';

const yaml = readFileSync('examples/paper.yaml', 'utf8');
const withLine = (key, line) => parseModel(yaml.replace(new RegExp(`^${key}:.*`, 'm'), line));

test.each([
  ['30d', 720],
  ['30 days', 720],
  ['1.1h', 1.1],
  ['1h30m', 1.5],
  ['1 Hour 30 Minutes', 1.5],
  ['2w', 336],
  ['5y', 43_800],
  ['1e6 h', 1e6],
  ['.5d', 12],
  ['900ms', 0.00025],
])('missionTime: %s is %d hours', (text, hours) => {
  expect(withLine('missionTime', `missionTime: ${text}`).missionTime).toBe(hours);
});

test('a written model gives the bytes of the one that it stands for', () => {
  const { failureRate, ...rest } = paper;
  const written = {
    ...rest,
    modules: 'm[1-12]',
    missionTime: '1d',
    mtbf: '2000h',
    mttr: 4,
    phases: [
      { name: 'climb', duration: '30min', mtbf: '1w' },
      { name: 'cruise', duration: 23.5 },
    ],
  };
  const plain = {
    ...paper,
    modules: Array.from({ length: 12 }, (_, k) => `m${k + 1}`),
    missionTime: 24,
    repairRate: 0.25,
    phases: [
      { name: 'climb', duration: 0.5, failureRate: 1 / 168 },
      { name: 'cruise', duration: 23.5 },
    ],
  };
  expect(parseModel(JSON.stringify(written))).toEqual(plain);
  expect(encodeTable(plan(written))).toEqual(encodeTable(plan(plain)));
});

test('thirds of an hour sum to the hour', () => {
  const phases = ['a', 'b', 'c'].map((name) => ({ name, duration: '20min' }));
  expect(plan({ ...paper, missionTime: '1h', phases }).model.phases).toHaveLength(3);
});

test.each([
  ['node[08-11]', 'node08 node09 node10 node11'],
  ['"n[8-11]"', 'n8 n9 n10 n11'],
  ['n[1-2, 7,010]x', 'n1x n2x n7x n010x'],
  ['r[1-2]-n[1-2]', 'r1-n1 r1-n2 r2-n1 r2-n2'],
  ['head,a[1-2], b[5] tail', 'head a1 a2 b5 tail'],
  ['head, [1-2]', 'head 1 2'],
  ['"[098-101]"', '098 099 100 101'],
  ['["cpu[0-1]", "cpu[2]", b]', 'cpu[0-1] cpu[2] b'],
])('modules: %s', (text, ids) => {
  expect(withLine('modules', `modules: ${text}`).modules).toEqual(ids.split(' '));
});

test('a range may give as many ids as the limit', () => {
  expect(withLine('modules', 'modules: r[1-32]n[01-64]').modules).toHaveLength(2048);
});

test.each([
  ['missionTime', 'missionTime: 30 fortnights', /^line 5: missionTime: "30 fortnights" is not a duration/],
  ['missionTime', 'missionTime: 1,5h', /is not a duration/],
  ['missionTime', 'missionTime: 1h30', /is not a duration/],
  ['missionTime', 'missionTime: -3d', /is not a duration/],
  ['missionTime', 'missionTime: 1 000 h', /is not a duration/],
  ['missionTime', 'missionTime: 6M', /months differ in length/],
  ['missionTime', 'missionTime: 6 months', /months differ in length/],
  ['missionTime', 'missionTime: 0d', /^line 5: missionTime: must be more than 0/],
  ['missionTime', 'missionTime: 1e999d', /^line 5: missionTime: must be/],
  ['missionTime', 'missionTime: 2d\nphases: [{ name: a, duration: 1d }]', /sum to 24 h.*missionTime, 48 h/],
  ['missionTime', 'missionTime: 2\nphases: [{ name: a, duration: x }]', /^line 6: phases\[0\].duration: "x"/],
  ['failureRate', '', /add the key "failureRate".*Or give mtbf/],
  ['failureRate', 'mtfb: 2000', /Did you mean "mtbf"/],
  ['failureRate', 'MTBF: 2000', /Did you mean "mtbf"/],
  ['failureRate', 'mtbf: 0', /^line 7: mtbf: must be more than 0/],
  ['failureRate', 'mtbf: 0h', /^line 7: mtbf: "0h" is too short/],
  ['failureRate', 'mtbf: 1e999h', /too long/],
  ['failureRate', 'failureRate: 1\nmtbf: 1', /^line 8: mtbf: this and failureRate set the same rate/],
  ['failureRate', 'mtbf: 1\nrepairRate: 0\nmttr: 1', /^line 9: mttr: this and repairRate/],
  ['modules', 'modules: "12"', /^line 4: modules: must be a whole number, a list of ids, or a range/],
  ['modules', 'modules: 1,024', /must be a whole number/],
  ['modules', 'modules: n[16-01]', /runs backwards/],
  ['modules', 'modules: n[1-016]', /padded differently/],
  ['modules', 'modules: n[a-f]', /"a-f" is not a number, or a range/],
  ['modules', 'modules: node [01-16]', /a space before a range.*Remove it/],
  ['modules', 'modules: rack[1-2]  [1-4]', /a space before a range/],
  ['modules', 'modules: n[]', /is not a number, or a range/],
  ['modules', 'modules: n[1-4', /do not pair up/],
  ['modules', 'modules: n[1-[2]]', /do not pair up/],
  ['modules', 'modules: n[1-4,4]', /^line 4: .*"n4": it is used twice/],
  ['modules', 'modules: a/n[1-4]', /cannot hold \//],
  ['modules', 'modules: n[1-2049]', /more than 2048 ids/],
  ['modules', 'modules: n[1-999999999999999]', /more than 2048 ids/],
  ['modules', 'modules: a[1-2000]b[1-2000]c[1-2000]', /more than 2048 ids/],
  ['modules', 'modules: a[1-2000],b[1-2000]', /more than 2048 ids/],
  ['modules', 'modules: ["node[01-16]"]', /1 are too few.*In a list, "node\[01-16\]" is one id/],
  ['modules', 'modules: [01-16]', /In a list, "01-16" is one id/],
])('%s as %j is refused', (key, line, message) => {
  expect(() => withLine(key, line)).toThrow(message);
});

const json = JSON.stringify({ ...paper, name: 'a // b /* c */' }, null, 2);

test.each([
  ['before and after', `// the bench's "rig\n${json}\n// end`],
  ['at the end of each line', json.replaceAll('\n', ' // note: 1,5 [\r\n')],
  ['in a block', `/* two\nlines */${json.replace('"name": ', '"name": /* ours */ ')}`],
  ['and trailing commas', `// x\n${json.replace(/\n *[\]}]/g, ', // last$&')}`],
  ['and bare keys', `// x\n${json.replace('"modules": 12,', 'modules: 12, // boards')}`],
])('JSON with comments %s reads the same', (_, text) => {
  expect(parseModel(text)).toEqual(JSON.parse(json));
});

test('an error after a comment keeps its line', () => {
  expect(() => parseModel('/* a\nb */ {\n// c\n"modulez": 1 }')).toThrow(/^line 4: modulez: unknown key/);
});

test('slashes in YAML start no comment', () => {
  const inBraces = JSON.stringify({ ...paper, name: 'x' }).replace('"x"', 'http://rack/*');
  expect(parseModel(inBraces).name).toBe('http://rack/*');
  expect(withLine('name', 'name: a // b').name).toBe('a // b');
  for (const text of [`// rig\n${yaml}`, yaml.replace('0.0005', '0.0005 // per hour')]) {
    expect(() => parseModel(text)).toThrow(/In YAML, a comment starts with #/);
  }
});
