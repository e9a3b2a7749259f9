/** Counts by failure domain, kept up to date as the placement changes. Only whole clusters are counted. */
import type { Domains } from '../../../tables/domains/domains.js';
import type { Cluster } from '../cluster.js';
import type { Counter } from '../seating.js';

/** By domain, so many modules. */
export type DomainCounts = ReadonlyMap<number, number>;

export function countsOf(ids: readonly string[], domains: Domains): Map<number, number> {
  const counts = new Map<number, number>();
  for (const id of ids) counts.set(domains.of(id), (counts.get(domains.of(id)) ?? 0) + 1);
  return counts;
}

/** By domain, the members of one class and its functioning modules. Members in no domain crowd nobody, and count as 0. */
export interface ClassSpread {
  readonly members: Int32Array;
  readonly heads: Int32Array;
}

export class Census implements Counter {
  readonly domains: Domains;
  /** By domain: the healthy modules, and those of them that are in whole clusters. */
  readonly healthy: Int32Array;
  readonly seated: Int32Array;
  readonly counts = new Map<Cluster, DomainCounts>();
  /** The clusters that have two members in one domain. */
  readonly crowded = new Set<Cluster>();

  readonly #classes = new Map<string, ClassSpread>();

  constructor(domains: Domains) {
    this.domains = domains;
    this.healthy = Int32Array.from(domains.modules, ({ length }) => length);
    this.seated = new Int32Array(this.healthy.length);
  }

  spreadOf(className: string): ClassSpread {
    const { length } = this.healthy;
    const spread = this.#classes.get(className) ?? { members: new Int32Array(length), heads: new Int32Array(length) };
    this.#classes.set(className, spread);
    return spread;
  }

  countHealthy(id: string, change: 1 | -1): void {
    this.healthy[this.domains.of(id)] += change;
  }

  countWhole(cluster: Cluster, change: 1 | -1): void {
    const { domains } = this;
    const { members, heads } = this.spreadOf(cluster.class);
    const counts = this.counts.get(cluster) ?? countsOf(cluster.modules, domains);
    heads[domains.of(cluster.modules[0])] += change;
    for (const [d, count] of counts) {
      this.seated[d] += change * count;
      if (d === domains.none) continue;
      members[d] += change * count;
      if (count > 1) this.crowded.add(cluster);
    }
    if (change > 0) this.counts.set(cluster, counts);
    else {
      this.counts.delete(cluster);
      this.crowded.delete(cluster);
    }
  }
}
