/** The agent's side of a stateful class: it works only from state that it really has, and says what it has. */
import type { AssignmentMessage, Heartbeat } from '../protocol/schemas.js';
import { type HookHistory, isSameMembership, isStateful } from './change.js';

/** A controller knows an agent by an instance of twelve hexadecimal digits. */
export function nextInstance(instance: string): string {
  return (((Number.parseInt(instance, 16) || 0) + 1) % 2 ** 48).toString(16).padStart(12, '0');
}

/** A copy from a member that has gone would never end, and would hold up the module's next role. */
export function isSuperseded(running: AssignmentMessage, next: AssignmentMessage, history: HookHistory): boolean {
  if (!isStateful(running)) return false;
  if (!isSameMembership(running, next, history.module)) return true;
  return !history.holds(running) && next.stateFrom !== history.module && running.stateFrom !== next.stateFrom;
}

/** `confirmed` is the last assignment whose hook succeeded, and `goal` the one that is being worked towards. */
export function holdingOf(
  confirmed: AssignmentMessage | undefined,
  goal: AssignmentMessage | undefined,
  history: HookHistory,
): Heartbeat['holds'] {
  const place = goal && isStateful(goal) ? goal : confirmed;
  if (place === undefined || !isStateful(place)) return undefined;
  const { class: name = '', cluster = 0, generation = 0, joined = 0 } = place;
  const wasFunctioning = confirmed?.role === 'functioning' && isSameMembership(confirmed, place, history.module);
  const functioning = wasFunctioning || place.role === 'functioning';
  return { class: name, cluster, generation, joined, inSync: history.holds(place), functioning };
}
