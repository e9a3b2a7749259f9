/** The one state of a running controller: the mission's, which is journaled, and what a process learns afresh. */

import { forgetOldest } from '../../tables/io/bounded.js';
import { LIMITS } from '../../tables/io/limits.js';
import { type DetectorSettings, FailureDetector, type Waits } from '../detector/index.js';
import { KnownStandbys } from '../election/index.js';
import type { HandoverWait, Reports } from '../handover/index.js';
import type { Alarm } from '../log/index.js';
import { isFinal, type RackChange } from '../mission/index.js';
import type { Checkpoints, MissionState } from '../state/index.js';
import type { Answer } from './inputs.js';

/** What has been decided and not yet said. Only the latest of each is kept, so it cannot pile up. */
export interface Outbox {
  /** A `congested` link has much that the broker has not yet acknowledged. */
  link: 'down' | 'up' | 'congested';
  hasConfiguration: boolean;
  readonly assignments: Set<string>;
  /** By module, the id of a fault that its next assignment is to excuse. */
  readonly excused: Map<string, string>;
  hasOnline: boolean;
  /** For as long as the connection lasts, if the broker's ACL allows them. */
  checkpoints?: Checkpoints<Answer>;
}

/** What a process learns afresh of stateful clusters. */
export interface HandoverProgress {
  readonly reports: Reports;
  /** As of the last step. */
  waits: readonly HandoverWait[];
  /** The modules whose assignment waits for the end of a survey. */
  readonly withheld: Set<string>;
  /** Something has been heard that may allow a step. */
  isDue: boolean;
  /** Another controller may have run the mission since the last step. */
  doubt?: 'possible';
  /** The reason of each alarm when the log was last told. */
  logged: Map<Alarm, string>;
}

export interface Settings extends DetectorSettings {
  /** Given with `--standby`. */
  readonly takeoverAfterMs?: number;
  /** Each mission that ends is followed by the next. */
  readonly repeats?: boolean;
  /** Failures are still handled when the time has run out. */
  readonly overtime?: boolean;
  /** How long before the end an alarm is raised, if not the usual time. */
  readonly endWarningMs?: number;
}

export interface ControllerState {
  readonly settings: Settings;
  /** The next mission replaces it. */
  mission: MissionState;
  readonly detector: FailureDetector;
  readonly knownStandbys: KnownStandbys;
  /** Whether another host may know of the mission: this process has not begun it from nothing, or has a peer. */
  isShared: boolean;
  /** The last rival that was answered, and its epoch. */
  overruled?: string;
  /** When all was last said again because a standby had asked. */
  repairedMs: number;
  /** Whether the log has been told that the goal's target is earned. */
  isGoalMet?: boolean;
  /** The modules that the mission has removed, and any unknown module that holds a role from another mission. */
  readonly removed: Set<string>;
  readonly outbox: Outbox;
  handover?: HandoverProgress;
  /** The messages for the next entry's `handled`. Until there is an entry, taking these again would do no harm. */
  readonly unrecorded: Map<number, string | undefined>;
  /** The alarms that have been raised by an input, each with its reason if it has one. */
  readonly alarms: Map<Alarm, string | undefined>;
  /** The modules that each alarm named when the log was last told. */
  logged: Map<Alarm, string[]>;
  /** The failure domains that were lost then. */
  lostDomains: readonly string[];
  /** And the classes whose work was failing. */
  suspectClasses?: readonly string[];
  /** When the time was last written down. */
  notedMs: number;
}

/** Each removed module is left a retained message, and anyone may beat under any number of ids. */
export const MOST_REMOVED = 2 * LIMITS.modules;

/** `waits` are what the state folder holds from an earlier process. */
export function stateOf(
  mission: MissionState,
  settings: Settings,
  isResumed: boolean,
  nowMs: number,
  waits?: Waits,
): ControllerState {
  return {
    settings,
    mission,
    detector: new FailureDetector(mission, settings, isResumed, nowMs, waits),
    knownStandbys: new KnownStandbys(),
    isShared: isResumed || settings.takeoverAfterMs !== undefined || mission.replaces !== undefined,
    removed: new Set(mission.removed),
    outbox: { link: 'down', hasConfiguration: false, assignments: new Set(), excused: new Map(), hasOnline: false },
    unrecorded: new Map(),
    alarms: new Map(),
    logged: new Map(),
    lostDomains: [],
    notedMs: nowMs,
    repairedMs: Number.NEGATIVE_INFINITY,
  };
}

/** Whether modules are judged. With `--repeat` that goes on between two missions, since the next inherits the verdicts. */
export function isJudging({ mission, settings }: ControllerState): boolean {
  return settings.repeats === true || !isFinal(mission.current);
}

/** After a change of table or of mission: tracks the modules that it has, and has the others told that they are out. */
export function followRack({ mission, detector, removed }: ControllerState, change: RackChange, nowMs: number): void {
  detector.follow(mission, change, nowMs);
  for (const module of change.added ?? []) removed.delete(module);
  for (const module of change.removed ?? []) removed.add(module);
  forgetOldest(removed, MOST_REMOVED);
}
