/** A model with pools, made ready for arithmetic. Lists "by pool" are in the model's order. */
import type { Model } from '../model/model-schema.js';
import { type Phase, type System, systemOf } from '../model/system.js';
import { RowLattice, sumOf } from './lattice.js';

export interface Pool {
  readonly name: string;
  readonly ids: readonly string[];
  readonly repairRate: number;
  readonly power: number;
}

/** Its `failureRate` is the highest of any pool. */
export interface PoolPhase extends Phase {
  /** By pool: a module's own rate and its domain's together, and the fraction of that at which a spare fails. */
  readonly failureRates: readonly number[];
  readonly dormancies: readonly number[];
  /** Infinity if there is none. */
  readonly powerBudget: number;
  /** By class, the pools that may serve it. */
  readonly runsOn: readonly (readonly number[])[];
}

/** Its `repairRate` is the highest of any pool. */
export interface PoolSystem extends System {
  readonly pools: readonly Pool[];
  readonly lattice: RowLattice;
  readonly phases: readonly PoolPhase[];
}

/** Three modules of 0.1 fit a budget of 0.3, whatever binary sums make of them. */
export function mostPowerIn({ powerBudget }: Pick<PoolPhase, 'powerBudget'>): number {
  return powerBudget * (1 + 1e-12);
}

/**
 * Puts the pools back in the order in which they were written, and gives the model the `modules` and `failureRate` that
 * programs count on. Those two are not enumerable, so no copy of the model states them beside its pools.
 */
export function addTotals(model: Model, order: readonly string[]): void {
  const pools = model.pools ?? {};
  model.pools = Object.fromEntries(order.map((name) => [name, pools[name]]));
  const ids = order.flatMap((name) => pools[name].modules);
  Object.defineProperty(model, 'modules', { value: ids });
  if (model.failureRate !== undefined) return;
  const rates = Object.values(pools).map(({ modules, failureRate = 0 }) => modules.length * failureRate);
  Object.defineProperty(model, 'failureRate', { value: sumOf(rates) / ids.length });
}

export function poolSystemOf(model: Model, system = systemOf(model)): PoolSystem {
  const { domainFailureRate = 0 } = model;
  const written = Object.entries(model.pools ?? {});
  const pools = written.map(([name, { modules, repairRate = system.repairRate, power = 0 }]): Pool => {
    return { name, ids: modules, repairRate, power };
  });
  const phases = system.phases.map((phase, p): PoolPhase => {
    const overrides = model.phases?.at(-1 - p);
    const rates = new Map(Object.entries(overrides?.pools ?? {}));
    const classes = new Map(Object.entries(overrides?.classes ?? {}));
    const ownRates = written.map(
      ([name, pool]) => rates.get(name)?.failureRate ?? pool.failureRate ?? overrides?.failureRate ?? model.failureRate,
    );
    const failureRates = ownRates.map((rate) => rate + domainFailureRate);
    // A domain takes its spares with it, however cold they are.
    const dormancies = written.map(([, { dormancy = 1 }], k) =>
      domainFailureRate > 0 ? (dormancy * ownRates[k] + domainFailureRate) / failureRates[k] : dormancy,
    );
    const runsOn = model.classes.map(({ name, runsOn }) => {
      const names = classes.get(name)?.runsOn ?? runsOn;
      return pools.flatMap((pool, k) => (names === undefined || names.includes(pool.name) ? k : []));
    });
    const powerBudget = overrides?.powerBudget ?? model.powerBudget ?? Number.POSITIVE_INFINITY;
    return { ...phase, failureRate: Math.max(...failureRates), failureRates, dormancies, powerBudget, runsOn };
  });
  const repairRate = Math.max(...pools.map((pool) => pool.repairRate));
  return { ...system, repairRate, pools, lattice: new RowLattice(pools.map(({ ids }) => ids.length)), phases };
}
