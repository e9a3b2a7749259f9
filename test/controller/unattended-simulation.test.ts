/** Seeded missions with no operator. test/support/unattended-world.ts has the rack, and what is checked. */
import { expect, test } from 'vitest';
import { runMission } from '../support/handover-world.js';
import { BACK_WITHIN_MS, UnattendedWorld } from '../support/unattended-world.js';

const firstSeed = Number(process.env.FIRST_SEED ?? 1);
/** At least one for each model. */
const missions = Number(process.env.MISSIONS ?? 5);

test(`in ${missions} missions the essential classes run, and every sound module comes back`, {
  timeout: 1_800_000,
}, () => {
  const met = new Set();
  let slowestMs = 0;
  for (let seed = firstSeed; seed < firstSeed + missions; seed++) {
    const world = runMission(seed, undefined, UnattendedWorld);
    for (const way of world.met) met.add(way);
    slowestMs = Math.max(slowestMs, world.backAfterMs);
  }
  expect(slowestMs).toBeLessThanOrEqual(BACK_WITHIN_MS);
  if (missions < 500) return;
  console.log(`Every module was back within ${(slowestMs / 1000).toFixed(1)} s of the last trouble.`);
  expect([...met]).toEqual(
    expect.arrayContaining([
      ...['starved', 'crashed', 'overtime', 'module-retried', 'work-failing', 'fault-excused', 'domain-lost'],
      ...['working-on', 'mission-resumed', 'mission-adopted', 'power cut'],
    ]),
  );
});
