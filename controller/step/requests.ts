/** Which of an operator's requests can be carried out, and what the operator should know of those that are. */
import { figure } from '../../tables/io/format.js';
import { quote } from '../../tables/io/input-error.js';
import { horizonOf, isAlertEvent, isOver } from '../mission/index.js';
import type { ControllerState } from './controller-state.js';
import type { RequestInput } from './inputs.js';

/** The table file is judged apart from this. */
export function refusalOf(
  { mission, judge }: ControllerState,
  { verb, event, lapsesMs, isForced }: RequestInput,
  nowMs: number,
): string | undefined {
  const { missionTime, timeUnit } = mission.table.model;
  if (verb === 'status') return undefined;
  if (nowMs > (lapsesMs ?? nowMs))
    return 'the request has lapsed: it came late, or the controller has restarted since.';
  if (verb === 'new-mission') {
    return isForced || isOver(mission) ? undefined : 'a mission is running. To abandon it, give --force.';
  }
  if (isAlertEvent(event)) return undefined;
  if (isOver(mission)) return 'the mission is over.';
  if (verb === 'release' && !judge.isHolding) return 'no verdicts are being held.';
  if (event === undefined) return undefined;
  if (event.type !== 'set-remaining') {
    return mission.table.hasModule(event.module) ? undefined : `the table has no module ${quote(event.module)}.`;
  }
  if (!horizonOf(mission).hasEnd) return 'this mission has no end.';
  return event.to > missionTime ? `the table covers only ${missionTime} ${timeUnit}.` : undefined;
}

export function warningOf({ judge }: ControllerState, { event }: RequestInput, nowMs: number): string | undefined {
  if (event?.type !== 'restore') return undefined;
  const { heartbeatTimeoutMs } = judge.settings;
  const signs = judge.signs.get(event.module);
  const fate = `It is in now, and will be out for silence in ${figure(heartbeatTimeoutMs / 1000)} s unless it starts.`;
  if (signs?.availability === 'down') return `${event.module} is down: ${signs.whySilent}. ${fate}`;
  const isHeard = signs?.availability === 'up' || signs?.hasBeaten(nowMs, heartbeatTimeoutMs);
  if (!isHeard) return `${event.module} is not beating. ${fate}`;
  if (signs?.isAlive(nowMs, heartbeatTimeoutMs)) return undefined;
  return `${event.module} ${signs?.availability === 'up' ? 'no longer beats' : 'no longer has a level'}, and is judged without.`;
}
