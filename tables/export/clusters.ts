import { figure, namedCounts, percent } from '../io/format.js';
import { type Configuration, runsOf } from '../model/system.js';
import type { Quota, RunningEntry } from '../table/entry.js';

/** Clusters by size, class by class: `2×3 1×2 | 1×5` is two triads and a dyad, then one cluster of five. */
export function describeClusters(configuration: Configuration): string {
  const ofClass = (i: number): string[] => runsOf(configuration, i).map(({ size, count }) => `${count}×${size}`);
  return configuration.n.map((_, i) => ofClass(i).join(' ') || '-').join(' | ');
}

/** The same with the pools that they draw on: `1×3 (arm=1,mcu=2) | 2×2 (gpu=4)`. */
export function describeDraws(entry: RunningEntry): string {
  const ofQuota = ({ size, count, modules }: Quota): string => `${count}×${size} (${namedCounts(modules)})`;
  return entry.quotas?.map((quotas) => quotas.map(ofQuota).join(' ') || '-').join(' | ') ?? describeClusters(entry);
}

/** For a patch of a picture. */
export function describeEntry(entry: RunningEntry): string {
  const figures = `reward rate ${figure(entry.rewardRate)}, crash probability ${percent(entry.crashProbability)}`;
  return `${describeDraws(entry)}; ${figures}`;
}
