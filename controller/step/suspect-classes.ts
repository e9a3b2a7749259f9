/** The alarm `work-failing`. It is read off the mission, and so outlasts a restart and a takeover. */
import { type LogLine, namingLines } from '../log/index.js';
import { type ControllerState, isJudging } from './controller-state.js';

/** Undefined if there are none. */
export function suspectClassesOf(state: ControllerState): readonly string[] | undefined {
  return isJudging(state) ? state.mission.suspectClasses : undefined;
}

/** A line for the classes that have become suspect since the last call, or for the end of the alarm. */
export function reviewSuspectClasses(state: ControllerState): LogLine[] {
  const [before, now] = [state.suspectClasses, suspectClassesOf(state)];
  state.suspectClasses = now;
  return namingLines('work-failing', 'classes', before, now);
}
