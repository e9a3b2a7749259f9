import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseModel, readModel } from '../../tables/index.js';
import { paper } from '../support/models.js';
import { withSandbox } from '../support/sandbox.js';

const yaml = readFileSync('examples/paper.yaml', 'utf8');

test('the example is the reference model', () => {
  expect(parseModel(yaml)).toEqual({ ...paper, name: 'lee-shin-1984' });
});

test.each([
  ['failureRate', 'failurRate', /line 7: failurRate: unknown key. Did you mean "failureRate"/],
  ['0.6, 0.3, 0.1', '1.6, 0.3, 0.1', /line 12: classes\[0\].crash\[0\]: must be at most 1/],
  ['0.0005', '-0.0005', /failureRate: must be at least 0/],
  ['0.0005', '.nan', /failureRate: must be/],
  ['0.0005', '', /must be a number, not empty/],
  ['class-2', 'class-1', /used twice/],
  ['modules: 12', 'modules: [a, b, c/d]', /cannot hold \/, \+ or #/],
  ['modules: 12', 'modules: [a, b, $controller]', /reserved/],
  ['modules: 12', 'modules: [a, b, a]', /used twice/],
  ['modules: 12', 'modules: 2', /2 are too few.*sum to 3/],
  ['modules: 12', 'modules: 2049', /at most 2048/],
  ['modules: 12', 'modules: 12\nmodules: 13', /given twice/],
  ['modules: 12', 'modules: 12\nversion: 2', /Upgrade/],
  ['modules: 12', 'modules: 12\nphases: [{ name: a, duration: 900 }]', /durations sum to 900/],
  [
    'modules: 12',
    'modules: 12\nphases: [{ name: a, duration: 1000, classes: { clas-1: {} } }]',
    /Did you mean "class-1"/,
  ],
  ['timeUnit: h', 'timeUnit: weeks', /"weeks" is not known/],
  [/reward: .*/, 'reward: { formula: amdahl }', /add the key "serial"/],
  [/reward: .*/, 'reward: [1,0, 1,8]', /Write decimals with a point/],
])('%s as %j is refused', (from, to, message) => {
  expect(() => parseModel(yaml.replace(from, to))).toThrow(message);
});

test('an alias bomb is refused, and plain aliases work', () => {
  const levels = Array.from({ length: 12 }, (_, k) => `a${k + 1}: &a${k + 1} [${new Array(9).fill(`*a${k}`)}]`);
  expect(() => parseModel(['a0: &a0 [1]', ...levels].join('\n'))).toThrow(/expands to more than/);
  const shared = parseModel(
    yaml.replace('crash: [0.6', 'crash: &curve [0.6').replace(/crash: \[0.5.*/, 'crash: *curve'),
  );
  expect(shared.classes[1].crash).toEqual(paper.classes[0].crash);
});

test('ids that look like numbers stay as typed', () => {
  expect(parseModel(yaml.replace('modules: 12', 'modules: [007, 1e3, 0x10, true]')).modules).toEqual([
    '007',
    '1e3',
    '0x10',
    'true',
  ]);
});

test.each([
  'modules:_["rack-_1",_\'a:_b\',_"c,_d",_e-_f]\ntimeUnit:_h\nmissionTime:_1\nfailureRate:_1\nclasses:\n__-_{name:_a,_reward:_[1],_crash:_[1]}',
  '// it\'s "odd\n{"modules":_["rack-_1",_"a:_b",_"c,_d",_"e-_f"],\n__"timeUnit":_"h",_"missionTime":_1,_"failureRate":_1,_"classes":_[{"name":_"a",_"reward":_[1],_"crash":_[1]}]}',
])('a no-break space stays inside a name, and is a space between values (%#)', (text) => {
  const noBreak = (spaced) => spaced.replaceAll('_', '\u00a0');
  expect(parseModel(noBreak(text)).modules).toEqual(['rack-_1', 'a:_b', 'c,_d', 'e-_f'].map(noBreak));
});

const named = yaml.replace('class-1', 'café');
test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${named}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${named}`, 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from(named, 'utf16le').swap16()],
  ['Windows-1252 and CRLF', Buffer.from(named.replaceAll('\n', '\r\n'), 'latin1')],
  ['no-break spaces', named.replaceAll(' ', '\u00a0')],
  ['a Markdown fence', `\`\`\`yaml\n${named}\`\`\`\n`],
  ['JSON indented with tabs', JSON.stringify(parseModel(named), null, '\t')],
])('a model saved with %s reads the same', (_, bytes) =>
  withSandbox((box) => expect(readModel(box.write('model', bytes))).toEqual(parseModel(named))),
);
