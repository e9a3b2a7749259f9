/** Models with failure domains, and the naive twin of their placement. */
import { resolveModel } from '../../tables/model/written.js';
import { Strategy } from '../../tables/table/strategy.js';
import { Table } from '../../tables/table/table.js';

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
