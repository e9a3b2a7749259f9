/** The end of a mission is the end of all protection, so it is an alarm, and so is its approach. */

import { isEndless, isOver } from '../mission/mission.js';
import { durationMsOf } from '../state/clock.js';
import type { ControllerState } from './controller-state.js';

/** The usual warning is a share of the mission, and no longer than a day. */
const WARNING = { share: 0.1, longestMs: 86_400_000 };

/** Which of the two alarms are due. A crash has its own. */
export function endAlarmsOf(
  { flight, settings }: ControllerState,
  remaining: number,
): Record<'mission-ending' | 'mission-over', boolean> {
  const usualMs = Math.min(WARNING.longestMs, WARNING.share * durationMsOf(flight, flight.table.system.missionTime));
  const isNear = durationMsOf(flight, remaining) <= (settings.endWarningMs ?? usualMs);
  const willStop = !settings.repeats && !isEndless(flight);
  return {
    'mission-ending': willStop && isNear && !isOver(flight),
    'mission-over': willStop && flight.current.cause === 'end',
  };
}
