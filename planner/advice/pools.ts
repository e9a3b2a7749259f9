/** Keys of pools that are valid and have no effect, which is seldom what was meant. */
import { andMore } from '../../tables/io/format.js';
import { quote, type Warn } from '../../tables/io/input-error.js';
import type { Model } from '../../tables/model/model-schema.js';
import { LeastConfiguration } from '../../tables/pools/least-configuration.js';
import { type PoolPhase, type PoolSystem, poolSystemOf } from '../../tables/pools/pool-system.js';

function canRun(system: PoolSystem, phase: PoolPhase, i: number): boolean {
  const own = phase.classes[i];
  const classes = phase.classes.with(i, { ...own, minClusters: Math.max(1, own.minClusters) });
  return new LeastConfiguration(system, { ...phase, classes }).fits(system.lattice.sizes);
}

function phasesWithIdleRate({ pools = {}, phases = [] }: Model): string[] {
  const takesRate = (name: string, own: object = {}): boolean =>
    pools[name].failureRate === undefined && !Object.hasOwn(own, name);
  return phases
    .filter(
      (phase) => phase.failureRate !== undefined && !Object.keys(pools).some((name) => takesRate(name, phase.pools)),
    )
    .map(({ name }) => name);
}

export function warnOfPoolSlips(model: Model, warn: Warn): void {
  const system = poolSystemOf(model);
  const { pools, phases } = system;
  const warnOf = (names: readonly string[], text: (named: string) => string): void => {
    if (names.length > 0) warn(text(andMore(quote(names[0]), names.length)));
  };
  warnOf(
    model.classes.flatMap(({ name }, i) => (phases.some((phase) => canRun(system, phase, i)) ? [] : name)),
    (named) =>
      `The class ${named} never runs: even with every module healthy, the other classes' minimum clusters leave it ` +
      'too few modules or too little power. Check runsOn and powerBudget.',
  );
  warnOf(
    pools.flatMap(({ name }, k) => (phases.some(({ runsOn }) => runsOn.flat().includes(k)) ? [] : name)),
    (named) =>
      `No class runs on the pool ${named}, so its modules are always spares. Name it in a runsOn, or remove it.`,
  );
  warnOf(
    phasesWithIdleRate(model),
    (named) =>
      `The failure rate of phase ${named} has no effect, since it is only for pools that have none of their own. ` +
      "Give each pool's rate under that phase's pools.",
  );
  if (phases.some(({ powerBudget }) => Number.isFinite(powerBudget)) && pools.every(({ power }) => power === 0))
    warn('The powerBudget has no effect, since no pool draws any power. Give each pool its power.');
}
