/** A decision, as the library gives it. */

import type { Horizon, ShownTime } from '../../tables/table/horizon.js';
import type { Decision } from './decision.js';

/** With a continuous table, `remaining` is null and `elapsed` counts from the start. */
export interface MissionDecision extends Omit<Decision, 'remaining' | 'losses'>, ShownTime {}

/** A copy, so that nothing that the caller does to it reaches the mission. */
export function shownDecision(decision: Decision, horizon: Horizon): MissionDecision {
  const { losses: _, remaining, ...rest } = decision;
  return JSON.parse(JSON.stringify({ ...rest, ...horizon.show(remaining) }));
}
