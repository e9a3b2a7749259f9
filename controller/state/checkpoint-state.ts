/** How the conditions of a flight's modules pass to a successor. */

import { assignmentsOf } from '../mission/index.js';
import { recall } from './duplicate-cache.js';
import type { Condition, Inheritance } from './entry.js';
import type { MissionState } from './mission-state.js';

/** A broker that was killed may hold an old save, so a predecessor may have used epochs above the last that is known. */
export const EPOCH_GAP = 1000;

export function conditionsOf(mission: MissionState, nowMs: number): Condition[] {
  const { health, rejoined, doubts, needingBoth, absences, clock } = mission;
  const wallMs = clock.latestWallMs + nowMs - clock.monotonicMs;
  const modules = new Set([...health.causes.keys(), ...health.flaps.keys(), ...doubts.keys(), ...needingBoth]);
  return Array.from(modules, (module) => {
    const [causes, rejoinedMs] = [health.causes.get(module), rejoined.get(module)];
    const inForMs = rejoinedMs === undefined ? undefined : Math.max(0, Math.round(wallMs - rejoinedMs));
    const alerts = health.alerts.get(module);
    const { sinceMs, reason } = absences.get(module) ?? {};
    return {
      module,
      out: causes && [...causes],
      sinceMs,
      reason,
      flaps: health.flaps.get(module),
      inForMs,
      doubt: doubts.get(module),
      needsBoth: needingBoth.has(module) || undefined,
      alerts: alerts && [...alerts],
    };
  });
}

/** For a flight that has just been opened with the inheritance's modules out, and has no assignments yet. */
export function inherit(mission: MissionState, { failed, clusters, estate }: Inheritance): void {
  if (estate === undefined) return;
  const { health, assignments } = mission;
  const { conditions, memories, seats } = estate;
  [health.transients, health.crashes] = [estate.transients, estate.crashes ?? 0];
  for (const { module, out, sinceMs, reason, flaps, inForMs, doubt, needsBoth, alerts } of conditions) {
    if (sinceMs !== undefined && health.causes.has(module)) mission.absences.set(module, { sinceMs, reason });
    if (out && health.causes.has(module)) health.causes.set(module, new Set(out));
    if (alerts?.length && health.causes.has(module)) health.alerts.set(module, new Map(alerts));
    if (flaps !== undefined) health.flaps.set(module, flaps);
    if (inForMs !== undefined) mission.rejoined.set(module, mission.clock.latestWallMs - inForMs);
    if (doubt) mission.doubts.set(module, doubt);
    if (needsBoth) mission.needingBoth.add(module);
  }
  for (const memory of memories) recall(mission, memory);
  if (seats === undefined) return;
  for (const [module, assignment] of assignmentsOf({ failed, clusters, spares: seats.spares }, seats.assignedIn)) {
    assignments.set(module, assignment);
  }
}
