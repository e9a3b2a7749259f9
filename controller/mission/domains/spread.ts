/** Placement over failure domains, with no pools: the least exposure, and then the fewest moves. */
import type { Configuration } from '../../../tables/model/system.js';
import type { ClusterChange } from '../cluster.js';
import { type Fate, fateOf, fatesIn } from '../placement.js';
import type { Seating } from '../seating.js';
import type { Census } from './census.js';
import type { Exposures } from './costs.js';
import { type Unordered, withHeads } from './heads.js';
import type { Holder } from './holder.js';
import { noPrices, standingPrices } from './prices.js';
import { bestFlow } from './resizing.js';

/** Names the modules for a flow's counts. In each domain the first members stay, and the displaced come before spares. */
function filled(seating: Seating<Census>, holders: readonly Holder[]): Unordered[] {
  const { domains } = seating.counter;
  const displaced = new Map<number, string[]>();
  const drafts = holders.map(({ fate, held }) => {
    const { class: name, number, old, members } = fate as Fate;
    const vacant = new Map(held);
    const modules: string[] = [];
    for (const id of members) {
      const d = domains.of(id);
      const count = vacant.get(d) ?? 0;
      if (count > 0) vacant.set(d, count - 1);
      else if (!displaced.has(d)) displaced.set(d, []);
      (count > 0 ? modules : displaced.get(d))?.push(id);
    }
    return { class: name, cluster: number, old, modules, vacant };
  });
  const looked = new Int32Array(domains.modules.length);
  function nextSpare(d: number): string {
    while (looked[d] < domains.modules[d].length) {
      const id = domains.modules[d][looked[d]++];
      if (seating.isHealthy(id) && !seating.clusterOf(id)) return id;
    }
    throw new Error('a placement asks for more modules than a domain has. Please report this table.');
  }
  for (const { modules, vacant } of drafts) {
    for (const [d, count] of vacant)
      for (let k = 0; k < count; k++) modules.push(displaced.get(d)?.shift() ?? nextSpare(d));
  }
  return drafts;
}

export function spread(seating: Seating<Census>, configuration: Configuration, exposures: Exposures): ClusterChange {
  const census = seating.counter;
  const fates = fatesIn(seating, configuration);
  const changing = new Set(fates.map(({ old }) => old));
  const prices = standingPrices(seating, exposures, changing);
  // With no prices, it is only a crowded cluster that would choose other members.
  for (const old of prices ? [] : seating.clusters) {
    if (census.crowded.has(old) && !changing.has(old)) fates.push(fateOf(old, old.modules.length));
  }
  const flow = bestFlow({ seating, exposures, prices: prices ?? noPrices(census) }, fates);

  const changed = filled(seating, flow.changed).filter(
    ({ old, modules }) => old?.modules.length !== modules.length || modules.some((id, k) => id !== old.modules[k]),
  );
  const gone = changed.flatMap(({ old }) => old ?? []);
  const heads = new Map(changed.map(({ class: name }) => [name, census.spreadOf(name).heads]));
  for (const [name, counts] of heads) heads.set(name, counts.slice());
  const headsOf = (name: string): Int32Array => heads.get(name) as Int32Array;
  for (const old of gone) if (census.counts.has(old)) headsOf(old.class)[census.domains.of(old.modules[0])]--;
  const living = changed.filter(({ modules }) => modules.length > 0);
  return { gone, come: withHeads(living, census.domains, headsOf) };
}
