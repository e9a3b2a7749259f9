/** Monte Carlo with pools. Each strategy runs in a world of its own, and all worlds start from the same seeds. */
import { type PoolComparison, PoolRunner, Random } from '../../planner/baselines/index.js';
import type { Progress } from '../../tables/io/progress.js';
import { PoolWorld } from './pool-world.js';
import { cutTo, Parts, type ServiceTally, stretchOf } from './service.js';
import { type Tallied, Tally } from './tally.js';
import type { WorldOptions } from './world.js';

/** For a service, `missions` counts stretches. */
type Options = WorldOptions & { missions: number; progress?: Progress };

function seedFrom(random: Random): number {
  return Math.floor(random.uniform() * 2 ** 20) * 2 ** 32 + Math.floor(random.uniform() * 2 ** 32);
}

export function simulatePoolMissions(
  { poolRows, contenders }: PoolComparison,
  random: Random,
  options: Options,
): Tallied[] {
  const { missions, progress } = options;
  const worlds = contenders.map((contender) => new PoolWorld(poolRows.system, new PoolRunner(contender), options));
  const tallies = worlds.map(({ runner }) => new Tally(runner, missions, undefined));
  for (let done = 0; done < missions; done++) {
    if (done % 256 === 0) progress?.('simulating', done / missions);
    const seed = seedFrom(random);
    for (const [k, world] of worlds.entries()) {
      world.start(new Random(seed));
      let happening = world.next();
      while (happening === 'repair' || (happening === 'failure' && !world.isFatal)) happening = world.next();
      tallies[k].record(happening === 'end');
    }
  }
  return tallies.map((tally) => tally.summary());
}

export function simulatePoolService(
  { table, poolRows, contenders }: PoolComparison,
  random: Random,
  options: Options,
): ServiceTally[] {
  const seed = seedFrom(random);
  return contenders.map((contender, k) => {
    const parts = new Parts(options.missions, stretchOf(table, options));
    const runner = new PoolRunner(contender);
    const world = new PoolWorld(cutTo(poolRows.system, parts.length), runner, options);
    world.start(new Random(seed));
    for (let drawn = 0; world.remaining > 0; drawn++) {
      const [{ remaining }, { load }] = [world, runner];
      if (drawn % 65_536 === 0)
        options.progress?.('simulating', (k + 1 - remaining / parts.length) / contenders.length);
      const isCrash = world.next() === 'failure' && world.isFatal;
      parts.add(remaining, world.remaining, load?.rho, isCrash);
    }
    return parts.tally(table.system);
  });
}
