/** Monte Carlo of a table and its baselines, on common random numbers. */
import type { MissionEvent } from '../../controller/for-sim/mission.js';
import type { StrategyName } from '../../planner/baselines/baselines.js';
import { InputError, quote } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';
import type { Course } from '../replay/history.js';
import { type Field, fieldOf, omissionNotes } from './field.js';
import { Flyer } from './flyer.js';
import { Random } from '../../planner/solve/random.js';
import { World, type WorldOptions } from './world.js';

export interface SimulateOptions extends WorldOptions {
  /** Default 100,000. */
  missions?: number;
  /** Default 1. */
  seed?: number;
  /** False leaves the baselines out, which for a large model saves planning them. */
  baselines?: boolean;
  /** Told what is being done, and how much of that is finished, from 0 to 1. */
  progress?: (stage: string, fraction: number) => void;
}

export interface SimulatedStrategy {
  readonly name: StrategyName;
  readonly meanReward: number;
  readonly standardError: number;
  readonly survival: number;
  readonly survivalStandardError: number;
  /** Of the reward, over at most the first million missions. */
  readonly quantiles: Readonly<Record<'p5' | 'p25' | 'p50' | 'p75' | 'p95', number>>;
  /** The planner's figures, which hold for the model as written. */
  readonly exact: { readonly expectedReward: number; readonly survival: number };
}

export interface Simulation {
  readonly missions: number;
  readonly seed: number;
  readonly strategies: readonly SimulatedStrategy[];
  readonly notes: readonly string[];
}

export const RANGES = {
  missions: [2, 1e10],
  seed: [0, Number.MAX_SAFE_INTEGER],
  failureScale: [0, 1e6],
  weibullShape: [0.1, 100],
} as const;
const MOST_KEPT_REWARDS = 1_000_000;
const MOST_FAILURES_A_MISSION = 1e7;

class Tally {
  readonly flyer: Flyer;
  isAlive = true;

  readonly #kept: Float64Array;
  #count = 0;
  #mean = 0;
  #squares = 0;
  #survivors = 0;

  constructor(flyer: Flyer, missions: number) {
    this.flyer = flyer;
    this.#kept = new Float64Array(Math.min(missions, MOST_KEPT_REWARDS));
  }

  record(hasSurvived: boolean): void {
    const { reward } = this.flyer;
    if (this.#count < this.#kept.length) this.#kept[this.#count] = reward;
    const deviation = reward - this.#mean;
    this.#mean += deviation / ++this.#count;
    this.#squares += deviation * (reward - this.#mean);
    if (hasSurvived) this.#survivors++;
  }

  summary(): Omit<SimulatedStrategy, 'name' | 'exact'> {
    const count = this.#count;
    const sorted = this.#kept.sort();
    const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1];
    const survival = this.#survivors / count;
    return {
      meanReward: this.#mean,
      standardError: Math.sqrt(this.#squares / (count - 1) / count),
      survival,
      survivalStandardError: Math.sqrt((survival * (1 - survival)) / count),
      quantiles: { p5: at(0.05), p25: at(0.25), p50: at(0.5), p75: at(0.75), p95: at(0.95) },
    };
  }
}

function flyMission(world: World, random: Random, tallies: readonly Tally[]): void {
  world.start();
  for (const tally of tallies) {
    tally.isAlive = true;
    tally.flyer.start(world.m, world.remaining);
  }
  for (let alive = tallies.length; alive > 0; ) {
    const happening = world.next();
    const isOver = happening === 'end' || happening === 'lost';
    const luck = happening === 'failure' ? random.uniform() : 2;
    for (const tally of tallies) {
      if (!tally.isAlive) continue;
      tally.flyer.flyTo(world.remaining);
      if (isOver || luck < tally.flyer.crashProbability) {
        tally.record(happening === 'end');
        tally.isAlive = false;
        alive--;
      } else tally.flyer.enter(world.m, world.remaining);
    }
  }
}

function checkOptions({ system }: Table, options: SimulateOptions): void {
  for (const [name, [low, high]] of Object.entries(RANGES)) {
    const value = options[name as keyof typeof RANGES] ?? low;
    const mustBeWhole = name === 'missions' || name === 'seed';
    if (!(value >= low && value <= high) || (mustBeWhole && !Number.isInteger(value))) {
      throw new InputError(
        `${name} must be a ${mustBeWhole ? 'whole ' : ''}number from ${low} to ${high}, not ${quote(value)}.`,
      );
    }
  }
  const { modules, phases, repairRate, missionTime } = system;
  const wear =
    phases.reduce((sum, { failureRate, from, to }) => sum + failureRate * (to - from), 0) * (options.failureScale ?? 1);
  if (modules * Math.min(wear, 1 + repairRate * missionTime) > MOST_FAILURES_A_MISSION) {
    throw new InputError(
      `a mission would see more than ${MOST_FAILURES_A_MISSION} failures, the limit for simulation.`,
    );
  }
}

/** @internal */
export function simulateInField(table: Table, options: SimulateOptions): { result: Simulation; field: Field } {
  checkOptions(table, options);
  const { missions = 100_000, seed = 1, failureScale = 1, weibullShape = 1, progress } = options;
  const field = fieldOf(table, options);
  const random = new Random(seed);
  const world = new World(table.system, random, options);
  const tallies = field.contenders.map((contender) => new Tally(new Flyer(contender), missions));
  for (let flown = 0; flown < missions; flown++) {
    if (flown % 256 === 0) progress?.('simulating', flown / missions);
    flyMission(world, random, tallies);
  }
  const strategies = field.contenders.map(({ name, figures: { expectedReward, survival } }, k) => ({
    name,
    ...tallies[k].summary(),
    exact: { expectedReward, survival },
  }));
  const notes = omissionNotes(field);
  if (table.system.survivalReward > 0 || table.summary.minSurvival !== undefined) {
    notes.push('This table also pays for survival, which these rewards leave out. So a baseline may earn more.');
  }
  if (failureScale !== 1 || weibullShape !== 1) {
    notes.push(
      `This world has a failure scale of ${failureScale} and a Weibull shape of ${weibullShape}. The exact figures are the model's.`,
    );
  }
  return { field, result: { missions, seed, strategies, notes } };
}

export function simulate(table: Table, options: SimulateOptions = {}): Simulation {
  return simulateInField(table, options).result;
}

/** @internal One drawn mission with named modules, as if every failure were covered. */
export function drawCourse(table: Table, options: SimulateOptions): Course {
  const random = new Random(options.seed ?? 1);
  const world = new World(table.system, random, options);
  const [healthy, out] = [[...table.moduleIds], [] as string[]];
  const move = (from: string[], to: string[]): string =>
    to[to.push(...from.splice(Math.floor(random.uniform() * from.length), 1)) - 1];
  const events: { remaining: number; event: MissionEvent }[] = [];
  world.start();
  // A picture cannot show more.
  for (
    let happening = world.next();
    (happening === 'failure' || happening === 'repair') && events.length < 5000;
    happening = world.next()
  ) {
    const event: MissionEvent =
      happening === 'failure'
        ? { type: 'fault', kind: 'permanent', module: move(healthy, out) }
        : { type: 'restore', module: move(out, healthy) };
    events.push({ remaining: world.remaining, event });
  }
  return { from: table.system.missionTime, to: world.remaining, events };
}
