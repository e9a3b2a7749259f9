/**
 * Draws the failures and repairs of one strategy with pools. A dormant spare wears more slowly, so the failures depend on
 * the strategy. Strategies that start from one seed get the same modules, and without dormancy the very same failures.
 */
import type { PoolRunner, Random } from '../../planner/baselines/index.js';
import type { PoolSystem } from '../../tables/pools/pool-system.js';
import { type Happening, lifeOf, type WorldOptions } from './world.js';

interface Module {
  readonly id: string;
  readonly pool: number;
  /** While it is healthy: what is left of its life, whose mean is 1. */
  life: number;
  /** While it is out: the remaining time at which it comes back. */
  backAt: number;
}

export class PoolWorld {
  remaining = 0;
  /** Of the last failure or repair. */
  module = '';
  isFatal = false;

  readonly runner: PoolRunner;
  readonly #system: PoolSystem;
  readonly #failureScale: number;
  readonly #life: (random: Random) => number;
  readonly #all: readonly (readonly Module[])[];
  /** By pool. Those in clusters come first, so that a spare stays one for as long as it can. */
  #healthy: Module[][] = [];
  #out: Module[] = [];
  #random!: Random;
  #row = 0;
  #phase = 0;

  constructor(system: PoolSystem, runner: PoolRunner, options: WorldOptions) {
    this.runner = runner;
    this.#system = system;
    this.#failureScale = options.failureScale ?? 1;
    this.#life = lifeOf(options);
    this.#all = system.pools.map(({ ids }, pool) => ids.map((id) => ({ id, pool, life: 0, backAt: 0 })));
  }

  get reward(): number {
    return this.runner.reward;
  }

  get rewardRate(): number | undefined {
    return this.runner.load?.rho;
  }

  start(random: Random): void {
    const { missionTime, phases, lattice } = this.#system;
    for (const modules of this.#all) for (const module of modules) module.life = this.#life(random);
    this.#healthy = this.#all.map((modules) => modules.slice());
    this.#out = [];
    this.#random = random;
    this.#row = lattice.rowCount - 1;
    this.#phase = phases.length - 1;
    this.remaining = missionTime;
    this.runner.reward = 0;
    this.runner.enter(this.#row, missionTime);
  }

  /** Runs the strategy on to the next happening. A service is never lost. */
  next(): Happening {
    const { phases, continuous } = this.#system;
    for (;;) {
      if (this.runner.load === undefined && !continuous) return 'lost';
      const { from } = phases[this.#phase];
      const failing = this.#firstToFail();
      const failsAt = failing ? this.remaining - failing.wait : Number.NEGATIVE_INFINITY;
      let mended: Module | undefined;
      for (const module of this.#out) if (mended === undefined || module.backAt > mended.backAt) mended = module;
      const until = Math.max(from, this.runner.nextSwitch, failsAt, mended?.backAt ?? from);
      this.#runTo(until);
      if (until === from && --this.#phase < 0) return 'end';
      if (failing && until === failsAt) return this.#fail(failing.module);
      if (until === mended?.backAt) return this.#repair(mended);
    }
  }

  /** How fast a module of pool k uses up its life. */
  #wearRate(k: number, isInCluster: boolean): number {
    const { failureRates, dormancies } = this.#system.phases[this.#phase];
    return this.#failureScale * failureRates[k] * (isInCluster ? 1 : dormancies[k]);
  }

  #firstToFail(): { module: Module; wait: number } | undefined {
    let [first, soonest] = [undefined as Module | undefined, Number.POSITIVE_INFINITY];
    for (let k = 0; k < this.#healthy.length; k++) {
      const modules = this.#healthy[k];
      const used = this.runner.load?.used[k] ?? 0;
      const [ofUsed, ofSpare] = [this.#wearRate(k, true), this.#wearRate(k, false)];
      for (let place = 0; place < modules.length; place++) {
        const rate = place < used ? ofUsed : ofSpare;
        if (!(modules[place].life < soonest * rate)) continue;
        first = modules[place];
        soonest = first.life / rate;
      }
    }
    return first && { module: first, wait: Math.max(0, soonest) };
  }

  #runTo(remaining: number): void {
    const time = this.remaining - remaining;
    for (let k = 0; k < this.#healthy.length; k++) {
      const modules = this.#healthy[k];
      const used = this.runner.load?.used[k] ?? 0;
      const [ofUsed, ofSpare] = [time * this.#wearRate(k, true), time * this.#wearRate(k, false)];
      for (let place = 0; place < modules.length; place++) modules[place].life -= place < used ? ofUsed : ofSpare;
    }
    this.runner.runTo(remaining);
    this.remaining = remaining;
  }

  #fail(module: Module): Happening {
    const { pool: k } = module;
    const { load } = this.runner;
    const { repairRate } = this.#system.pools[k];
    const place = this.#healthy[k].indexOf(module);
    const luck = this.#random.uniform();
    this.isFatal = load !== undefined && place < load.used[k] && luck * load.used[k] < load.beta[k];
    this.#healthy[k].splice(place, 1);
    if (repairRate > 0) {
      module.backAt = this.remaining - this.#random.exponential() / repairRate;
      this.#out.push(module);
    }
    this.#changeRow(module, -1);
    return 'failure';
  }

  #repair(module: Module): Happening {
    module.life = this.#life(this.#random);
    this.#out.splice(this.#out.indexOf(module), 1);
    this.#healthy[module.pool].push(module);
    this.#changeRow(module, 1);
    return 'repair';
  }

  #changeRow({ id, pool }: Module, change: number): void {
    this.module = id;
    this.#row += change * this.#system.lattice.strides[pool];
    this.runner.enter(this.#row, this.remaining);
  }
}
