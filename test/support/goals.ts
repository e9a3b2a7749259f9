import { Random } from '../../planner/solve/random.js';

/** Seeded points [m, remaining, earned] all over a goal's map, and a little beyond its target. */
export function pointsOf({ system }, count) {
  const random = new Random(14);
  return Array.from({ length: count }, () => [
    Math.floor(random.uniform() * (system.modules + 1)),
    random.uniform() * system.missionTime,
    random.uniform() * 1.1 * system.payoff.target,
  ]);
}

/** What a mission earns with no more failures, run as a user's own program would. */
export function earnedByLookups(table, m, from, earnedBefore = 0) {
  let earned = earnedBefore;
  for (let remaining = from; remaining > 0; ) {
    const entry = table.lookup(m, remaining, earned);
    if (!(entry.from < remaining)) throw new Error(`no time passes at ${[m, remaining, earned]}`);
    earned += entry.rewardRate * (remaining - entry.from);
    remaining = entry.from;
  }
  return earned;
}
