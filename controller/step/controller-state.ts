/**
 * The one state. A `MissionState` is plain data, and all that must outlive the process: it changes only by journal entries,
 * and a snapshot writes it down whole. A `ControllerState` adds what a process learns afresh after each start.
 */
import type { Configuration } from '../../tables/model/system.js';
import type { Table } from '../../tables/table/table.js';
import { Confirmations } from '../detector/confirmations.js';
import { Instances } from '../detector/instances.js';
import { ListeningClock } from '../detector/listening-clock.js';
import { Probes } from '../detector/probes.js';
import { RepeatedFaults } from '../detector/repeated-faults.js';
import { UnknownModules } from '../detector/unknown-modules.js';
import { type LivenessSettings, Verdicts } from '../detector/verdicts.js';
import { carriedOver, type Waits } from '../detector/waits.js';
import { KnownStandbys } from '../election/known-standbys.js';
import type { Alarm } from '../log/events.js';
import type { Assignment } from '../mission/assignments.js';
import type { Health } from '../mission/health.js';
import type { Placement } from '../mission/placement.js';
import type { Checkpoints } from '../state/checkpoint.js';
import type { MissionClock } from '../state/clock.js';
import type { Cause, State, UncountedKind } from '../state/entry.js';
import type { Term } from '../state/term.js';
import type { NodeReport } from './inputs.js';

export interface Decision extends Placement {
  readonly epoch: number;
  readonly state: State;
  readonly cause: Cause;
  /** The first of `modules` that `cause` is true of. */
  readonly module?: string;
  /** All that went out or came back. */
  readonly modules?: readonly string[];
  /** How many failures it answers. */
  readonly losses: number;
  readonly remaining: number;
  /** The reward of the whole mission until then. */
  readonly earned: number;
  /** The remaining time at which this entry gives way, if it does. */
  readonly nextSwitch: number | null;
  readonly m: number;
  readonly j: number;
  readonly n: readonly number[];
  readonly r: readonly number[];
  /** With `clusterSizes: any`: by class, the size of each cluster, largest first. */
  readonly sizes?: Configuration['sizes'];
  readonly rewardRate: number;
  readonly crashProbability: number;
  readonly failed: readonly string[];
}

/** A decision with no lists of modules, so that many can be kept. */
export interface DecisionSummary
  extends Pick<Decision, 'epoch' | 'remaining' | 'cause' | 'module' | 'm' | 'j' | 'n' | 'rewardRate'> {
  readonly moduleCount: number;
  /** Older snapshots have none of the rest. */
  readonly earned?: number;
  readonly wallMs?: number;
  /** That of the fault of `module`. */
  readonly reason?: string;
}

/** What people are told of a module that is out, beside its causes. */
export interface Absence {
  /** By the wall clock. */
  readonly sinceMs: number;
  /** The latest that a fault or an operator has given, or else what a watched topic says. */
  readonly reason?: string;
}

/** What the paper's rule needs. The replay of a log with no clock has only this much. */
export interface Mission {
  table: Table;
  remaining: number;
  readonly health: Health;
  current: Decision;
}

export interface MissionState extends Mission {
  /** Its `mission` in messages and in the journal. */
  readonly id: string;
  /** The mission that was on the broker before. */
  readonly replaces?: string;
  /** The modules of an earlier mission or table that this one leaves out. */
  removed?: readonly string[];
  readonly openedWallMs: number;
  tableId: string;
  /** The latest that it has been flown in, if it has ever left checkpoints. */
  term?: Term;
  /** How many its journal has had since the opening. */
  entries: number;
  clock: MissionClock;
  /** The epoch since which the clock has only run down, so that any later reading of it still holds. */
  timeSetIn?: number;
  /** A takeover could not tell how long the mission had been without a controller, and nobody has set the time since. */
  isTimeInDoubt?: boolean;
  /** When the current decision was made, and how fast the clock then ran. */
  decided: { readonly wallMs: number; readonly speed: number };
  readonly assignments: Map<string, Assignment>;
  /** When each module that has flapped and is in last rejoined, by the clock's `latestWallMs`. */
  readonly rejoined: Map<string, number>;
  /** Modules with a fault that could not be counted, until they are out for one or an operator restores them. */
  readonly doubts: Map<string, UncountedKind>;
  /** Modules that have shown both heartbeats and a level, until an operator restores them. */
  readonly needingBoth: Set<string>;
  /** Has no module that was already out when an earlier release handed over. */
  readonly absences: Map<string, Absence>;
  /** The latest last. */
  readonly recent: DecisionSummary[];
  /** By a message's fingerprint, the oldest first: why it was refused, if it was. */
  readonly handled: Map<number, string | undefined>;
}

/** What has been decided and not yet said. Only the latest of each is kept, so it cannot pile up. */
export interface Outbox {
  /** A `congested` link has much that the broker has not yet acknowledged. */
  link: 'down' | 'up' | 'congested';
  hasConfiguration: boolean;
  readonly assignments: Set<string>;
  hasOnline: boolean;
  /** For as long as the connection lasts, if the broker's ACL allows them. */
  checkpoints?: Checkpoints;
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
  if (settings.watchId !== undefined) for (const module of mission.needingBoth) judge.expectBoth(module);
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
