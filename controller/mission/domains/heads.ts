/** Which member of a cluster is its functioning module. */
import type { Domains } from '../../../tables/domains/domains.js';
import type { Cluster } from '../cluster.js';

/** A cluster that changes, with its members in no order. */
export interface Unordered extends Cluster {
  readonly old?: Cluster;
}

/**
 * A functioning module that stays keeps its role. Any other cluster is led from the domain that has the fewest of its
 * class's functioning modules, by a member that stays if it has one, since that holds the work.
 * `headsOf` counts those by domain for the clusters that do not change. Its counts are added to.
 */
export function withHeads(
  clusters: readonly Unordered[],
  domains: Domains,
  headsOf: (className: string) => Int32Array,
): Cluster[] {
  const keepsHead = ({ old, modules }: Unordered): boolean => old !== undefined && modules.includes(old.modules[0]);
  for (const own of clusters) if (own.old && keepsHead(own)) headsOf(own.class)[domains.of(own.old.modules[0])]++;
  return clusters.map((own) => {
    const joining = new Set(own.modules);
    const staying = own.old?.modules.filter((id) => joining.delete(id)) ?? [];
    const modules = [...staying, ...joining];
    if (!keepsHead(own)) {
      const heads = headsOf(own.class);
      const rivalsOf = (id: string): number => (domains.of(id) === domains.none ? 0 : heads[domains.of(id)]);
      const head = (staying.length > 0 ? staying : modules).reduce((a, b) => (rivalsOf(b) < rivalsOf(a) ? b : a));
      heads[domains.of(head)]++;
      modules.unshift(...modules.splice(modules.indexOf(head), 1));
    }
    return { class: own.class, cluster: own.cluster, modules };
  });
}
