/** The alarms that name modules. Each is read off the state, so the log and the status cannot disagree. */

import { type Alarm, alarmLine, type LogLine, moduleAlarmLine } from '../log/index.js';
import { isOut, isOver, modulesWhere, type UncountedKind } from '../mission/index.js';
import type { ControllerState } from './controller-state.js';

export function modulesByAlarm(state: ControllerState): Map<Alarm, string[]> {
  const { mission, judge, confirmations, instances, listeningClock } = state;
  const { overdue } = confirmations;
  const withUncounted = (kind: UncountedKind): string[] => modulesWhere(mission.health, ({ doubt }) => doubt === kind);
  const lists: [Alarm, string[]][] = [
    ['assignment-unconfirmed', overdue.filter((module) => !confirmations.isOut(module))],
    ['not-stood-down', overdue.filter((module) => confirmations.isOut(module))],
    ['duplicate-id', instances.shared],
    [
      'module-unheard',
      judge.isHolding ? [] : listeningClock.overdue.filter((module) => !isOut(mission.health, module)),
    ],
    ['fault-unreadable', withUncounted('unreadable')],
    ['fault-id-reused', withUncounted('id-reused')],
  ];
  return new Map(lists.filter(([, modules]) => modules.length > 0 && !isOver(mission)));
}

/** A line for the modules that an alarm has come to name since the last call, and for each alarm that is over. */
export function reviewModuleAlarms(state: ControllerState): LogLine[] {
  const [before, now] = [state.logged, modulesByAlarm(state)];
  state.logged = now;
  const lines = [...before.keys()].filter((alarm) => !now.has(alarm)).map((alarm) => alarmLine(alarm, false));
  for (const [alarm, modules] of now) {
    const known = new Set(before.get(alarm));
    const added = modules.filter((module) => !known.has(module));
    if (added.length > 0) lines.push(moduleAlarmLine(alarm, added));
  }
  return lines;
}
