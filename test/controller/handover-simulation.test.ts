/** Seeded missions with stateful classes. test/support/handover-world.ts has the rack, and what is checked. */
import { readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { IS_THOROUGH } from '../support/check.js';
import { runMission } from '../support/handover-world.js';
import { withSandbox } from '../support/sandbox.js';

const firstSeed = Number(process.env.FIRST_SEED ?? 1);
/** At least one for each model. */
const missions = Number(process.env.MISSIONS ?? 8);

test(`${missions} missions keep their state through every change that can be survived`, { timeout: 1_800_000 }, () => {
  const met = new Set();
  for (let seed = firstSeed; seed < firstSeed + missions; seed++) for (const way of runMission(seed).met) met.add(way);
  if (missions < 500) return;
  expect([...met]).toEqual(
    expect.arrayContaining([
      ...['member-restarted', 'cluster-lost', 'cluster-ended', 'handover-forced', 'drained', 'relay', 'domain-lost'],
      ...['no spare', 'no room', 'no place', 'mission-resumed', 'mission-adopted', 'mission-abandoned', 'power cut'],
    ]),
  );
});

test.each([
  ['kill', 'mission-resumed'],
  ['reboot', 'mission-adopted'],
])('a %s of the active controller at each step in turn', { timeout: 600_000 }, (kind, sequel) => {
  // One seed for each model, or just that which needs a spare to swap two clusters.
  const seeds = process.env.MISSIONS ? Array.from({ length: 8 }, (_, k) => firstSeed + k) : [4];
  for (const seed of seeds) {
    const { steps } = runMission(seed, { step: 0 });
    expect(steps).toBeGreaterThan(2);
    const stride = process.env.MISSIONS ? 1 : 12;
    for (let step = 1; step <= steps; step += stride) {
      const { met } = runMission(seed, { step, kind });
      expect(met).toContain(kind);
      expect(met.has(sequel) || met.has('mission-adopted')).toBe(true);
    }
  }
});

/** The simulation, built with one piece of the product's source replaced. */
async function mutant(box, file, piece, replacement) {
  const source = readFileSync(file, 'utf8');
  expect(source.split(piece)).toHaveLength(2);
  const setup = (builder) =>
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      path === resolve(file) ? { contents: source.replace(piece, replacement), loader: 'ts' } : undefined,
    );
  symlinkSync(resolve('node_modules'), box.path('node_modules'));
  const contents = `import { runMission } from './test/support/handover-world.js';
    for (let seed = 1; seed <= 2000; seed++) runMission(seed);`;
  const options = {
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    outfile: box.path('mutant.mjs'),
  };
  await build({ stdin: { contents, resolveDir: resolve('.') }, plugins: [{ name: 'mutation', setup }], ...options });
  return box.spawn(process.execPath, ['mutant.mjs']).ended;
}

describe.runIf(IS_THOROUGH)('a rule that is broken on purpose is caught', () => {
  test.each([
    [
      '1',
      'handover/rules.ts',
      'now.standingDown.every(([module]) => module === best.module)',
      'true',
      'two functioning',
    ],
    ['2', 'handover/sync.ts', ' || now.members.some(isInSync)', '', 'last copy'],
    [
      '2, by promoting a member that is still copying',
      'handover/rules.ts',
      'isInSync(member) && (!best ||',
      '(!best ||',
      'target is not reached|empty memory',
    ],
    [
      '3',
      'handover/rules.ts',
      '!plan.isWanted(module, draft) && module !== now.functioning;',
      '!plan.isWanted(module, draft) && !plan.dismiss(draft, (one) => one.module === module);',
      'last copy',
    ],
    ['3, by a heartbeat that is old', 'handover/rules.ts', ' && isBacked()', '', 'last copy'],
    ['3, for a drain', 'handover/sync.ts', 'situation.drained.has(module)', 'false', 'last copy'],
    ['4, in the controller', 'handover/sync.ts', 'return isAnother ||', 'return', 'target is not reached'],
    [
      '4, in the agent',
      'agent/follower.ts',
      'isStateful(latest) && !this.#mayTakeUp(latest)',
      'false',
      'empty memory|afresh',
    ],
    ['5', 'handover/sync.ts', 'if (isLoss && !plan.lost', 'if (false && !plan.lost', 'nothing has said so'],
    ['on power', 'handover/power.ts', '...this.#stopping.keys(), ', '', 'power budget is passed'],
    ['on generations', 'handover/step-plan.ts', 'generation: this.serial', 'generation: 1', 'generation has gone back'],
  ])('rule %s', { timeout: 600_000 }, (_, file, piece, replacement, complaint) =>
    withSandbox(async (box) => {
      const { stderr } = await mutant(box, `controller/${file}`, piece, replacement);
      expect(stderr).toMatch(new RegExp(`FIRST_SEED.*(${complaint})`));
    }),
  );
});
