/** What a published configuration tells one who picks its mission up: a successor, or the replay of a capture. */
import { MS_PER_UNIT, type TimeUnit } from '../../tables/io/time.js';
import type { Cluster } from '../mission/placement.js';
import type { ClockReading } from '../state/checkpoint.js';
import type { PublishedConfiguration } from './schemas.js';

export function modulesOf({
  clusters,
  spares,
  failed,
}: Pick<PublishedConfiguration, 'clusters' | 'spares' | 'failed'>): string[] {
  return [...clusters.flatMap((cluster) => cluster.modules), ...spares, ...failed];
}

/** Whether it has these modules, and no others. */
export function placesJust(configuration: Parameters<typeof modulesOf>[0], ids: readonly string[]): boolean {
  const listed = modulesOf(configuration);
  const known = new Set(listed);
  return listed.length === ids.length && ids.every((id) => known.has(id));
}

export function numberedClusters({ clusters }: Pick<PublishedConfiguration, 'clusters'>): Cluster[] {
  return clusters.map((c, k) => ({ class: c.class, cluster: c.cluster ?? k + 1, modules: c.modules }));
}

export function remainingAfter(
  { remaining, isEndless, speed = 1 }: Pick<ClockReading, 'remaining' | 'isEndless'> & { speed?: number },
  passedMs: number,
  unit: TimeUnit,
): number {
  const later = remaining - (Math.max(0, passedMs) * speed) / MS_PER_UNIT[unit];
  return isEndless ? later : Math.max(0, later);
}
