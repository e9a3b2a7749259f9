/** A stored model is checked by other code than a written one, from the same schema. */
import { expect, test } from 'vitest';
import { validateStoredModel } from '../../tables/validators.generated.js';
import { validateResolvedModel } from '../../tables/written-validator.generated.js';
import { goalTable, paper, serviceTable, vectorModel } from '../support/models.js';
import { poolTable } from '../support/pools.js';

const STRANGE = [undefined, null, -1, 0, 0.5, 7, 1e60, Number.NaN, '', 'even', true, [], [0.5], ['a'], {}, { a: 1 }];

/** Every copy in which one value is replaced, or one object has a further key. */
function* variantsOf(value) {
  yield* STRANGE;
  if (typeof value !== 'object' || value === null) return;
  if (!Array.isArray(value)) yield { ...value, further: 1 };
  for (const [key, item] of Object.entries(value)) {
    for (const other of variantsOf(item)) {
      const entries = Object.entries({ ...value, [key]: other }).filter(([, kept]) => kept !== undefined);
      yield Array.isArray(value) ? entries.map(([, kept]) => kept) : Object.fromEntries(entries);
    }
  }
}

test('both accept and refuse the same models', () => {
  const models = [
    { ...paper, clusterSizes: 'any' },
    vectorModel('phases'),
    goalTable.model,
    serviceTable.model,
    poolTable.model,
    { ...paper, domains: { a: ['m1', 'm2'] }, domainFailureRate: 0.001 },
  ];
  const variants = models.flatMap((model) => [...variantsOf(JSON.parse(JSON.stringify(model)))]);
  expect(new Set(variants.map((variant) => validateStoredModel(variant)))).toEqual(new Set([true, false]));
  expect(variants.filter((variant) => validateStoredModel(variant) !== validateResolvedModel(variant))).toEqual([]);
});
