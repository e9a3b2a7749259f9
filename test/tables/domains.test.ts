import { readFileSync } from 'node:fs';
import { decode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { evaluate, plan } from '../../planner/index.js';
import { decodeTable, encodeTable, parseModel } from '../../tables/index.js';
import { housings } from '../support/domains.js';
import { paper, service, vectorModel } from '../support/models.js';

const yaml = readFileSync('examples/three-racks.yaml', 'utf8');

test('domains keep their order, and take ids as a range, a list or a plain text', () => {
  const text = yaml
    .replace('rack-1: "node[01-04]"', 'z: node01, node02 node03,node04')
    .replace('"node[05-08]"', '[node05]');
  const { domains, domainFailureRate } = decodeTable(encodeTable(plan(parseModel(text)))).model;
  expect([Object.entries(domains).slice(0, 2), domainFailureRate]).toEqual([
    [
      ['z', ['node01', 'node02', 'node03', 'node04']],
      ['rack-2', ['node05']],
    ],
    1 / 40_000,
  ]);
});

test.each([
  ['"node[05-08]"', '"node[04-08]"', /line 13.*"node04" is in the domain "rack-1" too/],
  ['"node[05-08]"', '"node[05-08],node05"', /"node05" is listed twice/],
  ['"node[05-08]"', '"node[5-8]"', /line 13.*no module "node5"\. Did you mean "node05"/],
  ['"node[05-08]"', '["node[05-08]"]', /In a list, "node\[05-08\]" is one id/],
  ['"node[05-08]"', '4', /domains\.rack-2: must be a list/],
  ['"node[05-08]"', '[]', /domains\.rack-2: /],
  ['"node[05-08]"', '","', /domains\.rack-2: /],
  ['"node[05-08]"', '"n[1-2048]"\n  x: "n[1-2048]"', /more than 2048 modules/],
  ['rack-2:', '" ":', /rename " "/],
  [/domains:[\s\S]*"\n/, 'domains: {}\n', /domains: must not be empty/],
  [/domains:[\s\S]*"\n/, '', /add the key "domains"/],
  ['name: three-racks', 'domainFailureRate: 0.1', /domainMtbf: this and domainFailureRate set the same rate/],
  ['domainMtbf: 40000h', 'domainMtbf: 0', /domainMtbf/],
])('%s changed to %s is refused, with the cause', (from, to, message) => {
  expect(() => parseModel(yaml.replace(from, to))).toThrow(message);
});

test('a version 5 table with domains opens, and is written back as it was', () => {
  const file = readFileSync('test/fixtures/table-v5-domains.table');
  const table = decodeTable(file);
  expect([decode(file).version, table.model.domains['rack-3'].length]).toEqual([5, 4]);
  expect(table.lookup(12, 8760)).toMatchObject({ n: [4], r: [8] });
  expect(file.equals(encodeTable(table))).toBe(true);
});

test.each([
  ['a mission', paper],
  ['phases', vectorModel('phases')],
  ['a service', service],
])("with %s, the plan adds the domain's rate to each module's own", (_, model) => {
  const raised = (keys) => (keys.failureRate === undefined ? keys : { ...keys, failureRate: keys.failureRate + 1e-4 });
  const table = plan({ ...model, domains: { a: 'm[1-3]' }, domainFailureRate: 1e-4 });
  expect(table.summary).toEqual(plan({ ...raised(model), phases: model.phases?.map(raised) }).summary);
});

test('a cold spare fails with its domain all the same', () => {
  const [own, shared, time] = [0.02, 0.005, 50];
  const table = plan({
    missionTime: time,
    timeUnit: 'h',
    pools: { p: { modules: 2, failureRate: own, dormancy: 0 } },
    domains: { a: 'p1', b: 'p2' },
    domainFailureRate: shared,
    classes: [{ name: 'work', minClusters: 1, reward: [1], crash: [0] }],
  });
  const [first, second] = [own + 2 * shared, own + shared];
  const survival = Math.exp(-first * time) + (first / shared) * (Math.exp(-second * time) - Math.exp(-first * time));
  expect(evaluate(table).survival).toBeCloseTo(survival, 8);
});

test.each([
  [{}, []],
  [{ domainMtbf: '5y' }, [/leaves out the loss of many modules at once/]],
  [{ domains: { a: 'a[1-5]' } }, [/No domain lists "b1" and 4 more/]],
  [{ domains: { all: housings.modules } }, [/Every module is in the domain "all"/]],
])('plan says what %j means', (keys, expected) => {
  const warnings = [];
  plan({ ...housings, ...keys }, { warn: (warning) => warnings.push(warning) });
  expect(warnings).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});
