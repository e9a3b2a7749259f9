import type { System } from '../model/system.js';
import type { GoalMap } from './goal-map.js';

/**
 * The most that a mission with a goal can still earn, and whether it can reach its end. Nothing fails, and if the model
 * has repair, every module is back at once.
 */
export function mostToEarn(
  { phases, modules, repairRate }: System,
  { data }: GoalMap,
  healthy: number,
  remaining: number,
): { reward: number; canSurvive: boolean } {
  const m = repairRate > 0 ? modules : healthy;
  let reward = 0;
  for (let p = phases.length - 1; p >= 0; p--) {
    const { from, to, minModules } = phases[p];
    if (from >= remaining) continue;
    if (m < minModules) return { reward, canSurvive: false };
    reward += data.topRates[m * phases.length + p] * (Math.min(to, remaining) - from);
  }
  return { reward, canSurvive: true };
}
