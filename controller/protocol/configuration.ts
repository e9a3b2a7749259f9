/** What a published configuration tells one who picks its mission up: a successor, or the replay of a capture. */
import type { Cluster } from '../mission/index.js';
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
