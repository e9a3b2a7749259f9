/** The rules for a model's failure domains that a schema cannot state. */
import { quote } from '../io/input-error.js';
import { suggest } from '../io/schema-errors.js';
import { unexpandedRange } from '../model/id-ranges.js';
import { checkNames, ModelError } from '../model/model-error.js';
import type { StoredModel } from '../model/model-schema.js';

/** Also for a model without domains, which must have no rate for them. `ids` are the model's modules. */
export function checkDomains({ domains, domainFailureRate }: StoredModel, ids: readonly string[]): void {
  if (domains === undefined) {
    if (domainFailureRate === undefined) return;
    throw new ModelError([], 'add the key "domains", or remove domainMtbf or domainFailureRate, which needs it.');
  }
  const names = Object.keys(domains);
  if (names.length === 0) throw new ModelError(['domains'], 'must not be empty.');
  checkNames(names, (d) => ['domains', names[d]]);
  const known = new Set(ids);
  const owners = new Map<string, string>();
  for (const [name, modules] of Object.entries(domains)) {
    for (const [i, id] of modules.entries()) {
      const [path, owner] = [['domains', name, i], owners.get(id)];
      if (!known.has(id))
        throw new ModelError(path, `there is no module ${quote(id)}. ${unexpandedRange([id]) ?? suggest(id, ids)}`);
      if (owner === name) throw new ModelError(path, `${quote(id)} is listed twice.`);
      if (owner !== undefined) {
        throw new ModelError(
          path,
          `${quote(id)} is in the domain ${quote(owner)} too. Keep it in the one that is likelier to fail.`,
        );
      }
      owners.set(id, name);
    }
  }
}
