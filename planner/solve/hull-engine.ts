/** The paper's model, as floors and thinning see it. Its samples are θ, by m. */
import { type Phase, phaseAbove, type System } from '../../tables/model/system.js';
import { type Hull, vertexAt } from '../hulls/hull.js';
import { Draft } from './draft.js';
import { type Appraiser, type Engine, walkSpliced } from './engine.js';
import { evaluateSchedule } from './evaluate.js';
import type { Problem } from './problem.js';
import { type SolveOptions, solve } from './solve.js';

/**
 * Running (ρ, β) over a stretch of time is worth ρ·P − β·Q to first order, where P is the time expected in the row there
 * and Q is that time weighted by θ. So the best single vertex for a stretch is the one at θ = Q / P.
 */
class HullAppraiser implements Appraiser<Draft> {
  readonly #draft: Draft;
  readonly #m: number;
  /** By cell. */
  readonly #from: number[] = [];
  readonly #phase: Phase[] = [];
  readonly #hull: (Hull | undefined)[] = [];
  /** P and Q, summed over the cells before each one. */
  readonly #p = [0];
  readonly #q = [0];

  constructor(draft: Draft, m: number) {
    this.#draft = draft;
    this.#m = m;
  }

  addCell(from: number, j: number, time: number, theta: Float64Array): boolean {
    const { problem, rows } = this.#draft;
    const m = this.#m;
    const phase = phaseAbove(problem.system, from);
    const hull = problem.hull(phase, m);
    const vertex = rows[m].vertex[j];
    // The grid is coarse, but the exact row tells between which two slopes θ lies.
    const slopes = hull ? [hull.slope[vertex - 1] ?? 0, hull.slope[vertex]] : [0, 0];
    const cell = this.#from.length;
    this.#from.push(from);
    this.#phase.push(phase);
    this.#hull.push(hull);
    this.#p.push(this.#p[cell] + time);
    this.#q.push(this.#q[cell] + time * Math.min(slopes[1] * (1 - 1e-9), Math.max(slopes[0] * (1 + 1e-9), theta[m])));
    return cell > 0 && hull === this.#hull[cell - 1];
  }

  worth(start: number, end: number): number {
    const hull = this.#hull[start];
    if (hull === undefined) return 0;
    const vertex = this.#bestVertex(start, end);
    return hull.rho[vertex] * (this.#p[end] - this.#p[start]) - hull.beta[vertex] * (this.#q[end] - this.#q[start]);
  }

  rewardRate(start: number, end: number): number {
    return this.#hull[start]?.rho[this.#bestVertex(start, end)] ?? 0;
  }

  write(draft: Draft, start: number, end: number): void {
    draft.add(this.#m, this.#phase[start], this.#from[start], this.#bestVertex(start, end));
  }

  #bestVertex(start: number, end: number): number {
    const hull = this.#hull[start];
    return hull ? vertexAt(hull.slope, (this.#q[end] - this.#q[start]) / (this.#p[end] - this.#p[start])) : 0;
  }
}

/** Fills `theta`, at each of `times`, by interpolating between the solver's steps. */
function thetaRecorder(system: System, times: readonly number[], theta: Float64Array[]): SolveOptions['observe'] {
  const before = new Float64Array(system.modules + 2);
  let earlier = 0;
  return (remaining, values) => {
    for (let time = times[theta.length]; time < remaining; time = times[theta.length]) {
      const share = (time - earlier) / (remaining - earlier);
      const { failureRate } = phaseAbove(system, time);
      theta.push(values.map((_, m) => m && failureRate * (before[m - 1] + share * (values[m - 1] - before[m - 1]))));
    }
    earlier = remaining;
    before.set(values);
  };
}

export function hullEngineOf(problem: Problem): Engine<Draft> {
  const { system } = problem;
  return {
    system,
    solve(price, times, progress) {
      const samples: Float64Array[] = [];
      const observe = times.length > 0 ? thetaRecorder(system, times, samples) : undefined;
      return { draft: solve(problem, { survivalReward: price, progress, observe }), samples };
    },
    safest: () => Draft.safest(problem),
    spliced(first, at, second) {
      const draft = new Draft(problem);
      for (const [m, early] of first.rows.entries()) {
        walkSpliced(early, at, second.rows[m], (from, { vertex }, j) =>
          draft.add(m, phaseAbove(system, from), from, vertex[j]),
        );
      }
      return draft;
    },
    blank: () => new Draft(problem),
    evaluate: (draft, options) => evaluateSchedule(system, draft.rows, options),
    appraiser: (draft, m) => new HullAppraiser(draft, m),
  };
}
