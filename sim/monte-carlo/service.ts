/**
 * Monte Carlo of a service without end: one long run. A restart stops all clocks, so every strategy can meet the same
 * failures and repairs, and pay for its own crashes afterwards. Errors come from the spread between parts of the run.
 */
import { type PlainComparison, type Random, serviceFiguresOf } from '../../planner/baselines/index.js';
import type { Progress } from '../../tables/io/progress.js';
import type { System } from '../../tables/model/system.js';
import type { ServiceFigures, Table } from '../../tables/table/table.js';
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
export function stretchOf(table: Table, { failureScale = 1 }: WorldOptions): number {
  const { system, poolRows } = table;
  const rates = poolRows?.system.phases[0].failureRates ?? [system.phases[0].failureRate];
  let [memory, failures] = [0, 0];
  for (const [k, { ids, repairRate }] of (poolRows?.system.pools ?? [system]).entries()) {
    const failureRate = rates[k] * failureScale;
    // A pool that never fails has no past to forget.
    if (rates[k] === 0 && rates.some((rate) => rate > 0)) continue;
    const own = 1 / (failureRate + repairRate);
    memory = Math.max(memory, own);
    failures += ids.length * failureRate * repairRate * own;
  }
  return failures > 0 ? Math.max(memory, FAILURES_IN_A_STRETCH / failures) : memory;
}

/** A system that the world runs for so long, and never loses. */
export function cutTo<S extends System>(system: S, length: number): S {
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

/** One strategy's sums over the parts of a run. */
export class Parts {
  /** Of the whole run. */
  readonly length: number;

  readonly #partTime: number;
  readonly #sums: ServiceSums[];

  constructor(stretches: number, stretch: number) {
    const count = Math.max(2, Math.min(MOST_PARTS, Math.floor(stretches / FEWEST_STRETCHES_IN_A_PART)));
    this.#partTime = (stretches * stretch) / count;
    // One part more comes first, and is not counted, since it begins with every module healthy.
    this.length = (count + 1) * this.#partTime;
    this.#sums = Array.from({ length: count + 1 }, () => ({ time: 0, starvedTime: 0, reward: 0, crashes: 0 }));
  }

  /** The time between two readings of the clock. A starved service has no reward rate. */
  add(from: number, to: number, rewardRate: number | undefined, isCrash: boolean): void {
    const part = this.#sums[Math.min(this.#sums.length - 1, Math.floor((this.length - from) / this.#partTime))];
    part.time += from - to;
    if (rewardRate === undefined) part.starvedTime += from - to;
    else part.reward += (from - to) * rewardRate;
    if (isCrash) part.crashes++;
  }

  tally(system: System): ServiceTally {
    const counted = this.#sums.slice(1).filter(({ time }) => time > 0);
    return tallyOf(system, counted.length > 0 ? counted : this.#sums.slice(0, 1));
  }
}

/** One tally for each contender. `missions` counts stretches. */
export function simulateService(
  { table, contenders }: PlainComparison,
  random: Random,
  options: WorldOptions & { missions: number; progress?: Progress },
): ServiceTally[] {
  const { system } = table;
  const parts = contenders.map(() => new Parts(options.missions, stretchOf(table, options)));
  const [{ length }] = parts;
  const world = new World(cutTo(system, length), random, options);
  const [{ minModules }] = system.phases;
  world.start();
  for (let drawn = 0; world.remaining > 0; drawn++) {
    const { m, remaining } = world;
    if (drawn % 65_536 === 0) options.progress?.('simulating', 1 - remaining / length);
    const luck = world.next() === 'failure' ? m * random.uniform() : Number.POSITIVE_INFINITY;
    for (let k = 0; k < contenders.length; k++) {
      const { rho, beta } = contenders[k].schedule[m];
      parts[k].add(remaining, world.remaining, m < minModules ? undefined : rho[0], luck < beta[0]);
    }
  }
  return parts.map((own) => own.tally(system));
}
