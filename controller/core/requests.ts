/** Which of an operator's requests can be carried out. */
import { quote } from '../../tables/io/input-error.js';
import type { RequestInput } from './inputs.js';
import { isEndless, isOver } from './mission.js';
import type { ControllerState } from './state.js';

export function refusalOf(
  { flight, judge }: ControllerState,
  { verb, event, lapsesMs }: RequestInput,
  nowMs: number,
): string | undefined {
  const { missionTime, timeUnit } = flight.table.model;
  if (verb === 'status') return undefined;
  if (nowMs > (lapsesMs ?? nowMs))
    return 'the request has lapsed: it came late, or the controller has restarted since.';
  if (isOver(flight)) return 'the mission is over.';
  if (event === undefined) return judge.isHolding ? undefined : 'no verdicts are being held.';
  if (event.type !== 'set-remaining') {
    return flight.assignments.has(event.module) ? undefined : `the table has no module ${quote(event.module)}.`;
  }
  if (isEndless(flight)) return 'this mission has no end.';
  return event.to > missionTime ? `the table covers only ${missionTime} ${timeUnit}.` : undefined;
}
