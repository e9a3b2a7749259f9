/** Monte Carlo in which each strategy runs in a world of its own, and all worlds start from the same seeds. */
import { Random } from '../../planner/baselines/index.js';
import type { Progress } from '../../tables/io/progress.js';
import type { Table } from '../../tables/table/table.js';
import { Parts, type ServiceTally, stretchOf } from './service.js';
import { type Tallied, Tally } from './tally.js';
import type { Happening, WorldOptions } from './world.js';

/** For a service, `missions` counts stretches. */
export type OwnWorldOptions = WorldOptions & { missions: number; progress?: Progress };

export interface OwnWorld {
  readonly remaining: number;
  /** Earned so far. */
  readonly reward: number;
  /** Undefined while too few modules are healthy. */
  readonly rewardRate: number | undefined;
  /** Of the last failure. */
  readonly isFatal: boolean;
  start(random: Random): void;
  next(): Happening;
}

function seedFrom(random: Random): number {
  return Math.floor(random.uniform() * 2 ** 20) * 2 ** 32 + Math.floor(random.uniform() * 2 ** 32);
}

export interface Outcome {
  readonly reward: number;
  readonly hasSurvived: boolean;
}

export function outcomeOf(world: OwnWorld, seed: number): Outcome {
  world.start(new Random(seed));
  let happening = world.next();
  while (happening === 'repair' || (happening === 'failure' && !world.isFatal)) happening = world.next();
  return { reward: world.reward, hasSurvived: happening === 'end' };
}

/** `outcomesOf` runs one mission of each strategy. */
export function simulateOwnMissions(
  table: Table,
  outcomesOf: (seed: number) => readonly Outcome[],
  random: Random,
  { missions, progress }: OwnWorldOptions,
): Tallied[] {
  const tallies: Tally[] = [];
  // A mission of a large rack is slow enough to be reported by itself.
  const every = Math.ceil(4096 / table.system.modules);
  for (let done = 0; done < missions; done++) {
    if (done % every === 0) progress?.('simulating', done / missions);
    for (const [k, { reward, hasSurvived }] of outcomesOf(seedFrom(random)).entries()) {
      tallies[k] ??= new Tally(missions, table.system.payoff);
      tallies[k].record(reward, hasSurvived);
    }
  }
  return tallies.map((tally) => tally.summary());
}

/** `worldsOf` gives worlds that run for so long. */
export function simulateOwnService(
  table: Table,
  worldsOf: (length: number) => readonly OwnWorld[],
  random: Random,
  options: OwnWorldOptions,
): ServiceTally[] {
  const seed = seedFrom(random);
  const newParts = (): Parts => new Parts(options.missions, stretchOf(table, options));
  return worldsOf(newParts().length).map((world, k, { length }) => {
    const parts = newParts();
    world.start(new Random(seed));
    for (let drawn = 0; world.remaining > 0; drawn++) {
      const { remaining, rewardRate } = world;
      if (drawn % 4096 === 0) options.progress?.('simulating', (k + 1 - remaining / parts.length) / length);
      const isCrash = world.next() === 'failure' && world.isFatal;
      parts.add(remaining, world.remaining, rewardRate, isCrash);
    }
    return parts.tally(table.system);
  });
}
