/**
 * The one state. A `MissionState` is plain data, and all that must outlive the process: it changes only by journal entries,
 * and a snapshot writes it down whole. A `ControllerState` adds what a process learns afresh after each start.
 */
import {
  Confirmations,
  carriedOver,
  Instances,
  ListeningClock,
  type LivenessSettings,
  type NodeReport,
  Probes,
  RepeatedFaults,
  UnknownModules,
  Verdicts,
  type Waits,
} from '../detector/index.js';
import { KnownStandbys } from '../election/index.js';
import type { Alarm } from '../log/index.js';
import { modulesWhere } from '../mission/index.js';
import type { Checkpoints, MissionState } from '../state/index.js';
import type { Answer } from './inputs.js';

/** What has been decided and not yet said. Only the latest of each is kept, so it cannot pile up. */
export interface Outbox {
  /** A `congested` link has much that the broker has not yet acknowledged. */
  link: 'down' | 'up' | 'congested';
  hasConfiguration: boolean;
  readonly assignments: Set<string>;
  hasOnline: boolean;
  /** For as long as the connection lasts, if the broker's ACL allows them. */
  checkpoints?: Checkpoints<Answer>;
}

export interface ControllerState {
  readonly settings: Settings;
  /** This and `confirmations` are replaced for the next mission. */
  mission: MissionState;
  readonly judge: Verdicts;
  readonly probes: Probes;
  confirmations: Confirmations;
  readonly instances: Instances;
  readonly listeningClock: ListeningClock;
  /** As last written down, and when by the vigil's clock. */
  waits: Waits | undefined;
  waitsWrittenMs: number;
  readonly repeats: RepeatedFaults;
  readonly knownStandbys: KnownStandbys;
  readonly strangers: UnknownModules;
  /** The last rival that was answered, and its epoch. */
  overruled?: string;
  /** Whether the log has been told that the goal's target is earned. */
  isGoalMet?: boolean;
  /** Given if the broker has several nodes. */
  nodes?: NodeReport;
  /** The flight's, and any other stranger that has been heard to hold a role from another mission. */
  readonly removed: Set<string>;
  readonly outbox: Outbox;
  /** As `handled`, for the next entry. Until there is one, dealing with these again would do no harm. */
  readonly unrecorded: Map<number, string | undefined>;
  /** The alarms that the shell has raised, each with its reason if it has given one. */
  readonly alarms: Map<Alarm, string | undefined>;
  /** The modules that each alarm named when the log was last told. */
  logged: Map<Alarm, string[]>;
  /** When the time was last written down. */
  notedMs: number;
}

export interface Settings {
  readonly liveness: LivenessSettings;
  readonly confirmTimeoutMs: number;
  /** What becomes of a module that does not confirm in that time. Default `alarm`. */
  readonly unconfirmed?: 'alarm' | 'fail';
  /** Given with `--standby`. */
  readonly takeoverAfterMs?: number;
  /** Given with `--watch`. It is the same for controllers that read the same topics in the same way. */
  readonly watchId?: string;
  /** Each mission that ends is followed by the next. */
  readonly repeats?: boolean;
  /** How long before the end an alarm is raised, if not the usual time. */
  readonly endWarningMs?: number;
}

/** `waits` are what the state folder holds from an earlier process. */
export function stateOf(
  mission: MissionState,
  settings: Settings,
  isResumed: boolean,
  nowMs: number,
  waits?: Waits,
): ControllerState {
  const { heartbeatTimeoutMs } = settings.liveness;
  const judge = new Verdicts(mission.health, settings.liveness, isResumed);
  for (const module of mission.table.moduleIds) judge.track(module, nowMs);
  if (settings.watchId !== undefined)
    for (const module of modulesWhere(mission.health, ({ needsBoth }) => needsBoth)) judge.expectBoth(module);
  return {
    settings,
    mission,
    judge,
    probes: new Probes(settings.liveness),
    confirmations: new Confirmations(settings.confirmTimeoutMs, judge, carriedOver(waits, 'unconfirmedMs', mission)),
    instances: new Instances(heartbeatTimeoutMs),
    listeningClock: new ListeningClock(settings.liveness, carriedOver(waits, 'unheardMs', mission)),
    waits,
    waitsWrittenMs: 0,
    repeats: new RepeatedFaults(heartbeatTimeoutMs),
    knownStandbys: new KnownStandbys(),
    strangers: new UnknownModules(heartbeatTimeoutMs),
    removed: new Set(mission.removed),
    outbox: { link: 'down', hasConfiguration: false, assignments: new Set(), hasOnline: false },
    unrecorded: new Map(),
    alarms: new Map(),
    logged: new Map(),
    notedMs: nowMs,
  };
}
