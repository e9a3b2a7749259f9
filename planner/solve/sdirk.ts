/**
 * One step of the L-stable, fourth-order SDIRK method of Hairer and Wanner, with its error estimate and dense output.
 * It is implicit because a fast repair or a large m·λ·t makes the chain stiff, and each stage is only a tridiagonal solve.
 */
import type { Chain } from './chain.js';

const GAMMA = 1 / 4;
const STAGES = [
  [],
  [1 / 2],
  [17 / 50, -1 / 25],
  [371 / 1360, -137 / 2720, 15 / 544],
  [25 / 24, -49 / 48, 125 / 16, -85 / 12],
];
const WEIGHTS = [...STAGES[4], GAMMA];
const ERROR = [-3 / 16, -27 / 32, 25 / 32, 0, 1 / 4];
/** By power of s, from 1, then by stage. */
const DENSE = [
  [11 / 3, 11 / 2, -125 / 18, 0, -11 / 9],
  [-463 / 72, -385 / 16, 20125 / 432, -85 / 4, 557 / 108],
  [217 / 36, 661 / 24, -8875 / 216, 85 / 6, -359 / 54],
  [-20 / 9, -10, 250 / 27, 0, 80 / 27],
];

/** The error allowed in one step, relative to the value. */
const TOLERANCE = 1e-10;
/** Values below this share of the largest are held to an absolute error instead. */
const FLOOR = 1e-6;

export class Sdirk {
  /** The state after the last `attempt`. */
  readonly next: Float64Array;
  /** For probabilities: the reward expected during the last `attempt`. */
  earned = 0;

  readonly #chain: Chain;
  readonly #of: 'values' | 'probabilities';
  readonly #increments: Float64Array[];
  #floor = 0;

  constructor(chain: Chain, of: 'values' | 'probabilities') {
    this.#chain = chain;
    this.#of = of;
    this.next = new Float64Array(chain.last + 2);
    this.#increments = STAGES.map(() => new Float64Array(chain.last + 2));
  }

  /** Takes a step of h from y, and returns its error as a share of the error allowed. */
  attempt(y: Float64Array, h: number): number {
    const { next } = this;
    const chain = this.#chain;
    const { first, last, rho } = chain;
    const g = GAMMA * h;
    chain.factorise(g);
    this.earned = 0;
    for (let i = 0; i < STAGES.length; i++) {
      const base = this.#increments[i];
      for (let m = first; m <= last; m++) base[m] = y[m];
      for (let j = 0; j < i; j++) {
        const weight = STAGES[i][j];
        const increment = this.#increments[j];
        for (let m = first; m <= last; m++) base[m] += weight * increment[m];
      }
      if (this.#of === 'values') {
        for (let m = first; m <= last; m++) next[m] = base[m] + g * rho[m];
        chain.solve(next);
      } else {
        for (let m = first; m <= last; m++) next[m] = base[m];
        chain.solveTransposed(next);
        for (let m = first; m <= last; m++) this.earned += h * WEIGHTS[i] * rho[m] * next[m];
      }
      for (let m = first; m <= last; m++) base[m] = (next[m] - base[m]) / GAMMA;
    }

    let peak = 1e-280;
    for (let m = first; m <= last; m++) peak = Math.max(peak, y[m], next[m]);
    this.#floor = FLOOR * peak;
    let worst = 0;
    for (let m = first; m <= last; m++)
      worst = Math.max(worst, Math.abs(this.#combine(ERROR, m)) / this.allowedError(m));
    return worst;
  }

  allowedError(m: number): number {
    return TOLERANCE * Math.max(this.next[m], this.#floor);
  }

  /** The coefficient of sᵖᵒʷᵉʳ in component m across the last attempt, for s from 0 to 1. */
  coefficient(m: number, power: number): number {
    return this.#combine(DENSE[power - 1], m);
  }

  #combine(weights: number[], m: number): number {
    const k = this.#increments;
    return (
      weights[0] * k[0][m] + weights[1] * k[1][m] + weights[2] * k[2][m] + weights[3] * k[3][m] + weights[4] * k[4][m]
    );
  }
}

/** Covers `duration` in steps whose size follows their error. `attempt` must keep its step if the error is at most 1. */
export function march(chain: Chain, duration: number, attempt: (done: number, h: number) => number): void {
  let h = 0.01 / chain.fastest;
  for (let done = 0; done < duration; ) {
    const isLast = h >= duration - done;
    if (isLast) h = duration - done;
    const error = attempt(done, h);
    if (error <= 1) done = isLast ? duration : done + h;
    // Square roots are exactly rounded and `**` is not, which would make a table's bytes depend on the version of Node.
    h *= Math.min(5, Math.max(0.1, 0.85 / Math.sqrt(Math.sqrt(error))));
    if (!(h > 0)) throw new Error('the integration broke down. Please report this model.');
  }
}
