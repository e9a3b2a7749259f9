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
