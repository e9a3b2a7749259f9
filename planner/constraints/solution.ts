/** Drafts with their figures. Each is solved once and evaluated once, and notes on the way what thinning it would need. */
import type { Progress } from '../../tables/io/progress.js';
import { phaseAbove, type System } from '../../tables/model/system.js';
import type { Evaluation } from '../../tables/table/table.js';
import { Draft } from '../solve/draft.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import type { Problem } from '../solve/problem.js';
import { type SolveOptions, solve } from '../solve/solve.js';

export interface Evaluated {
  readonly draft: Draft;
  readonly figures: Evaluation;
}

/** By cell of a grid of times, then by m: θ, and the probability of being there, in the middle of the cell. */
export interface Profile {
  readonly times: readonly number[];
  readonly theta: readonly Float64Array[];
  readonly probability: readonly Float64Array[];
}

export interface Solution extends Evaluated {
  /** The Wₘ(0) that it is optimal for. Infinite for the safest strategy, which has no profile. */
  readonly price: number;
  readonly profile?: Profile;
  /** If it joins two solutions, the remaining time at which the second takes over. */
  readonly splicedAt?: number;
}

const GRID_CELLS = 160;

/** Finer near both ends: θ changes fastest near t = 0, and the probabilities at the start of the mission. */
function timeGrid({ missionTime, phases }: System): number[] {
  const shares = Array.from({ length: GRID_CELLS }, (_, k) => (1 - Math.cos((Math.PI * k) / GRID_CELLS)) / 2);
  const times = [...shares.map((share) => share * missionTime), ...phases.map((phase) => phase.to)];
  return [...new Set(times)].sort((a, b) => a - b);
}

export class Solver {
  readonly problem: Problem;
  readonly #times: readonly number[];
  readonly #middles: readonly number[];

  constructor(problem: Problem, { isProfiled }: { isProfiled: boolean }) {
    const times = isProfiled ? timeGrid(problem.system) : [];
    this.problem = problem;
    this.#times = times;
    this.#middles = times.slice(1).map((to, g) => (times[g] + to) / 2);
  }

  at(price: number, progress: Progress): Solution {
    const theta: Float64Array[] = [];
    const observe = this.#times.length > 0 ? this.#thetaRecorder(theta) : undefined;
    const draft = solve(this.problem, { survivalReward: price, progress, observe });
    return { price, ...this.#evaluate(draft, theta, progress) };
  }

  safest(): Solution {
    const draft = Draft.safest(this.problem);
    return { price: Number.POSITIVE_INFINITY, draft, figures: evaluateSchedule(this.problem.system, draft.rows) };
  }

  /** Runs `first` until the remaining time falls to `at`, and then `second`. */
  splice(first: Solution, at: number, second: Solution, progress: Progress): Solution {
    // The two are equally good at one price, so the θ of either serves for both.
    const { price, profile } = Number.isFinite(first.price) ? first : second;
    const draft = Draft.spliced(first.draft, at, second.draft);
    return { price, splicedAt: at, ...this.#evaluate(draft, profile?.theta ?? [], progress) };
  }

  #evaluate(draft: Draft, theta: readonly Float64Array[], progress: Progress): Omit<Solution, 'price'> {
    const { system } = this.problem;
    if (theta.length === 0) return { draft, figures: evaluateSchedule(system, draft.rows, { progress }) };
    const probability: Float64Array[] = [];
    const observe = (g: number, byRow: Float64Array): void => {
      probability[g] = byRow.slice();
    };
    const figures = evaluateSchedule(system, draft.rows, { progress, samples: { times: this.#middles, observe } });
    return { draft, figures, profile: { times: this.#times, theta, probability } };
  }

  /** Fills `theta` by interpolating between the solver's steps. */
  #thetaRecorder(theta: Float64Array[]): SolveOptions['observe'] {
    const { system } = this.problem;
    const before = new Float64Array(system.modules + 2);
    let earlier = 0;
    return (remaining, values) => {
      for (let time = this.#middles[theta.length]; time < remaining; time = this.#middles[theta.length]) {
        const share = (time - earlier) / (remaining - earlier);
        const { failureRate } = phaseAbove(system, time);
        theta.push(values.map((_, m) => m && failureRate * (before[m - 1] + share * (values[m - 1] - before[m - 1]))));
      }
      earlier = remaining;
      before.set(values);
    };
  }
}
