/** The alarms that name modules. */

import { type Alarm, type LogLine, namingLines } from '../log/index.js';
import { modulesWhere, type UncountedKind } from '../mission/index.js';
import { type ControllerState, isJudging } from './controller-state.js';

export function modulesByAlarm(state: ControllerState): Map<Alarm, string[]> {
  const { mission, detector } = state;
  const withUncounted = (kind: UncountedKind): string[] => modulesWhere(mission.health, ({ doubt }) => doubt === kind);
  const lists: [Alarm, string[]][] = [
    ...detector.moduleAlarms,
    ['fault-unreadable', withUncounted('unreadable')],
    ['fault-id-reused', withUncounted('id-reused')],
    ['fault-unmatched', [...new Set(mission.unmatched?.map(({ name }) => name))]],
    ['alert-refiring', modulesWhere(mission.health, ({ refiring }) => refiring)],
  ];
  return new Map(lists.filter(([, modules]) => modules.length > 0 && isJudging(state)));
}

/** A line for the modules that an alarm has come to name since the last call, and for each alarm that is over. */
export function reviewModuleAlarms(state: ControllerState): LogLine[] {
  const [before, now] = [state.logged, modulesByAlarm(state)];
  state.logged = now;
  const ended = [...before.keys()].filter((alarm) => !now.has(alarm));
  return [...ended, ...now.keys()].flatMap((alarm) => namingLines(alarm, 'modules', before.get(alarm), now.get(alarm)));
}
