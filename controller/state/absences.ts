/** What people are told of a module that is out: since when, and the reason that was given. */

import { awaitsOperator, type Health, type HealthEvent, isOnlySilent, isOut } from '../mission/index.js';
import type { MissionState } from './mission-state.js';

/** An alert may pass, and its reason must not then stand for another cause. */
function reasonAfter(event: HealthEvent, health: Health, before: string | undefined): string | undefined {
  if (event.type === 'silence') return event.reason;
  if (event.type === 'resolve') return isOnlySilent(health, event.module) ? undefined : before;
  if (event.type !== 'fault' || event.kind === 'transient') return before;
  const isOutranked = event.by === 'alert' && event.kind !== 'fatal' && awaitsOperator(health, event.module);
  return isOutranked ? before : (event.reason ?? before);
}

/** The flight's health must have learnt the event. */
export function noteAbsence(
  { health, absences }: MissionState,
  event: HealthEvent,
  wasOut: boolean,
  wallMs: number,
): void {
  const { module } = event;
  const known = wasOut ? absences.get(module) : { sinceMs: wallMs };
  if (!isOut(health, module)) absences.delete(module);
  else if (known) absences.set(module, { sinceMs: known.sinceMs, reason: reasonAfter(event, health, known.reason) });
}
