/**
 * One step of the L-stable, fourth-order SDIRK method of Hairer and Wanner, with its error estimate and dense output.
 * It is implicit because a fast repair or a large m·λ·t makes the chain stiff, and each stage is only a tridiagonal solve.
 */
import type { Chain } from './chain.js';
import type { Quartic } from './quartic.js';

const GAMMA = 1 / 4;
/** Each stage's weights on the increments of the first four. */
const STAGES = [
  [0, 0, 0, 0],
  [1 / 2, 0, 0, 0],
  [17 / 50, -1 / 25, 0, 0],
  [371 / 1360, -137 / 2720, 15 / 544, 0],
  [25 / 24, -49 / 48, 125 / 16, -85 / 12],
].map((weights) => Float64Array.from(weights));
const WEIGHTS = [...STAGES[4], GAMMA];
const ERROR = Float64Array.of(-3 / 16, -27 / 32, 25 / 32, 0, 1 / 4);
/** By power of s, from 1, then by stage. */
const DENSE = [
  [11 / 3, 11 / 2, -125 / 18, 0, -11 / 9],
  [-463 / 72, -385 / 16, 20125 / 432, -85 / 4, 557 / 108],
  [217 / 36, 661 / 24, -8875 / 216, 85 / 6, -359 / 54],
  [-20 / 9, -10, 250 / 27, 0, 80 / 27],
].map((weights) => Float64Array.from(weights));

/**
 * The dense output is straight if all increments are equal. Within a step, no stage's weight in it strays from its own
 * straight line by more than 1.41.
 */
const BEND = 1.5;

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
    this.#chain.factorise(GAMMA * h);
    this.earned = 0;
    for (let i = 0; i < STAGES.length; i++) this.#stage(i, y, h);
    return this.#error(y);
  }

  allowedError(m: number): number {
    return TOLERANCE * Math.max(this.next[m], this.#floor);
  }

  /** Sets `curve` to `scale` × component m across the last attempt, which started from y. */
  interpolate(y: Float64Array, m: number, scale: number, curve: Quartic): void {
    curve.c0 = scale * y[m];
    curve.c1 = scale * this.#combine(DENSE[0], m);
    curve.c2 = scale * this.#combine(DENSE[1], m);
    curve.c3 = scale * this.#combine(DENSE[2], m);
    curve.c4 = scale * this.#combine(DENSE[3], m);
  }

  /** The most that component m strays, during the last attempt, from the straight line between its ends. */
  bend(m: number): number {
    const k = this.#increments;
    const own = k[4][m];
    return (
      BEND * (Math.abs(k[0][m] - own) + Math.abs(k[1][m] - own) + Math.abs(k[2][m] - own) + Math.abs(k[3][m] - own))
    );
  }

  #stage(i: number, y: Float64Array, h: number): void {
    const { next } = this;
    const chain = this.#chain;
    const { first, last, rho } = chain;
    const [k0, k1, k2, k3] = this.#increments;
    const [w0, w1, w2, w3] = STAGES[i];
    const increment = this.#increments[i];
    const paid = this.#of === 'values' ? GAMMA * h : 0;
    for (let m = first; m <= last; m++) {
      const base = y[m] + w0 * k0[m] + w1 * k1[m] + w2 * k2[m] + w3 * k3[m];
      increment[m] = base;
      next[m] = base + paid * rho[m];
    }
    if (this.#of === 'values') chain.solve(next);
    else {
      chain.solveTransposed(next);
      for (let m = first; m <= last; m++) this.earned += h * WEIGHTS[i] * rho[m] * next[m];
    }
    for (let m = first; m <= last; m++) increment[m] = (next[m] - increment[m]) * (1 / GAMMA);
  }

  #error(y: Float64Array): number {
    const { next } = this;
    const { first, last } = this.#chain;
    let peak = 1e-280;
    for (let m = first; m <= last; m++) {
      if (y[m] > peak) peak = y[m];
      if (next[m] > peak) peak = next[m];
    }
    this.#floor = FLOOR * peak;
    let worst = 0;
    for (let m = first; m <= last; m++) {
      const error = Math.abs(this.#combine(ERROR, m));
      if (!(error <= worst * this.allowedError(m))) worst = error / this.allowedError(m);
    }
    return worst;
  }

  #combine(weights: Float64Array, m: number): number {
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
