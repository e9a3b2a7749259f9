/** What a process has learnt of stateful clusters, and what that means for their alarms and their messages. */
import { type HandoverWait, isWithheld, Reports } from '../handover/index.js';
import type { Assignment } from '../mission/index.js';
import type { ControllerState, HandoverProgress } from './controller-state.js';

/** Undefined for a mission that has never had a stateful class, which then pays nothing for them. */
export function progressOf(state: ControllerState): HandoverProgress | undefined {
  if (state.handover === undefined && state.mission.handover) state.handover = newProgress(state);
  return state.handover;
}

export function newProgress({ settings }: ControllerState): HandoverProgress {
  const reports = new Reports(settings.liveness.heartbeatTimeoutMs);
  return { reports, waits: [], withheld: new Set(), isDue: true, logged: new Map() };
}

/** The waits that have outlasted `--confirm-timeout`, or that no confirmation can end. */
export function blockedWaitsOf({ handover, detector }: ControllerState): HandoverWait[] {
  if (!handover?.waits.length) return [];
  const overdue = new Set(detector.overdue);
  return handover.waits.filter(({ for: what, module }) => {
    if (what === 'swap' || what === 'budget' || what === 'no-place') return true;
    return overdue.has(module) || (what === 'heard' && detector.livenessOf(module)?.hasOnlyAvailability);
  });
}

/** Returns whether the assignment must wait for the end of a survey. It is then offered again after each step. */
export function withhold(state: ControllerState, module: string, { role, duty }: Assignment): boolean {
  const [progress, { handover }] = [progressOf(state), state.mission];
  if (!progress || !handover || role === 'failed') return false;
  const mustWait = isWithheld(handover, progress.reports, module, duty !== undefined);
  if (mustWait) progress.withheld.add(module);
  return mustWait;
}

/** A connection may break between any two messages. No module is then promoted while another keeps an old promotion. */
export function putPromotionsLast({ mission, outbox: { assignments } }: ControllerState): void {
  for (const { functioning, promotedIn } of assignments.size > 1 ? (mission.handover?.clusters ?? []) : [])
    if (promotedIn !== undefined && assignments.delete(functioning as string)) assignments.add(functioning as string);
}
