/**
 * The birth-and-death chain of healthy modules under fixed configurations, with generator Q. Values obey W′ = Q·W + ρ
 * and probabilities p′ = Qᵀ·p, so the planner and the evaluator share its rates and its factorisation.
 */
import type { Phase, System } from '../../tables/model/system.js';

/** Of m modules, how many end the mission if they fail: β, or all of them if none can be spared. */
export function fatalWeight(m: number, beta: number, minModules: number): number {
  return m === minModules ? m : Math.min(m, beta);
}

export class Chain {
  /** By m: the rates of a covered failure, a repair, and the loss of the mission. */
  readonly down: Float64Array;
  readonly up: Float64Array;
  readonly kill: Float64Array;
  readonly rho: Float64Array;
  /** The rows in which the mission is not lost. */
  readonly first: number;
  readonly last: number;
  /** The highest rate of leaving any row. */
  readonly fastest: number;
  /** Its solves are direct, so any step will do. */
  readonly longestStep: number = Number.POSITIVE_INFINITY;
  readonly hasRepair: boolean;

  readonly #failureRate: number;
  readonly #inversePivot: Float64Array;
  #g = 0;

  constructor({ modules, repairRate }: System, phase: Phase) {
    const vector = (): Float64Array => new Float64Array(modules + 2);
    [this.down, this.up, this.kill, this.rho, this.#inversePivot] = [vector(), vector(), vector(), vector(), vector()];
    this.first = phase.minModules;
    this.last = modules;
    this.hasRepair = repairRate > 0;
    this.#failureRate = phase.failureRate;
    for (let m = this.first; m <= modules; m++) this.up[m] = (modules - m) * repairRate;
    this.fastest = Math.max(this.leaving(this.first), this.leaving(this.last));
  }

  configure(m: number, rho: number, beta: number): void {
    const fatal = fatalWeight(m, beta, this.first);
    this.rho[m] = rho;
    this.kill[m] = fatal * this.#failureRate;
    this.down[m] = (m - fatal) * this.#failureRate;
  }

  /** The rate of leaving row m, whatever its configuration. */
  leaving(m: number): number {
    return m * this.#failureRate + this.up[m];
  }

  /** Factorises I − g·Q with no subtraction, so that a slow loss keeps its digits beside a fast repair. */
  factorise(g: number): void {
    const { down, up, kill, first, last } = this;
    const inversePivot = this.#inversePivot;
    this.#g = g;
    let share = 0;
    for (let m = first; m <= last; m++) {
      const excess = 1 + g * kill[m] + g * down[m] * share;
      const pivot = excess + g * up[m];
      share = excess / pivot;
      inversePivot[m] = 1 / pivot;
    }
  }

  /** x ← (I − g·Q)⁻¹·x. Each row waits for its neighbour, so `carry` meets only one product and one sum. */
  solve(x: Float64Array): void {
    const { down, up, first, last } = this;
    const g = this.#g;
    const inversePivot = this.#inversePivot;
    let carry = 0;
    for (let m = first; m <= last; m++) {
      x[m] = carry = x[m] * inversePivot[m] + g * down[m] * inversePivot[m] * carry;
    }
    for (let m = last - 1; m >= first; m--) x[m] = carry = x[m] + g * up[m] * inversePivot[m] * carry;
  }

  /** x ← (I − g·Qᵀ)⁻¹·x. */
  solveTransposed(x: Float64Array): void {
    const { down, up, first, last } = this;
    const [g, inversePivot] = [this.#g, this.#inversePivot];
    for (let m = first + 1; m <= last; m++) x[m] += g * up[m - 1] * inversePivot[m - 1] * x[m - 1];
    for (let m = last; m >= first; m--) x[m] = (x[m] + g * down[m + 1] * x[m + 1]) * inversePivot[m];
  }
}
