/** An entry of a table, as a lookup gives it. */
import { tidy } from '../io/format.js';
import { type Configuration, crashWeight, phaseAbove, rewardRate, type System } from '../model/system.js';

/** A number of modules for each pool, by its name. */
export type PoolCounts = Readonly<Record<string, number>>;

/** A class has `count` clusters of this size, which together hold so many modules of each pool that is named. */
export interface Quota {
  readonly size: number;
  readonly count: number;
  readonly modules: PoolCounts;
}

export interface RunningEntry extends Configuration {
  readonly from: number;
  /** With pools: the healthy modules of each. */
  readonly pools?: PoolCounts;
  /** With pools: by class, its clusters, largest first. */
  readonly quotas?: readonly (readonly Quota[])[];
  /** With pools: what all clusters draw together. */
  readonly power?: number;
  readonly rewardRate: number;
  /** The chance that the next failure ends the mission. */
  readonly crashProbability: number;
  readonly lost?: undefined;
}

/** Too few modules are healthy for the classes' minimum clusters. */
export interface LostEntry {
  readonly from: number;
  /** With pools: the healthy modules of each. */
  readonly pools?: PoolCounts;
  readonly lost: true;
}

export type Entry = RunningEntry | LostEntry;

/** Entry j of row m. */
export type FoundEntry = Entry & { readonly m: number; readonly j: number };

export function describeEntry(
  system: System,
  m: number,
  from: number,
  configuration: Configuration | undefined,
): Entry {
  if (configuration === undefined) return { from, lost: true };
  const { classes } = phaseAbove(system, from);
  return {
    from,
    n: [...configuration.n],
    r: [...configuration.r],
    ...(configuration.sizes && { sizes: configuration.sizes.map((sizes) => [...sizes]) }),
    rewardRate: tidy(rewardRate(classes, configuration)),
    crashProbability: tidy((crashWeight(classes, configuration) + system.crashOffset) / m),
  };
}
