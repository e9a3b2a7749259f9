/** Meets a floor that lies between two solutions, by running the safer one first and the bolder one after it. */
import type { Progress } from '../../tables/io/progress.js';
import { type Floor, surplusOver } from './floor.js';
import type { Solution, Solver } from './solution.js';

const MOST_ROUNDS = 100;

export interface SpliceRequest {
  readonly floor: Floor;
  readonly safe: Solution;
  readonly bold: Solution;
  /** So much survival may be left over. */
  readonly slack: number;
}

/**
 * Survival is continuous in the time of the change, which is found by secants, or by halving where they make no
 * headway. The bolder part is run last because a very short one then still has digits.
 */
export function spliceToFloor(
  solver: Solver,
  { floor, safe, bold, slack }: SpliceRequest,
  progress: Progress,
): Solution {
  const missOf = ({ figures }: Solution): number => surplusOver(floor, figures) - slack / 2;
  let [best, low, high] = [safe, 0, solver.engine.system.missionTime];
  let [earlier, latest] = [
    { at: high, miss: missOf(bold) },
    { at: low, miss: missOf(safe) },
  ];
  let missBefore = Number.POSITIVE_INFINITY;
  for (let round = 0; round < MOST_ROUNDS && surplusOver(floor, best.figures) > slack; round++) {
    const secant = latest.at - (latest.miss * (latest.at - earlier.at)) / (latest.miss - earlier.miss);
    const isClosingIn = Math.abs(latest.miss) < missBefore / 2;
    const at = isClosingIn && secant > low && secant < high ? secant : (low + high) / 2;
    if (at === low || at === high) break;
    const spliced = solver.splice(safe, at, bold, (_, fraction) => progress('meeting the floor', fraction));
    if (surplusOver(floor, spliced.figures) >= 0) [best, low] = [spliced, at];
    else high = at;
    missBefore = Math.abs(latest.miss);
    [earlier, latest] = [latest, { at, miss: missOf(spliced) }];
  }
  return best;
}
