/** The paper's R(W): what a mission is worth, given all the reward that it has earned. */
import type { Goal } from './model-schema.js';

/** A reward is a sum of products of decimals, so one that is short of a point by this share has reached it. */
const ROUNDING = 1e-12;

export function hasReached(reward: number, target: number): boolean {
  return reward >= target * (1 - ROUNDING);
}

export class Payoff {
  /** [W, R], with neither ever falling. */
  readonly points: readonly (readonly number[])[];
  readonly mustSurvive: boolean;
  /** What a mission that has earned nothing is worth, and with `mustSurvive` any that is lost. */
  readonly least: number;
  readonly most: number;
  /** The least reward that pays the most. */
  readonly target: number;

  readonly #survivalReward: number;

  constructor({ atLeast = 0, payoff, mustSurvive = false }: Goal, survivalReward = 0) {
    this.points = payoff ?? [0, 1].map((worth) => [atLeast, worth]);
    this.mustSurvive = mustSurvive;
    // A target of 0 that must be survived is the chance of surviving.
    this.least = mustSurvive && payoff === undefined ? 0 : this.at(0);
    this.most = this.points[this.points.length - 1][1];
    const first = this.points.findIndex(([, worth]) => worth === this.most);
    this.target = first === 0 ? 0 : this.points[first][0];
    this.#survivalReward = survivalReward;
  }

  at(reward: number): number {
    const { points } = this;
    let [reached, high] = [0, points.length];
    while (reached < high) {
      const middle = (reached + high) >>> 1;
      if (hasReached(reward, points[middle][0])) reached = middle + 1;
      else high = middle;
    }
    if (reached === 0) return points[0][1];
    const [before, after] = [points[reached - 1], points[reached]];
    if (after === undefined) return before[1];
    return before[1] + ((after[1] - before[1]) * Math.max(0, reward - before[0])) / (after[0] - before[0]);
  }

  /** Of a mission that is over. `earned` leaves the survival reward out. */
  of(earned: number, hasSurvived: boolean): number {
    if (hasSurvived) return this.at(earned + this.#survivalReward);
    return this.mustSurvive ? this.least : this.at(earned);
  }
}
