/**
 * Integrates the paper's Eq. 6 from t = 0 up, and writes down a switch time wherever θ = λ·Wₘ₋₁ crosses a hull's slope.
 *
 * A large table has a million switches, too many to stop at. So each step holds the configurations fixed, finds the
 * crossings on its dense output, and then adds what the switches would have gained. That gain is of second order,
 * since the two configurations are equally good at the crossing, and what it leaves out counts in the step's error.
 */
import type { Progress } from '../../tables/io/progress.js';
import type { Phase } from '../../tables/model/system.js';
import { type Hull, vertexAt } from '../hulls/hull.js';
import { Chain } from './chain.js';
import { Draft } from './draft.js';
import type { Problem } from './problem.js';
import { Quartic } from './quartic.js';
import { march, Sdirk } from './sdirk.js';

/** θ must pass a slope by this share, so that one which settles on a slope does not switch back and forth. */
const HYSTERESIS = 1e-11;

export interface SolveOptions {
  /** Wₘ(0). */
  survivalReward: number;
  progress?: Progress;
  /** Sees W, by m, at the start of each phase and after each step. */
  observe?(remaining: number, values: Float64Array): void;
}

class PhaseSolver {
  readonly #draft: Draft;
  readonly #phase: Phase;
  readonly #values: Float64Array;
  readonly #hulls: Hull[] = [];
  readonly #vertex: Int32Array;
  /** By m: the range of θ in which the row keeps its vertex. */
  readonly #leastTheta: Float64Array;
  readonly #mostTheta: Float64Array;
  readonly #gain: Float64Array;
  readonly #sdirk: Sdirk;
  readonly #theta = new Quartic();
  /** Found in the step being tried: triples of m, s and the new vertex. */
  readonly #switches: number[] = [];
  readonly chain: Chain;

  constructor(draft: Draft, phase: Phase, values: Float64Array) {
    const { problem } = draft;
    const chain = new Chain(problem.system, phase);
    this.chain = chain;
    this.#draft = draft;
    this.#phase = phase;
    this.#values = values.fill(0, 0, phase.minModules);
    this.#vertex = new Int32Array(values.length);
    this.#leastTheta = new Float64Array(values.length);
    this.#mostTheta = new Float64Array(values.length);
    this.#gain = new Float64Array(values.length);
    this.#sdirk = new Sdirk(chain, 'values');

    for (let m = 0; m < chain.first; m++) draft.add(m, phase, phase.from, 0);
    let trend = 0;
    for (let m = chain.first; m <= chain.last; m++) {
      this.#hulls[m] = problem.hull(phase, m) as Hull;
      // A θ that starts on a slope belongs to the side that it is heading for.
      const theta = phase.failureRate * values[m - 1] * (1 + HYSTERESIS * Math.sign(trend));
      this.#switchTo(m, phase.from, vertexAt(this.#hulls[m].slope, theta));
      trend = chain.rho[m] + chain.down[m] * values[m - 1] + chain.up[m] * values[m + 1] - chain.leaving(m) * values[m];
    }
  }

  attempt(done: number, h: number): number {
    const { chain } = this;
    const { first, last } = chain;
    const { failureRate } = this.#phase;
    const sdirk = this.#sdirk;
    const switches = this.#switches;
    const gain = this.#gain;
    const values = this.#values;
    const leastTheta = this.#leastTheta;
    const mostTheta = this.#mostTheta;
    const { next, bend } = sdirk;
    let error = sdirk.attempt(values, h);
    switches.length = 0;
    gain.fill(0);
    for (let m = first + 1; m <= last && error <= 1; m++) {
      // Nearly all rows are too far from a switch to need a closer look.
      const middle = (values[m - 1] + next[m - 1]) / 2;
      const reach = Math.abs(next[m - 1] - middle) + bend[m - 1];
      if (failureRate * (middle - reach) >= leastTheta[m] && failureRate * (middle + reach) <= mostTheta[m]) continue;
      gain[m] = h * this.#findSwitches(m);
      // The gain is not passed on to other rows within the step, nor seen by the crossings of the row above.
      const neglected = Math.abs(gain[m]) * Math.min(1, Math.max(0.01, h * chain.leaving(m)));
      error = Math.max(error, neglected / sdirk.allowedError(m));
    }
    if (!(error <= 1)) return error;
    for (let m = first; m <= last; m++) values[m] = next[m] + gain[m];
    for (let k = 0; k < switches.length; k += 3) {
      this.#switchTo(switches[k], this.#phase.from + (done + switches[k + 1] * h), switches[k + 2]);
    }
    return error;
  }

  #switchTo(m: number, from: number, vertex: number): void {
    const { rho, beta, slope } = this.#hulls[m];
    this.#vertex[m] = vertex;
    this.#leastTheta[m] = vertex > 0 ? slope[vertex - 1] * (1 - HYSTERESIS) : Number.NEGATIVE_INFINITY;
    this.#mostTheta[m] = slope[vertex] * (1 + HYSTERESIS);
    this.#draft.add(m, this.#phase, from, vertex);
    this.chain.configure(m, rho[vertex], beta[vertex] + this.#draft.problem.system.crashOffset);
  }

  /** Notes row m's switches within the step, and returns their mean gain in dWₘ/dt. */
  #findSwitches(m: number): number {
    const { rho, beta, slope } = this.#hulls[m];
    const theta = this.#theta;
    this.#sdirk.interpolate(this.#values, m - 1, this.#phase.failureRate, theta);

    let gain = 0;
    let vertex = this.#vertex[m];
    let s = 0;
    for (let end = theta.turningPoint(); ; end = 1) {
      const reached = theta.at(end);
      for (;;) {
        const rises = reached > slope[vertex] * (1 + HYSTERESIS);
        if (!rises && !(vertex > 0 && reached < slope[vertex - 1] * (1 - HYSTERESIS))) break;
        const next = rises ? vertex + 1 : vertex - 1;
        s = theta.crossing(slope[Math.min(vertex, next)], next - vertex, s, end);
        gain +=
          (rho[next] - rho[vertex]) * (1 - s) - (beta[next] - beta[vertex]) * (theta.integral(1) - theta.integral(s));
        this.#switches.push(m, s, next);
        vertex = next;
      }
      if (end === 1) return gain;
      s = end;
    }
  }
}

export function solve(problem: Problem, { survivalReward, progress, observe }: SolveOptions): Draft {
  const { modules, phases, missionTime } = problem.system;
  const draft = new Draft(problem);
  const values = new Float64Array(modules + 2).fill(survivalReward, 0, modules + 1);
  for (const phase of phases) {
    const solver = new PhaseSolver(draft, phase, values);
    observe?.(phase.from, values);
    march(solver.chain, phase.to - phase.from, (done, h) => {
      progress?.('finding switch times', (phase.from + done) / missionTime);
      const error = solver.attempt(done, h);
      if (error <= 1) observe?.(phase.from + done + h, values);
      return error;
    });
  }
  return draft;
}
