/**
 * Monte Carlo of a service without end: one long run. A restart stops all clocks, so every strategy can meet the same
 * failures and repairs, and pay for its own crashes afterwards. Errors come from the spread between parts of the run.
 */
import { type Contender, type Random, serviceFiguresOf } from '../../planner/baselines/index.js';
import type { Progress } from '../../tables/io/progress.js';
import type { System } from '../../tables/model/system.js';
import type { ServiceFigures } from '../../tables/table/table.js';
import { World, type WorldOptions } from './world.js';

const FAILURES_IN_A_STRETCH = 10;
const MOST_PARTS = 100;
/** So that a part has forgotten how the one before it ended. */
const FEWEST_STRETCHES_IN_A_PART = 10;

type ServiceSums = Parameters<typeof serviceFiguresOf>[1];

export interface ServiceTally extends ServiceFigures {
  readonly standardError: number;
  readonly availabilityStandardError: number;
}

/** What stands for one mission: the time of ten failures, or if that is more, the time in which m forgets its past. */
export function stretchOf({ modules, repairRate, phases }: System, { failureScale = 1 }: WorldOptions): number {
  const failureRate = phases[0].failureRate * failureScale;
  const memory = 1 / (failureRate + repairRate);
  const failures = modules * failureRate * repairRate * memory;
  return failures > 0 ? Math.max(memory, FAILURES_IN_A_STRETCH / failures) : memory;
}

/** A system that the world runs for so long, and never loses. */
export function cutTo(system: System, length: number): System {
  return { ...system, missionTime: length, phases: [{ ...system.phases[0], to: length, minModules: 0 }] };
}

function tallyOf(system: System, parts: readonly ServiceSums[]): ServiceTally {
  const prices = system.continuous as NonNullable<System['continuous']>;
  const total = (key: keyof ServiceSums): number => parts.reduce((sum, part) => sum + part[key], 0);
  const sums = {
    time: total('time'),
    starvedTime: total('starvedTime'),
    reward: total('reward'),
    crashes: total('crashes'),
  };
  const figures = serviceFiguresOf(prices, sums);
  const lengthOf = ({ time, crashes }: ServiceSums): number => time + crashes * prices.restartTime;
  // Each figure is a ratio, so a part weighs by its length.
  const errorOf = (key: keyof ServiceFigures): number => {
    const deviations = parts.map(
      (part) => (lengthOf(part) / lengthOf(sums)) * (serviceFiguresOf(prices, part)[key] - figures[key]),
    );
    return Math.hypot(...deviations) * Math.sqrt(parts.length / Math.max(1, parts.length - 1));
  };
  return { ...figures, standardError: errorOf('averageReward'), availabilityStandardError: errorOf('availability') };
}

/** One tally for each contender. */
export function simulateService(
  system: System,
  contenders: readonly Contender[],
  random: Random,
  options: WorldOptions & { stretches: number; progress?: Progress },
): ServiceTally[] {
  const count = Math.max(2, Math.min(MOST_PARTS, Math.floor(options.stretches / FEWEST_STRETCHES_IN_A_PART)));
  const partTime = (options.stretches * stretchOf(system, options)) / count;
  // One part more comes first, and is not counted, since it begins with every module healthy.
  const length = (count + 1) * partTime;
  const world = new World(cutTo(system, length), random, options);
  const parts = contenders.map(() =>
    Array.from({ length: count + 1 }, (): ServiceSums => ({ time: 0, starvedTime: 0, reward: 0, crashes: 0 })),
  );
  const [{ minModules }] = system.phases;
  world.start();
  for (let drawn = 0; world.remaining > 0; drawn++) {
    const { m, remaining } = world;
    if (drawn % 65_536 === 0) options.progress?.('simulating', 1 - remaining / length);
    const luck = world.next() === 'failure' ? m * random.uniform() : Number.POSITIVE_INFINITY;
    const time = remaining - world.remaining;
    const place = Math.min(count, Math.floor((length - remaining) / partTime));
    for (let k = 0; k < contenders.length; k++) {
      const [part, { rho, beta }] = [parts[k][place], contenders[k].schedule[m]];
      part.time += time;
      part.reward += time * rho[0];
      if (m < minModules) part.starvedTime += time;
      if (luck < beta[0]) part.crashes++;
    }
  }
  return parts.map(([first, ...rest]) => {
    const counted = rest.filter(({ time }) => time > 0);
    return tallyOf(system, counted.length > 0 ? counted : [first]);
  });
}
