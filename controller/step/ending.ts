/** The end of a mission is the end of all protection, so it is an alarm, and so is its approach. */

import { horizonOf, isOver } from '../mission/index.js';
import { durationMsOf } from '../state/index.js';
import type { ControllerState } from './controller-state.js';

/** The usual warning is a share of the mission, and no longer than a day. */
const WARNING = { share: 0.1, longestMs: 86_400_000 };

/** Which of the two alarms are due. A crash has its own. */
export function endAlarmsOf(
  { mission, settings }: ControllerState,
  remaining: number,
): Record<'mission-ending' | 'mission-over', boolean> {
  const usualMs = Math.min(WARNING.longestMs, WARNING.share * durationMsOf(mission, mission.table.system.missionTime));
  const isNear = durationMsOf(mission, remaining - horizonOf(mission).end) <= (settings.endWarningMs ?? usualMs);
  const willStop = !settings.repeats;
  return {
    'mission-ending': willStop && isNear && !isOver(mission),
    'mission-over': willStop && mission.current.cause === 'end',
  };
}
