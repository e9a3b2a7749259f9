/**
 * Draws the failures and repairs of one strategy, with whole domains failing too. What a failure does depends on where
 * the modules are, so they are placed as the controller places them. Strategies that start from one seed get the same
 * modules, and without dormancy the very same failures.
 */
import type { Placement, Placing } from '../../controller/mission/index.js';
import type { Random } from '../../planner/baselines/index.js';
import type { Domains } from '../../tables/domains/domains.js';
import type { System } from '../../tables/model/system.js';
import type { FoundEntry } from '../../tables/table/entry.js';
import type { Table } from '../../tables/table/table.js';
import { survivalOf } from '../joint-risk.js';
import { DrawnSeats, type Seated } from './drawn-seats.js';
import { type Happening, lifeOf, type WorldOptions } from './world.js';

const NEVER = Number.NEGATIVE_INFINITY;
const MOST_ENTRIES_KEPT = 20_000;

interface DrawnModule extends Seated {
  readonly id: string;
  /** While it is healthy: what is left of its life, whose mean is 1, and how fast it uses that up. */
  life: number;
  wearRate: number;
  /** The remaining time at which it comes back, or if it is the first that is due, at which it fails. */
  dueAt: number;
}

/** A named domain, or a module that is in none. */
interface DrawnDomain {
  readonly modules: DrawnModule[];
  /** A remaining time. */
  failsAt: number;
}

/** What is read at every step. Entries have many shapes, and this has one. */
interface HeldEntry {
  readonly entry: FoundEntry;
  /** Its place among all of the table's. */
  readonly index: number;
  readonly rewardRate: number | undefined;
  readonly switchesAt: number;
}

const NONE: readonly DrawnModule[] = [];

export interface RunStrategy {
  readonly table: Table;
  /** If so, an entry is kept until the modules' health changes. */
  readonly isPassive: boolean;
  place(placing: Placing): Placement;
}

/** By phase and pool, the rates at which a module in a cluster and a spare fail by themselves. */
function ownRatesOf({ system, poolRows, model }: Table, scale: number): { used: number[]; spare: number[] }[] {
  const own = (rate: number): number => scale * Math.max(0, rate - (model.domainFailureRate ?? 0));
  return system.phases.map(({ failureRate }, p) => {
    const { failureRates = [failureRate], dormancies = [1] } = poolRows?.system.phases[p] ?? {};
    return { used: failureRates.map(own), spare: failureRates.map((rate, k) => own(rate * dormancies[k])) };
  });
}

export class DomainWorld {
  remaining = 0;
  /** Earned so far. */
  reward = 0;
  /** The modules of the last failure or repair. */
  modules: readonly { readonly id: string }[] = [];
  isFatal = false;
  /** Whether this mission runs the same however its modules are placed. */
  isIndifferent = false;

  readonly #strategy: RunStrategy;
  readonly #system: System;
  readonly #seats: DrawnSeats;
  readonly #all: DrawnModule[];
  readonly #domains: DrawnDomain[];
  readonly #rates: ReturnType<typeof ownRatesOf>;
  readonly #domainRate: number;
  /** By pool. */
  readonly #repairRates: readonly number[];
  readonly #strides: readonly number[];
  readonly #life: (random: Random) => number;
  readonly #ages: boolean;
  readonly #entries = new Map<number, HeldEntry>();
  #random!: Random;
  #held!: HeldEntry;
  #row = 0;
  #phase = 0;

  /** `system` is the table's, or for a service one that is cut to a length. */
  constructor(strategy: RunStrategy, system: System, options: WorldOptions) {
    const { table } = strategy;
    const { poolRows } = table;
    const { failureScale = 1, weibullShape = 1 } = options;
    const domains = table.domains as Domains;
    this.#strategy = strategy;
    this.#system = system;
    this.#rates = ownRatesOf(table, failureScale);
    this.#domainRate = failureScale * (table.model.domainFailureRate ?? 0);
    this.#repairRates = (poolRows?.system.pools ?? [system]).map(({ repairRate }) => repairRate);
    this.#strides = poolRows?.system.lattice.strides ?? [1];
    this.#life = lifeOf(options);
    this.#ages = weibullShape !== 1;
    const newDomain = (): DrawnDomain => ({ modules: [], failsAt: NEVER });
    this.#domains = domains.names.map(newDomain);
    this.#all = table.moduleIds.map((id, label) => {
      const d = domains.of(id) === domains.none ? this.#domains.push(newDomain()) - 1 : domains.of(id);
      const pool = poolRows?.names.indexOf(poolRows.poolOf(id)) ?? 0;
      const module = { id, pool, label, isOut: false, life: Number.NaN, wearRate: Number.NaN, dueAt: NEVER };
      this.#domains[d].modules.push(module);
      return module;
    });
    this.#seats = new DrawnSeats(table, this.#all, strategy.place);
  }

  /** Undefined while too few modules are healthy. */
  get rewardRate(): number | undefined {
    return this.#held.rewardRate;
  }

  start(random: Random): void {
    const { missionTime, phases } = this.#system;
    this.#random = random;
    this.remaining = missionTime;
    this.reward = 0;
    for (const module of this.#all) {
      module.life = this.#life(random);
      module.isOut = false;
    }
    for (const domain of this.#domains) this.#drawFailure(domain, missionTime);
    this.#row = this.#strategy.table.rows.count - 1;
    this.#phase = phases.length - 1;
    this.#seats.start();
    this.isIndifferent = !this.#matters && this.#seats.canForget;
    this.#decide(NONE);
  }

  /** Runs the strategy on to the next happening. A service is never lost. */
  next(): Happening {
    const { phases, continuous } = this.#system;
    for (;;) {
      const { rewardRate, switchesAt } = this.#held;
      if (rewardRate === undefined && !continuous) return 'lost';
      const { from } = phases[this.#phase];
      const module = this.#firstModule();
      const domain = this.#firstDomain();
      const until = Math.max(from, switchesAt, module.dueAt, domain.failsAt);
      this.#runTo(until);
      if (until === from && --this.#phase < 0) return 'end';
      if (until === switchesAt) this.#decide(NONE);
      else if (until === module.dueAt) return module.isOut ? this.#repair(module) : this.#fail([module]);
      else if (until === domain.failsAt && this.#failDomain(domain)) return 'failure';
    }
  }

  /** Brings each healthy module's rate up to date, and returns the module that is due first. */
  #firstModule(): DrawnModule {
    const { used, spare } = this.#rates[this.#phase];
    const { clusterAt } = this.#seats.layout;
    const { remaining } = this;
    let first = this.#all[0];
    let soonest = Number.POSITIVE_INFINITY;
    for (const module of this.#all) {
      let wait = remaining - module.dueAt;
      if (!module.isOut) {
        const rate = (clusterAt[module.label] === undefined ? spare : used)[module.pool];
        module.wearRate = rate;
        wait = module.life < soonest * rate ? module.life / rate : soonest;
      }
      if (!(wait < soonest)) continue;
      first = module;
      soonest = wait;
    }
    if (!first.isOut) first.dueAt = remaining - Math.max(0, soonest);
    return first;
  }

  /** Once no domain will fail, modules that do not age are all alike within their pool. */
  get #matters(): boolean {
    return this.#ages || this.#firstDomain().failsAt > 0;
  }

  #firstDomain(): DrawnDomain {
    let first = this.#domains[0];
    for (const domain of this.#domains) if (domain.failsAt > first.failsAt) first = domain;
    return first;
  }

  #runTo(remaining: number): void {
    const time = this.remaining - remaining;
    for (const module of this.#all) module.life -= time * module.wearRate;
    this.reward += time * (this.rewardRate ?? 0);
    this.remaining = remaining;
  }

  #drawFailure(domain: DrawnDomain, after: number): void {
    domain.failsAt = after - this.#random.exponential() / this.#domainRate;
  }

  /** Returns whether it had a module left to lose. It cannot fail again before one is back. */
  #failDomain(domain: DrawnDomain): boolean {
    const healthy = domain.modules.filter(({ isOut }) => !isOut);
    if (healthy.length > 0) this.#takeOut(healthy);
    this.#drawFailure(domain, Math.max(...domain.modules.map(({ dueAt }) => dueAt)));
    if (healthy.length > 0) this.#decide(healthy);
    return healthy.length > 0;
  }

  #fail(modules: readonly DrawnModule[]): Happening {
    this.#takeOut(modules);
    this.#decide(modules);
    return 'failure';
  }

  #takeOut(modules: readonly DrawnModule[]): void {
    const { entry } = this.#held;
    const { clusterAt } = this.#seats.layout;
    const hit = modules.map(({ label }) => clusterAt[label]);
    const luck = this.#random.uniform();
    this.isFatal = !entry.lost && luck > survivalOf(hit, this.#system, this.remaining, entry);
    for (const module of modules) {
      const repairRate = this.#repairRates[module.pool];
      module.isOut = true;
      module.dueAt = repairRate > 0 ? this.remaining - this.#random.exponential() / repairRate : NEVER;
      this.#row -= this.#strides[module.pool];
    }
  }

  #repair(module: DrawnModule): Happening {
    module.isOut = false;
    module.life = this.#life(this.#random);
    this.#row += this.#strides[module.pool];
    this.#decide([module]);
    return 'repair';
  }

  #decide(changed: readonly DrawnModule[]): void {
    this.#held = this.#lookUp();
    const { entry, index } = this.#held;
    this.#seats.follow(changed, entry, index * this.#rates.length + this.#phase, this.remaining, this.#matters);
    this.modules = changed;
  }

  /** Only with a goal does an entry's end depend on the mission. */
  #lookUp(): HeldEntry {
    const { table, isPassive } = this.#strategy;
    const { kind, entries, goalMap } = table;
    const first = entries.rowStart[this.#row] - 1;
    const known = goalMap ? undefined : this.#entries.get(first + kind.indexAt(this.#row, this.remaining, 0));
    if (known) return known;
    const entry = kind.entryAt(this.#row, this.remaining, this.reward);
    const rewardRate = entry.lost ? undefined : entry.rewardRate;
    const held = {
      entry,
      index: first + entry.j,
      rewardRate,
      switchesAt: isPassive || entry.from === 0 ? NEVER : entry.from,
    };
    if (!goalMap && this.#entries.size < MOST_ENTRIES_KEPT) this.#entries.set(held.index, held);
    return held;
  }
}
