import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { readModel } from '../../tables/index.js';
import { paper } from '../support/models.js';
import { withSandbox } from '../support/sandbox.js';

function warningsOf(model, options = {}) {
  const warnings = [];
  plan(model, { ...options, warn: (message) => warnings.push(message) });
  return warnings.filter((message) => !message.startsWith('Even clusters'));
}

const withCrash = (crash) => ({ classes: [{ ...paper.classes[0], crash }, ...paper.classes.slice(1)] });
const withIds = (...ids) => ({ modules: [...ids, 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'] });
const inPhase = (keys) => ({
  phases: [
    { name: 'climb', duration: 10, ...keys },
    { name: 'cruise', duration: 990 },
  ],
});

test.each([
  ['an MTBF as failureRate', { failureRate: 5000 }, /almost always lost.*lasts 0.0002 h.*write "mtbf: 5000"/],
  ['a rate as mtbf', { failureRate: undefined, mtbf: 0.0002 }, /write "mtbf: 5000"/],
  ['the same in a phase', inPhase({ failureRate: 800 }), /phase "climb" 10 h.*"mtbf: 800"/],
  ['a rate per year', { failureRate: 0.05 }, /lasts 20 h on average, and the mission 1000 h.*really per h/],
  [
    'a reckless optimum',
    { modules: 200, classes: [{ name: 'a', reward: { formula: 'linear' }, crash: [0.5] }] },
    /give --min-survival/,
  ],
  ['coverage', withCrash([0.9, 0.99, 0.999]), /"class-1" rises throughout.*\[0.1, 0.01, 0.001\]/],
  ['coverage that reaches 1', withCrash([0, 0.95, 1, 1]), /\[1, 0.05, 0, 0\]/],
  ['coverage in a phase', inPhase({ classes: { 'class-2': { crash: [0.5, 0.9] } } }), /"class-2" in phase "climb"/],
  ['host names', withIds('n1.example.org', 'n2.example.org'), /"n1.example.org" and 1 more. RabbitMQ, and NATS/],
  ['a space', withIds('board 1'), /a space in the id "board 1". NATS cannot/],
  ['a range of addresses', { modules: '10.0.0.[1-12]' }, /"10.0.0.1" and 11 more/],
  ['a range inside a list', withIds('node[01-16]'), /"node\[01-16\]" is one id/],
])('%s is named', (_, keys, message) => {
  expect(warningsOf({ ...paper, ...keys })).toEqual([expect.stringMatching(message)]);
});

test.each([
  ['one size', withCrash([0.6])],
  ['a flat list', withCrash([0.1, 0.1, 0.1])],
  ['a dyad that is worse than one module', withCrash([0.5, 0.6, 0.05])],
  ['an index in an id', withIds('cpu[0]')],
  ['many lifetimes, with repair', { failureRate: 0.005, repairRate: 1, survivalReward: 1e6 }],
])('%s is no slip', (_, keys) => {
  expect(warningsOf({ ...paper, ...keys })).toEqual([]);
});

test('no example has a slip, though the one whose domains fail is told that its plan is approximate', () => {
  const names = readdirSync('examples').filter((name) => name.endsWith('.yaml') && name !== 'compose.yaml');
  expect(names.flatMap((name) => warningsOf(readModel(`examples/${name}`)).map((text) => `${name}: ${text}`))).toEqual([
    expect.stringMatching(/^three-racks.yaml: The plan adds the domain's failure rate/),
  ]);
});

test('the command names the slip that puts a floor out of reach', () =>
  withSandbox(async (box) => {
    const path = box.write('model.json', JSON.stringify({ ...paper, failureRate: 5000 }));
    const { status, stderr } = await box.regroup('plan', path, '-o', 'x.table', '--min-survival', '0.9');
    expect(status).toBe(2);
    expect(stderr).toMatch(/write "mtbf: 5000".*\n.*no strategy survives/s);
  }));
