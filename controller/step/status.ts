/** The controller's present state, for the configuration, `ctl status`, the metrics and the status page. */

import { ALARMS, type Alarm } from '../log/events.js';
import { gravestCause, isOnlySilent, isOut, type OutCause } from '../mission/health.js';
import { isEndless, isOver, rewardAt } from '../mission/mission.js';
import { readingOf } from '../state/checkpoint.js';
import type { Absence, ControllerState, Decision, Flight } from './controller-state.js';
import { endAlarmsOf } from './ending.js';
import { type GoalStatus, goalStatusAt } from './goal.js';
import { alarmText, naming } from './log-lines.js';
import { modulesByAlarm } from './module-alarms.js';

export interface DatedDecision {
  readonly mission: string;
  readonly decision: Decision;
  readonly wallMs: number;
  readonly speed: number;
  readonly timeUnit: string;
  readonly isEndless: boolean;
}

export interface ControllerStatus {
  readonly configuration: DatedDecision;
  readonly remaining: number;
  readonly speed: number;
  readonly name?: string;
  readonly table: string;
  readonly missionTime: number | null;
  readonly reward: number;
  readonly goal?: GoalStatus;
  readonly transients: number;
  readonly crashes: number;
  readonly listening: boolean;
  readonly silent: string[];
  readonly suspects: string[];
  readonly unconfirmed: string[];
  readonly overdue: string[];
  readonly out: Outage[];
  readonly strangers: string[];
  readonly standbys: string[];
  readonly alarms: RaisedAlarm[];
}

export interface Outage extends Partial<Absence> {
  readonly module: string;
  readonly why: OutCause;
}

/** The state of a standby. */
export interface StandbyStatus {
  readonly controller: string;
  /** The name of the controller that was last heard flying. */
  readonly active?: string;
  readonly mission?: string;
  readonly epoch?: number;
  readonly listening: boolean;
  readonly alarms: RaisedAlarm[];
}

export interface RaisedAlarm {
  readonly event: Alarm;
  readonly message: string;
}

/** Those that are `raised`, and the others that have an entry in `reasons`. */
export function alarmsOf(
  raised: Partial<Record<Alarm, boolean>>,
  reasons: Map<Alarm, string | undefined>,
): RaisedAlarm[] {
  return (Object.keys(ALARMS) as Alarm[])
    .filter((event) => raised[event] ?? reasons.has(event))
    .map((event) => ({ event, message: alarmText(event, reasons.get(event)) }));
}

export function configurationOf({ mission, current, decided, table }: Flight): DatedDecision {
  return { mission, decision: current, ...decided, timeUnit: table.model.timeUnit, isEndless: isEndless({ table }) };
}

/** The latest first. */
function outagesOf({ table, health, absences }: Flight): Outage[] {
  const sinceOf = (module: string): number => absences.get(module)?.sinceMs ?? 0;
  const modules = table.moduleIds.filter((module) => isOut(health, module)).sort((a, b) => sinceOf(b) - sinceOf(a));
  return modules.map((module) => ({ module, why: gravestCause(health, module) as OutCause, ...absences.get(module) }));
}

export function statusOf(state: ControllerState, nowMs: number): ControllerStatus {
  const { flight, judge, probes, confirmations } = state;
  const { model, moduleIds } = flight.table;
  const isActive = !isOver(flight);
  const { remaining } = readingOf(flight, nowMs);
  const overdue = isActive ? confirmations.overdue : [];
  const raised: Partial<Record<Alarm, boolean>> = {
    'broker-unreachable': state.outbox.link === 'down',
    'probe-lost': probes.isLost,
    'falling-behind': probes.isBehind,
    'mass-silence': isActive && judge.isHolding,
    'time-in-doubt': isActive && flight.isTimeInDoubt === true,
    'mission-starved': flight.current.state === 'starved',
    'mission-crashed': flight.current.state === 'crashed',
    ...endAlarmsOf(state, remaining),
  };
  const reasons = new Map(state.alarms);
  for (const [alarm, modules] of modulesByAlarm(state)) reasons.set(alarm, naming(modules));
  return {
    configuration: configurationOf(flight),
    remaining,
    speed: flight.clock.speed,
    name: model.name,
    table: flight.tableId,
    missionTime: isEndless(flight) ? null : model.missionTime,
    reward: rewardAt(flight, remaining),
    goal: goalStatusAt(flight, remaining),
    transients: flight.health.transients,
    crashes: flight.health.crashes,
    listening: judge.isListening(nowMs),
    silent: flight.current.failed.filter((module) => isOnlySilent(flight.health, module)),
    suspects: isActive ? moduleIds.filter((module) => judge.isSuspect(module)) : [],
    unconfirmed: isActive ? confirmations.pending : [],
    overdue,
    out: outagesOf(flight),
    strangers: state.strangers.beatingAt(nowMs),
    standbys: state.knownStandbys.names,
    alarms: alarmsOf(raised, reasons),
  };
}
