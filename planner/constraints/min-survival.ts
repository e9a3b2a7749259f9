/**
 * The best strategy that survives with at least a given probability. A price paid for survival enters Eq. 6 only as
 * Wₘ(0), and survival rises with it, so the answer is the optimum at the lowest price that is enough.
 */
import { InputError } from '../../tables/io/input-error.js';
import type { Progress } from '../../tables/io/progress.js';
import type { Figures } from '../../tables/table/table.js';
import { Draft } from '../solve/draft.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import type { Problem } from '../solve/problem.js';
import { solve } from '../solve/solve.js';

export interface Solution {
  readonly draft: Draft;
  readonly figures: Figures;
  /** The Wₘ(0) that it is optimal for. Infinite for the safest strategy. */
  readonly price: number;
}

const MAX_ROUNDS = 80;

export function safestDraft(problem: Problem): Draft {
  return Draft.fixed(problem, (hull) => hull.rho.length - 1);
}

export function solveAtPrice(problem: Problem, price: number, progress?: Progress): Solution {
  const draft = Number.isFinite(price) ? solve(problem, { survivalReward: price, progress }) : safestDraft(problem);
  return { draft, price, figures: evaluateSchedule(problem.system, draft.rows, { progress }) };
}

export function solveForSurvival(problem: Problem, minSurvival: number, progress: Progress): Solution {
  let round = 0;
  const at = (price: number): Solution => {
    const name = `seeking survival, try ${++round}`;
    return solveAtPrice(problem, price, (stage, fraction) => progress(`${name}: ${stage}`, fraction));
  };
  const surplus = (solution: Solution): number => solution.figures.survival - minSurvival;

  let low = at(problem.system.survivalReward);
  if (surplus(low) >= 0) return low;
  const safest = at(Number.POSITIVE_INFINITY);
  if (surplus(safest) < 0) {
    // Rounded down, so that the figure in the message can itself be asked for.
    const digits = 6 + Math.max(0, Math.floor(-Math.log10(1 - safest.figures.survival)));
    const most = Number(
      safest.figures.survival.toExponential(20).replace(new RegExp(`(?<=\\.\\d{${digits - 1}})\\d+`), ''),
    );
    throw new InputError(
      `no strategy survives with probability ${minSurvival}: the most is ${most}. Lower --min-survival, or add modules.`,
    );
  }

  // The price at which the two ends tie is a first guess of the right size.
  const sacrifice = low.figures.expectedReward - safest.figures.expectedReward;
  let high = at(Math.max(2 * low.price, sacrifice / (surplus(safest) - surplus(low))));
  while (surplus(high) < 0) {
    if (round > MAX_ROUNDS / 2) return safest;
    [low, high] = [high, at(4 * high.price)];
  }

  // Regula falsi, Illinois variant. It ends when the reward still to be had, price × surplus, is negligible.
  let [below, above] = [surplus(low), surplus(high)];
  let lastMoved: 'low' | 'high' | undefined;
  while (round < MAX_ROUNDS && high.price * surplus(high) > 1e-9 * high.figures.expectedReward) {
    const price = low.price + ((high.price - low.price) * below) / (below - above);
    if (!(price > low.price && price < high.price)) break;
    const middle = at(price);
    if (surplus(middle) >= 0) {
      if (lastMoved === 'high') below /= 2;
      [high, above, lastMoved] = [middle, surplus(middle), 'high'];
    } else {
      if (lastMoved === 'low') above /= 2;
      [low, below, lastMoved] = [middle, surplus(middle), 'low'];
    }
  }
  return high;
}
