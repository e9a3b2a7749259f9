/**
 * What a placement over failure domains costs.
 *
 * When a domain fails, a cluster of size s with k members in it takes k failures with no time to regroup. They are fatal
 * with the probabilities crash(s), crash(s − 1), and so on. The **exposure** is the sum of those over all clusters and
 * domains, with each taken as at least the one before, so that it is convex. Exposure weighs most, then the modules
 * that move, and then the functioning modules among them. All three are whole numbers on one scale, so ties are exact.
 */
import { crashOf, type TaskClass } from '../../../tables/model/system.js';

/** A functioning module that leaves its cluster costs 1 more. */
export const MOVE = 64;
const EXPOSURE_UNIT = 128 * MOVE;
/** Of the largest crash probability. More would leave a double too little room for sums. */
const DIGITS = 10;

/** What the first, second, … member in one domain adds to a cluster's exposure, above what a first member does. */
export type CrowdingSteps = readonly number[];

export const NO_STEPS: CrowdingSteps = [0];

export function stepAt(steps: CrowdingSteps, others: number): number {
  return steps[Math.min(others, steps.length - 1)];
}

export class Exposures {
  static readonly #known = new WeakMap<readonly TaskClass[], Exposures>();

  readonly #classes: Map<string, { taskClass: TaskClass; bySize: CrowdingSteps[] }>;
  readonly #scale: number;

  private constructor(classes: readonly TaskClass[]) {
    this.#classes = new Map(classes.map((taskClass) => [taskClass.name, { taskClass, bySize: [] }]));
    const largestOf = (own: TaskClass): number =>
      own.clusterWeight.reduce((most, _, size) => Math.max(most, size && crashOf(own, size)), 1e-200);
    this.#scale = 10 ** (DIGITS - Math.ceil(Math.log10(Math.max(...classes.map(largestOf)))));
  }

  /** For the classes of one phase. */
  static of(classes: readonly TaskClass[]): Exposures {
    const exposures = Exposures.#known.get(classes) ?? new Exposures(classes);
    Exposures.#known.set(classes, exposures);
    return exposures;
  }

  stepsOf(className: string, size: number): CrowdingSteps {
    const known = this.#classes.get(className);
    if (known === undefined || size < 2) return NO_STEPS;
    known.bySize[size] ??= this.#worked(known.taskClass, size);
    return known.bySize[size];
  }

  #worked(taskClass: TaskClass, size: number): CrowdingSteps {
    const unitsOf = (crash: number): number => Math.round(crash * this.#scale);
    const steps = [0];
    const first = crashOf(taskClass, size);
    for (let [left, worst] = [size - 1, first]; left > 0; left--) {
      const crash = crashOf(taskClass, left);
      // A rise that is too small for the scale must still count for something.
      const least = steps[steps.length - 1] + (crash > worst * (1 + 1e-12) ? EXPOSURE_UNIT : 0);
      worst = Math.max(worst, crash);
      steps.push(Math.max(least, EXPOSURE_UNIT * (unitsOf(worst) - unitsOf(first))));
    }
    return steps;
  }
}
