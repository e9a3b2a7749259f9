/**
 * Draws the failures and repairs of one mission after another. Spares fail like any module, so these do not depend on
 * the strategy, and all strategies can meet the very same ones.
 */
import FlatQueue from 'flatqueue';
import type { Random } from '../../planner/baselines/index.js';
import type { System } from '../../tables/model/system.js';
import { logGamma } from '../estimate/statistics.js';

export interface WorldOptions {
  /** Multiplies every failure rate of the model. */
  failureScale?: number;
  /** Gives modules Weibull lifetimes of this shape, with the same mean. Above 1 they wear out. */
  weibullShape?: number;
}

export type Happening = 'failure' | 'repair' | 'end' | 'lost';

/** A new module's life, in units of its mean. */
export function lifeOf({ weibullShape = 1 }: WorldOptions): (random: Random) => number {
  if (weibullShape === 1) return (random) => random.exponential();
  const scale = Math.exp(-logGamma(1 + 1 / weibullShape));
  return (random) => scale * random.exponential() ** (1 / weibullShape);
}

export class World {
  m = 0;
  remaining = 0;

  readonly #system: System;
  readonly #random: Random;
  readonly #failureScale: number;
  readonly #shape: number;
  readonly #life: (random: Random) => number;
  /** Wear is ∫λ·dt, so a module's mean life is 1 in any phase. These are the wears at which the healthy ones fail. */
  readonly #lives = new FlatQueue<number>();
  #wear = 0;
  #phase = 0;

  constructor(system: System, random: Random, { failureScale = 1, weibullShape = 1 }: WorldOptions = {}) {
    this.#system = system;
    this.#random = random;
    this.#failureScale = failureScale;
    this.#shape = weibullShape;
    this.#life = lifeOf({ weibullShape });
  }

  start(): void {
    const { modules, missionTime, phases } = this.#system;
    this.m = modules;
    this.remaining = missionTime;
    this.#phase = phases.length - 1;
    if (this.#shape === 1) return;
    this.#wear = 0;
    this.#lives.clear();
    for (let k = 0; k < modules; k++) this.#fitNewModule();
  }

  /** Moves `m` and `remaining` on to the next happening. */
  next(): Happening {
    const { phases, modules, repairRate } = this.#system;
    const isWeibull = this.#shape !== 1;
    for (; this.#phase >= 0; this.#phase--) {
      const phase = phases[this.#phase];
      if (this.m < phase.minModules) return 'lost';
      const rate = phase.failureRate * this.#failureScale;
      const wearLeft = isWeibull
        ? (this.#lives.peekValue() ?? Number.POSITIVE_INFINITY) - this.#wear
        : this.#random.exponential() / this.m;
      const toFailure = rate > 0 ? wearLeft / rate : Number.POSITIVE_INFINITY;
      const repairs = (modules - this.m) * repairRate;
      const toRepair = repairs > 0 ? this.#random.exponential() / repairs : Number.POSITIVE_INFINITY;
      const wait = Math.min(toFailure, toRepair);
      if (this.remaining - wait <= phase.from) {
        this.#wear += rate * (this.remaining - phase.from);
        this.remaining = phase.from;
        continue;
      }
      this.remaining -= wait;
      this.#wear += rate * wait;
      if (toRepair < toFailure) {
        this.m++;
        if (isWeibull) this.#fitNewModule();
        return 'repair';
      }
      this.m--;
      if (isWeibull) this.#lives.pop();
      return 'failure';
    }
    return 'end';
  }

  #fitNewModule(): void {
    this.#lives.push(0, this.#wear + this.#life(this.#random));
  }
}
