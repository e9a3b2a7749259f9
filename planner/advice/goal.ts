/** Goals that are valid, and that no strategy can do much for. */
import { figure } from '../../tables/io/format.js';
import type { Warn } from '../../tables/io/input-error.js';
import type { Payoff } from '../../tables/model/payoff.js';
import type { GoalMap } from '../../tables/table/goal-map.js';
import { mostToEarn } from '../../tables/table/reach.js';
import type { Table } from '../../tables/table/table.js';
import { NEAR_ZERO, warnOfCertainLoss } from './slips.js';

/** The manual promises a standard error within this share of the payoff's range. */
const PROMISED_ERROR = 5e-4;

export function adviseOnGoal({ model, system, summary, goalMap }: Table, warn: Warn): void {
  const payoff = system.payoff as Payoff;
  const { least, most } = payoff;
  const { expectedPayoff = 0, payoffError = 0 } = summary;
  const { reward } = mostToEarn(system, goalMap as GoalMap, system.modules, system.missionTime);
  if (most === least) {
    warn(`The goal pays ${figure(most)} whatever is earned, so this is the ordinary table.`);
    return;
  }
  if (payoff.of(reward, true) === least) {
    const best = figure(reward + system.survivalReward, 9);
    warn(`The goal is out of reach: with no failure at all, a mission earns at most ${best}.`);
  } else if (expectedPayoff - least < NEAR_ZERO * (most - least)) {
    // Low survival alone is no sign: once its goal is met, a mission may well be lost.
    warnOfCertainLoss(model, summary.survival, true, warn);
  }
  if (payoffError > PROMISED_ERROR * (most - least)) {
    warn(`A mission sees so many events that the expected payoff is known only to ± ${figure(payoffError, 2)}.`);
  }
}
