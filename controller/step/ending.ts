/** Without overtime, the end of a mission is the end of all protection. So it is an alarm, and so is its approach. */

import type { Table } from '../../tables/table/table.js';
import { type Decision, horizonOf, isInOvertime, isOver } from '../mission/index.js';
import { durationMsOf } from '../state/index.js';
import type { ControllerState, Settings } from './controller-state.js';
import { type AlarmChange, alarmChanges, alarmInput } from './inputs.js';

/** The usual warning is a share of the mission, and no longer than a day. */
const WARNING = { share: 0.1, longestMs: 86_400_000 };

/** Whether a controller with these settings gives a mission on this table overtime. */
export function allowsOvertime({ overtime }: Settings, table: Table): boolean {
  return overtime === true && table.kind.horizon.hasEnd;
}

export type AfterEnd = 'nothing' | 'overtime' | 'repeat';

/** What the controller does when the time has run out. Undefined for a service without end. */
export function afterEndOf({ mission, settings }: ControllerState): AfterEnd | undefined {
  if (!horizonOf(mission).hasEnd) return undefined;
  return settings.repeats ? 'repeat' : mission.hasOvertime ? 'overtime' : 'nothing';
}

/** The reason of the alarm `mission-over`, if the mission's time has run out. */
export function aftermathOf(decision: Pick<Decision, 'cause' | 'outcome'>): string | undefined {
  if (isInOvertime(decision)) return 'Until then it is in overtime: failures are still handled, and nothing is earned.';
  return decision.cause === 'end' ? 'Until then no failure is handled.' : undefined;
}

/** Which of the two alarms are due. A crash has its own. */
export function endAlarmsOf(
  { mission, settings }: ControllerState,
  remaining: number,
): Record<'mission-ending' | 'mission-over', boolean> {
  const usualMs = Math.min(WARNING.longestMs, WARNING.share * durationMsOf(mission, mission.table.system.missionTime));
  const isNear = durationMsOf(mission, remaining - horizonOf(mission).end) <= (settings.endWarningMs ?? usualMs);
  const willStop = !settings.repeats;
  return {
    'mission-ending': willStop && isNear && !isOver(mission) && !mission.hasOvertime,
    'mission-over': willStop && aftermathOf(mission.current) !== undefined,
  };
}

export function endAlarmChanges(state: ControllerState, remaining: number): AlarmChange[] {
  const { 'mission-over': isDue, ...warning } = endAlarmsOf(state, remaining);
  const reason = isDue ? aftermathOf(state.mission.current) : undefined;
  const changes = alarmChanges(state.alarms, warning);
  return reason === state.alarms.get('mission-over') ? changes : [...changes, alarmInput('mission-over', reason)];
}
