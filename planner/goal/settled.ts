/** Where nothing can change the payoff any more. All choices tie there, so rules of their own say what to run. */
import type { Payoff } from '../../tables/model/payoff.js';

/** The goal is settled once `from` is earned, and `to` is out of reach. */
export interface Plateau {
  readonly from: number;
  readonly to: number;
  /** If so, only the loss of the mission can still change the payoff. */
  readonly needsSurvival: boolean;
}

/** From the most reward down, in reward earned. The map ends at `ceiling`, so all above that is one plateau. */
export function plateausOf(payoff: Payoff, survivalReward: number, ceiling: number): Plateau[] {
  const { points, mustSurvive, least } = payoff;
  const plateaus: Plateau[] = [];
  for (let first = 0, last = 0; first < points.length; first = ++last) {
    const worth = points[first][1];
    while (points[last + 1]?.[1] === worth) last++;
    const start = first === 0 ? 0 : points[first][0];
    const end = last === points.length - 1 ? Number.POSITIVE_INFINITY : points[last][0];
    // Without mustSurvive, a mission that is lost is paid for what it had earned alone.
    const from = Math.max(0, mustSurvive ? start - survivalReward : start);
    const to = end - survivalReward;
    if (from < to && from <= ceiling) plateaus.unshift({ from, to, needsSurvival: mustSurvive && worth > least });
  }
  const isCut = plateaus[0]?.to !== Number.POSITIVE_INFINITY;
  return isCut ? [{ from: ceiling, to: Number.POSITIVE_INFINITY, needsSurvival: false }, ...plateaus] : plateaus;
}
