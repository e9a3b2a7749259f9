/**
 * The prices from which the flow starts. A domain is dear if its modules are scarce: a crowded cluster would be less
 * exposed with one of them, and has none only because others need them as much.
 */
import type { Cluster } from '../cluster.js';
import type { Seating } from '../seating.js';
import type { Census, DomainCounts } from './census.js';
import { type Exposures, stepAt } from './costs.js';

const MOST_ROUNDS = 8;

/** A domain with no healthy module is beyond price. */
export function noPrices({ healthy }: Census): Float64Array {
  return Float64Array.from(healthy, (count) => (count > 0 ? 0 : Number.POSITIVE_INFINITY));
}

/**
 * By domain, the lowest prices at which no cluster, apart from those that are `changing`, would exchange a member. There
 * are none if the clusters were placed for other domains or other crash lists, and are now more exposed than need be.
 */
export function standingPrices(
  seating: Seating<Census>,
  exposures: Exposures,
  changing: ReadonlySet<Cluster | undefined>,
): Float64Array | undefined {
  const { domains, counts, crowded } = seating.counter;
  let prices = noPrices(seating.counter);
  let watched = new Set<Cluster | undefined>(crowded);

  function raiseFor(cluster: Cluster, raised: Float64Array): void {
    const own = counts.get(cluster) as DomainCounts;
    const steps = exposures.stepsOf(cluster.class, cluster.modules.length);
    const stepIn = (d: number, others: number): number => (d === domains.none ? 0 : stepAt(steps, others));
    let dearest = 0;
    for (const [d, count] of own) dearest = Math.max(dearest, prices[d] + stepIn(d, count - 1));
    for (let d = 0; dearest > 0 && d < raised.length; d++) {
      if (raised[d] < dearest) raised[d] = Math.max(raised[d], dearest - stepIn(d, own.get(d) ?? 0));
    }
  }

  for (let round = 0; watched.size > 0; round++) {
    if (round === MOST_ROUNDS) return undefined;
    // Each round reads only the one before, so that the order of the clusters does not matter.
    const raised = prices.slice();
    for (const cluster of watched) if (cluster && !changing.has(cluster)) raiseFor(cluster, raised);
    watched = new Set();
    for (const [d, price] of raised.entries()) {
      if (price > prices[d]) for (const id of domains.modules[d]) watched.add(seating.clusterOf(id));
    }
    prices = raised;
  }
  return prices;
}
