/** The controller's present state, for the configuration, `ctl status`, the metrics and the status page. */

import { namedCounts } from '../../tables/io/format.js';
import type { Horizon } from '../../tables/table/horizon.js';
import { retryMsOf } from '../detector/index.js';
import { ALARMS, type Alarm, alarmText, naming } from '../log/index.js';
import {
  type Decision,
  horizonOf,
  isOnlySilent,
  type ModuleRecord,
  OUT_CAUSES,
  type OutCause,
  recordOf,
  rewardAt,
} from '../mission/index.js';
import { type MissionState, type PreviousMission, readingOf } from '../state/index.js';
import { type ControllerState, isJudging } from './controller-state.js';
import { type DomainStatus, domainStatusOf, lostDomainsOf } from './domains.js';
import { type AfterEnd, afterEndOf, endAlarmsOf } from './ending.js';
import { type GoalStatus, goalStatusAt } from './goal.js';
import { type HandoverStatus, handoverAlarmsOf, handoverStatusOf } from './handover-status.js';
import { essentialsText } from './log-lines.js';
import { modulesByAlarm } from './module-alarms.js';
import { suspectClassesOf } from './suspect-classes.js';
import { type WorkStatus, workStatusOf } from './work-status.js';

export interface DatedDecision {
  readonly mission: string;
  readonly decision: Decision;
  readonly wallMs: number;
  readonly speed: number;
  readonly whys?: string;
  readonly timeUnit: string;
  readonly horizon: Horizon;
}

export interface ControllerStatus extends DomainStatus, HandoverStatus, WorkStatus {
  readonly configuration: DatedDecision;
  readonly remaining: number;
  readonly speed: number;
  readonly name?: string;
  readonly table: string;
  readonly missionTime: number | null;
  readonly afterEnd?: AfterEnd;
  readonly previous?: PreviousMission;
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

interface ShownCause {
  readonly why: OutCause | 'draining';
  readonly reason?: string;
}

/** The gravest cause, with its latest reason. */
export interface Outage extends ShownCause, Pick<ModuleRecord, 'sinceMs'> {
  readonly module: string;
  /** From when it is tried again, by the wall clock. */
  readonly retryMs?: number;
  /** It is out only for silence, and is heard again. */
  readonly heard?: boolean;
  readonly rejoinsInMs?: number;
  /** The other causes and reasons, if there are any. */
  readonly also?: ShownCause[];
}

/** The state of a standby. */
export interface StandbyStatus {
  readonly controller: string;
  /** The name of the controller that was last heard to be active. */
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

/** The alarms that are `raised`, and the others that have an entry in `reasons`. */
export function alarmsOf(
  raised: Partial<Record<Alarm, boolean>>,
  reasons: Map<Alarm, string | undefined>,
): RaisedAlarm[] {
  return (Object.keys(ALARMS) as Alarm[])
    .filter((event) => raised[event] ?? reasons.has(event))
    .map((event) => ({ event, message: alarmText(event, reasons.get(event)) }));
}

export function configurationOf({ id, current, decided, table }: MissionState): DatedDecision {
  return {
    mission: id,
    decision: current,
    ...decided,
    timeUnit: table.model.timeUnit,
    horizon: horizonOf({ table }),
  };
}

/** The gravest first, and of each the latest reason first. */
function causesOf({ out = [], reasons = [] }: ModuleRecord): ShownCause[] {
  return OUT_CAUSES.filter((why) => out.includes(why)).flatMap((why): ShownCause[] => {
    const given = reasons.filter((reason) => reason.why === why).map(({ text }) => ({ why, reason: text }));
    // A fatal fault is a fault or an alert too.
    const isImplied = out.includes('crash') && (why === 'fault' || why === 'alert');
    return given.length > 0 || isImplied ? given.reverse() : [{ why }];
  });
}

/** The latest first. */
function outagesOf(state: ControllerState, draining: ReadonlySet<string>, nowMs: number): Outage[] {
  const { table, health } = state.mission;
  const retryAfterMs = isJudging(state) ? state.settings.retryAfterMs : undefined;
  const outages = table.moduleIds.flatMap((module): Outage | [] => {
    const record = recordOf(health, module);
    if (record.out === undefined) return [];
    const [gravest, ...also] = causesOf(record);
    const why = draining.has(module) ? 'draining' : gravest.why;
    const retryMs = retryAfterMs && retryMsOf(record, retryAfterMs);
    const comeback = isJudging(state) ? state.detector.comebackOf(module, nowMs) : undefined;
    const others = also.length > 0 ? also : undefined;
    return { module, ...gravest, why, sinceMs: record.sinceMs, retryMs, ...comeback, also: others };
  });
  return outages.sort((a, b) => (b.sinceMs ?? 0) - (a.sinceMs ?? 0));
}

export function statusOf(state: ControllerState, nowMs: number): ControllerStatus {
  const { mission, detector } = state;
  const { model, moduleIds } = mission.table;
  const isRunning = isJudging(state);
  const { remaining } = readingOf(mission, nowMs);
  const overdue = isRunning ? detector.overdue : [];
  const raised: Partial<Record<Alarm, boolean>> = {
    'broker-unreachable': state.outbox.link === 'down',
    'probe-lost': detector.probes.isLost,
    'falling-behind': detector.probes.isBehind,
    'mass-silence': isRunning && detector.isHolding,
    'time-in-doubt': isRunning && mission.isTimeInDoubt === true,
    'mission-starved': mission.current.state === 'starved',
    'mission-crashed': mission.current.state === 'crashed',
    ...endAlarmsOf(state, remaining),
  };
  const reasons = new Map(state.alarms);
  const { pools } = mission.current;
  const essentials = essentialsText(mission.table, mission.current);
  const shortage = [pools && `Healthy by pool: ${namedCounts(pools)}.`, essentials].filter(Boolean).join(' ');
  reasons.set('mission-starved', shortage || undefined).set('mission-crashed', essentials);
  for (const [alarm, modules] of modulesByAlarm(state)) reasons.set(alarm, naming(modules));
  const lostDomains = lostDomainsOf(state);
  if (lostDomains.length > 0) reasons.set('domain-lost', naming(lostDomains));
  for (const [alarm, reason] of handoverAlarmsOf(state)) reasons.set(alarm, reason);
  const suspectClasses = suspectClassesOf(state);
  if (suspectClasses) reasons.set('work-failing', naming(suspectClasses));
  const handovers = handoverStatusOf(state);
  return {
    configuration: configurationOf(mission),
    remaining,
    speed: mission.clock.speed,
    name: model.name,
    table: mission.tableId,
    missionTime: horizonOf(mission).show(model.missionTime).remaining,
    afterEnd: afterEndOf(state),
    previous: mission.previous,
    reward: rewardAt(mission, remaining),
    goal: goalStatusAt(mission, remaining),
    transients: mission.health.transients,
    crashes: mission.health.crashes,
    listening: detector.isListening(nowMs),
    silent: mission.current.failed.filter((module) => isOnlySilent(mission.health, module)),
    suspects: isRunning ? moduleIds.filter((module) => detector.isSuspect(module)) : [],
    unconfirmed: isRunning ? detector.unconfirmed : [],
    overdue,
    out: outagesOf(state, new Set(handovers.draining), nowMs),
    ...handovers,
    ...domainStatusOf(mission),
    ...workStatusOf(state, remaining),
    strangers: detector.unknownModules.beatingAt(nowMs),
    standbys: state.knownStandbys.names,
    alarms: alarmsOf(raised, reasons),
  };
}
