/** What a published configuration tells one who picks its mission up: a successor, or the replay of a capture. */
import type { Cluster } from '../mission/index.js';
import type { PublishedConfiguration } from './schemas.js';

export function numberedClusters({ clusters }: Pick<PublishedConfiguration, 'clusters'>): Cluster[] {
  return clusters.map((c, k) => ({ class: c.class, cluster: c.cluster ?? k + 1, modules: c.modules }));
}
