/** An entry of a table, as a lookup gives it. */
import { tidy } from '../io/format.js';
import { type Configuration, crashWeight, phaseAbove, rewardRate, type System } from '../model/system.js';
import type { Strategy } from './strategy.js';

export interface RunningEntry extends Configuration {
  readonly from: number;
  readonly rewardRate: number;
  /** The chance that the next failure ends the mission. */
  readonly crashProbability: number;
  readonly lost?: undefined;
}

/** Too few modules are healthy for the classes' minimum clusters. */
export interface LostEntry {
  readonly from: number;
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

export function describeRow(system: System, strategy: Strategy, m: number): Entry[] {
  const entries: Entry[] = [];
  strategy.walkRow(m, (from, configuration) => entries.push(describeEntry(system, m, from, configuration)));
  return entries;
}
