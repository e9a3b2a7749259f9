/**
 * A fatal fault says that a failure in the work was not covered. A module that an operator has taken out does no work,
 * so whatever it reports on the bench is its own trouble.
 */
import { type FaultEvent, type Health, idsKeyOf, isFatal, isNews, isOutFor } from '../mission/index.js';

/** After a takeover that lost the causes, any module that was out may be an operator's. */
export function isOnBench(health: Health, module: string): boolean {
  return isOutFor(health, module, 'operator') || isOutFor(health, module, 'adoption');
}

/**
 * The permanent fault that a fatal one counts as, if it does. Its id is marked, so that a repeat which comes after a
 * restore is still known, and a fault that was first permanent and is then fatal is not.
 */
export function asBenchFault(
  health: Health,
  fault: FaultEvent,
  holdsRole: (module: string) => boolean,
): FaultEvent | undefined {
  if (!isFatal(fault) || !isNews(health, fault)) return undefined;
  const { module, id } = fault;
  const permanent: FaultEvent = { ...fault, kind: 'permanent', id: id && `${id} (fatal)` };
  const isRepeat = permanent.id !== undefined && health.faultIds.get(idsKeyOf(permanent))?.has(permanent.id);
  return isRepeat || (isOnBench(health, module) && !holdsRole(module)) ? permanent : undefined;
}
