/** Monte Carlo with pools. */
import { type PoolComparison, PoolRunner, type Random } from '../../planner/baselines/index.js';
import { type OwnWorldOptions, outcomeOf, simulateOwnMissions, simulateOwnService } from './own-worlds.js';
import { PoolWorld } from './pool-world.js';
import { cutTo, type ServiceTally } from './service.js';
import type { Tallied } from './tally.js';

export function simulatePoolMissions(
  { table, poolRows, contenders }: PoolComparison,
  random: Random,
  options: OwnWorldOptions,
): Tallied[] {
  const worlds = contenders.map((contender) => new PoolWorld(poolRows.system, new PoolRunner(contender), options));
  return simulateOwnMissions(table, (seed) => worlds.map((world) => outcomeOf(world, seed)), random, options);
}

export function simulatePoolService(
  { table, poolRows, contenders }: PoolComparison,
  random: Random,
  options: OwnWorldOptions,
): ServiceTally[] {
  const worldsOf = (length: number): PoolWorld[] =>
    contenders.map((contender) => new PoolWorld(cutTo(poolRows.system, length), new PoolRunner(contender), options));
  return simulateOwnService(table, worldsOf, random, options);
}
