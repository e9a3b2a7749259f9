/** What a plan with failure domains leaves out, and domains that are probably not what was meant. */
import { Domains } from '../../tables/domains/domains.js';
import { andMore } from '../../tables/io/format.js';
import { quote, type Warn } from '../../tables/io/input-error.js';
import type { Model } from '../../tables/model/model-schema.js';
import { systemOf } from '../../tables/model/system.js';

export function adviseOnDomains(model: Model, warn: Warn): void {
  const { ids } = systemOf(model);
  const { names, modules, none } = new Domains(model.domains ?? {}, ids);
  const alone = modules[none];
  if (modules[0].length === ids.length)
    warn(`Every module is in the domain ${quote(names[0])}, so no cluster can be spread, and its loss takes them all.`);
  if (alone.length > 0) {
    const rate = model.domainFailureRate ? ", which fails at the domains' rate" : '';
    warn(`No domain lists ${andMore(quote(alone[0]), alone.length)}. Such a module is a domain by itself${rate}.`);
  }
  if (model.domainFailureRate) {
    warn(
      "The plan adds the domain's failure rate to each module's own. That leaves out the loss of many modules at " +
        'once, so its figures and any floor on survival are not the true ones. For those, run: regroup simulate',
    );
  }
}
