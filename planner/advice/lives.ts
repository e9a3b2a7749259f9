/** How long a model's modules last, for advice that names the worst. */
import { quote } from '../../tables/io/input-error.js';
import type { Model } from '../../tables/model/model-schema.js';
import { type Phase, systemOf } from '../../tables/model/system.js';
import { poolSystemOf } from '../../tables/pools/pool-system.js';

interface Life {
  /** The start of a sentence. */
  readonly subject: string;
  readonly phase: Phase;
  readonly failureRate: number;
  readonly repairRate: number;
}

function livesOf(model: Model): Life[] {
  if (model.pools === undefined) {
    const { phases, repairRate } = systemOf(model);
    return phases.map((phase) => ({ subject: 'A module', phase, failureRate: phase.failureRate, repairRate }));
  }
  const { pools, phases } = poolSystemOf(model);
  return phases.flatMap((phase) =>
    pools.map(({ name, repairRate }, k) => {
      return { subject: `A module of ${quote(name)}`, phase, failureRate: phase.failureRates[k], repairRate };
    }),
  );
}

/** Of all phases and pools, the first that is worst by this measure. */
export function worstLife(model: Model, measure: (life: Life) => number): Life {
  return livesOf(model).reduce((worst, life) => (measure(life) > measure(worst) ? life : worst));
}
