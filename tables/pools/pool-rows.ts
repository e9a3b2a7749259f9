/** The rows of a table with pools, and the entries in them. */
import { tidy } from '../io/format.js';
import { quote } from '../io/input-error.js';
import { type Configuration, type Phase, phaseAbove } from '../model/system.js';
import type { Entry, PoolCounts, Quota } from '../table/entry.js';
import { fits, type Rows } from '../table/rows.js';
import type { StrategyShape } from '../table/strategy.js';
import {
  type Allocation,
  allocationOf,
  crashProbabilityOf,
  failingOf,
  groupsOf,
  type Load,
  loadOf,
  powerOf,
} from './allocation.js';
import { sumOf } from './lattice.js';
import { LeastConfiguration } from './least-configuration.js';
import { mostPowerIn, type PoolPhase, type PoolSystem } from './pool-system.js';

export function poolShapeOf({ pools, phases }: PoolSystem): StrategyShape {
  return { classCount: phases[0].classes.length * (1 + pools.length), hasAnySizes: false };
}

export class PoolRows implements Rows {
  readonly system: PoolSystem;
  readonly count: number;
  readonly shape: StrategyShape;
  readonly names: readonly string[];

  readonly #poolOf: Map<string, number>;
  readonly #least = new Map<Phase, LeastConfiguration>();

  constructor(system: PoolSystem) {
    this.system = system;
    this.count = system.lattice.rowCount;
    this.shape = poolShapeOf(system);
    this.names = system.pools.map(({ name }) => name);
    this.#poolOf = new Map(system.pools.flatMap(({ ids }, k) => ids.map((id) => [id, k])));
  }

  /** The name of a module's pool, if the table has the module. */
  readonly poolOf = (id: string): string => this.names[this.#poolOf.get(id) as number];

  find(healthy: number | PoolCounts): number {
    const { names } = this;
    const { sizes, strides } = this.system.lattice;
    const isTotal = typeof healthy !== 'object' || healthy === null;
    if (isTotal && names.length > 1) {
      throw new RangeError(`this table needs a healthy count for each of its pools: ${names.join(', ')}`);
    }
    for (const name in isTotal ? undefined : healthy) {
      if (!names.includes(name)) throw new RangeError(`there is no pool ${quote(name)}, only ${names.join(', ')}`);
    }
    let row = 0;
    for (let k = 0; k < names.length; k++) {
      const count = isTotal ? healthy : healthy[names[k]];
      if (!(Number.isInteger(count) && count >= 0 && count <= sizes[k])) {
        const given = typeof count === 'number' ? `, not ${count}` : '';
        throw new RangeError(`the pool ${quote(names[k])} needs a whole number from 0 to ${sizes[k]}${given}`);
      }
      row += count * strides[k];
    }
    return row;
  }

  /** For the counts of a decision, which another table may have made. Undefined if they are no row of this one. */
  rowFor(healthy: PoolCounts | undefined): number | undefined {
    const { lattice } = this.system;
    if (healthy === undefined || Object.keys(healthy).length !== this.names.length) return undefined;
    const counts = this.names.map((name) => healthy[name]);
    return counts.every((count, k) => count <= lattice.sizes[k]) ? lattice.rowOf(counts) : undefined;
  }

  /** The chance that a failure in this module's pool is fatal. */
  riskOf(id: string, row: number, { beta, used }: Load, phase: PoolPhase): number {
    const { lattice } = this.system;
    const k = this.#poolOf.get(id) as number;
    return beta[k] && beta[k] / failingOf(lattice.countsOf(row)[k], used[k], phase.dormancies[k]);
  }

  without(failed: readonly string[]): number {
    const { strides } = this.system.lattice;
    return failed.reduce((row, id) => row - strides[this.#poolOf.get(id) as number], this.count - 1);
  }

  modulesIn(row: number): number {
    return sumOf(this.system.lattice.countsOf(row));
  }

  healthIn(row: number): PoolCounts {
    return Object.fromEntries(this.system.lattice.countsOf(row).map((count, k) => [this.names[k], count]));
  }

  allocationOf(stored: Configuration): Allocation {
    return allocationOf(stored, this.system.phases[0].classes.length);
  }

  describe(row: number, from: number, stored: Configuration | undefined): Entry {
    const pools = this.healthIn(row);
    if (stored === undefined) return { pools, from, lost: true };
    const { system } = this;
    const phase = phaseAbove(system, from);
    const allocation = this.allocationOf(stored);
    const load = loadOf(phase, allocation);
    return {
      pools,
      from,
      n: allocation.n,
      r: allocation.r,
      quotas: allocation.n.map((_, i) => this.#quotasOf(allocation, i)),
      power: tidy(powerOf(system, load)),
      rewardRate: tidy(load.rho),
      crashProbability: tidy(crashProbabilityOf(phase, system.lattice.countsOf(row), load)),
    };
  }

  fits(row: number, stored: Configuration | undefined, phase: PoolPhase): boolean {
    const { system } = this;
    const counts = system.lattice.countsOf(row);
    if (stored === undefined) {
      const least = this.#least.get(phase) ?? new LeastConfiguration(system, phase);
      this.#least.set(phase, least);
      return !least.fits(counts);
    }
    const allocation = this.allocationOf(stored);
    if (!fits(allocation, sumOf(counts), phase) || !phase.runsOn.every((pools, i) => this.#fills(allocation, i, pools)))
      return false;
    const load = loadOf(phase, allocation);
    return load.used.every((used, k) => used <= counts[k]) && powerOf(system, load) <= mostPowerIn(phase);
  }

  /** Whether class i draws just the modules that its clusters hold, and only from these pools. */
  #fills({ n, r, larger, smaller }: Allocation, i: number, pools: readonly number[]): boolean {
    const { length } = this.names;
    let [inLarger, inAll] = [0, 0];
    for (let k = 0, at = i * length; k < length; k++, at++) {
      if (larger[at] < 0 || smaller[at] < 0 || (larger[at] + smaller[at] > 0 && !pools.includes(k))) return false;
      inLarger += larger[at];
      inAll += larger[at] + smaller[at];
    }
    return inAll === n[i] + r[i] && inLarger === (n[i] && (r[i] % n[i]) * (2 + Math.floor(r[i] / n[i])));
  }

  #quotasOf(allocation: Allocation, i: number): Quota[] {
    return groupsOf(allocation, i).map(({ size, count, modules }) => {
      const named = modules.map((drawn, k) => [this.names[k], drawn] as const);
      return { size, count, modules: Object.fromEntries(named.filter(([, drawn]) => drawn > 0)) };
    });
  }
}
