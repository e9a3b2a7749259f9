/** Models with failure domains, and the naive twin of their placement. */
import fc from 'fast-check';
import { plan } from '../../planner/index.js';
import { resolveModel } from '../../tables/model/written.js';
import { Strategy } from '../../tables/table/strategy.js';
import { Table } from '../../tables/table/table.js';

/** A safety triad and two dyads of work, with three spares. Numbered by housing, which is the worst for placement by id. */
export const housings = {
  modules: ['a1', 'a2', 'a3', 'a4', 'a5', 'b1', 'b2', 'b3', 'b4', 'b5'],
  missionTime: 1000,
  timeUnit: 'h',
  failureRate: 1e-5,
  domains: { a: 'a[1-5]', b: 'b[1-5]' },
  classes: [
    { name: 'safety', minClusters: 1, minClusterSize: 3, reward: [1], crash: [1, 0.05, 0.002] },
    { name: 'work', minClusterSize: 2, reward: [1, 2], crash: [1, 0.01] },
  ],
};
export const housingTable = plan(housings);
export const inHousing = (name) => housings.modules.filter((id) => id.startsWith(name));

/** For a list of ids: up to four domains of unlike sizes, and at times a module in none. */
export const domainsFor = (ids) =>
  fc
    .array(fc.constantFrom(0, 0, 0, 1, 1, 2, 3, 'none'), { minLength: ids.length, maxLength: ids.length })
    .map((picks) => {
      const entries = [0, 1, 2, 3].map((d) => [`d${d}`, ids.filter((_, k) => (k === 0 ? 0 : picks[k]) === d)]);
      return Object.fromEntries(entries.filter(([, members]) => members.length > 0));
    });

/** A table with no entries, for tests that give the placement its configurations themselves. */
export function rackOf({ classes, ...keys }) {
  const model = resolveModel({
    missionTime: 1,
    timeUnit: 'h',
    failureRate: 0.1,
    classes: classes.map((own) => ({ reward: [1], crash: [1, 0.1, 0.01, 0.001], ...own })),
    ...keys,
  });
  return new Table(model, new Strategy({ classCount: classes.length, hasAnySizes: false }, [], [], [], []), {});
}

/** A module in no domain is one by itself. */
export const domainOf = ({ domains }, id) =>
  Object.keys(domains).find((name) => domains[name].includes(id)) ?? `#${id}`;

/** Straight from its definition. `crashOf` gives a class's crash list. */
export function exposureOf(clusters, domainOf, crashOf) {
  let sum = 0;
  for (const { class: name, modules } of clusters) {
    const domains = modules.map(domainOf);
    for (const [at, domain] of domains.entries()) {
      const j = domains.slice(0, at).filter((other) => other === domain).length;
      sum += Math.max(...crashOf(name).slice(modules.length - j - 1, modules.length));
    }
  }
  return sum;
}

const labelsOf = (clusters) => new Map(clusters.flatMap((c) => c.modules.map((id) => [id, `${c.cluster} ${c.class}`])));

/** The healthy modules that change their cluster, or go between a cluster and the spares. */
export function movesOf(before, after, healthy) {
  const [old, now] = [labelsOf(before), labelsOf(after)];
  return healthy.filter((id) => old.get(id) !== now.get(id)).length;
}

/** The least exposure of clusters like `shape`, and then the fewest moves: every filling, under every numbering. */
export function bestPlacement(before, shape, healthy, domainOf, crashOf) {
  const old = labelsOf(before);
  const known = new Map();
  const labels = [...new Set(old.values())];
  // By the modules and the old numbers that are left, since what comes after depends on nothing else.
  function best(k, left, free) {
    if (k === shape.length) return { exposure: 0, moves: left.filter((id) => old.has(id)).length };
    const key = `${k}|${left}|${free}`;
    if (known.has(key)) return known.get(key);
    const { class: name, modules } = shape[k];
    let found = { exposure: Infinity, moves: 0 };
    for (const chosen of subsetsOf(left, modules.length)) {
      const own = exposureOf([{ class: name, modules: chosen }], domainOf, crashOf);
      const useful = free.filter((label) => label.endsWith(` ${name}`) && chosen.some((id) => old.get(id) === label));
      for (const label of ['new', ...useful]) {
        const others = left.filter((id) => !chosen.includes(id));
        const rest = best(
          k + 1,
          others,
          free.filter((other) => other !== label),
        );
        const [exposure, moves] = [
          own + rest.exposure,
          rest.moves + chosen.filter((id) => old.get(id) !== label).length,
        ];
        if (exposure < found.exposure - 1e-11 || (exposure < found.exposure + 1e-11 && moves < found.moves))
          found = { exposure, moves };
      }
    }
    known.set(key, found);
    return found;
  }
  return best(0, healthy, labels);
}

function subsetsOf(items, size) {
  if (size === 0) return [[]];
  return items.flatMap((item, k) => subsetsOf(items.slice(k + 1), size - 1).map((rest) => [item, ...rest]));
}
