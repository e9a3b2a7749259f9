/** What a candidate does only with `--standby`: it keeps itself fit to take over, and gives up a mission that has moved on. */
import { limitOnLink } from '../detector/index.js';
import {
  type Election,
  outdatedLine,
  type RecalledOutage,
  Recollection,
  type RetainedCheckpoint,
  type TakeoverPlan,
  unfitnessOf,
} from '../election/index.js';
import { type Alarm, naming } from '../log/index.js';
import { isFinal } from '../mission/index.js';
import { isSameTerm, type MissionState } from '../state/index.js';
import { aftermathOf, alarmsOf, type StandbyStatus } from '../step/index.js';
import type { ControllerOptions } from './controller.js';
import type { Launcher } from './launch.js';

/** The alarms that end when a standby takes over. */
export const STANDBY_ALARMS = [
  'standby-table-differs',
  'standby-unfit',
  'state-too-large',
  'failures-unknown',
] as const;

/** A precedence behind that of any standby which is ready. */
const LAST_PLACE = 100;
/** A leader answers a probe's outages at once, unless it is of an earlier version. */
const ANSWER_MS = 3000;

export class Standby {
  /** Why the state folder could not take a mission, as the last trial found. */
  diskProblem: string | undefined;
  roundTripMs: number | undefined;

  readonly #launcher: Launcher;
  readonly #options: ControllerOptions;
  readonly #report: (alarm: Alarm, reason?: string) => void;
  #recollection = new Recollection();
  #unansweredSinceMs: number | undefined;
  /** The folder may hold the journal of a mission that has been given up. */
  #hasGivenUp = false;

  constructor(launcher: Launcher, options: ControllerOptions, report: (alarm: Alarm, reason?: string) => void) {
    this.#launcher = launcher;
    this.#options = options;
    this.#report = report;
    launcher.prepare();
    if (!launcher.hasJournal) this.#trim();
  }

  /** The modules that this host knew to be out, and that the broker's checkpoint has in. */
  get outages(): RecalledOutage[] {
    return this.#recollection.outages;
  }

  /** `reasons` are those of the process's own alarms. */
  statusOf(election: Election, retained: RetainedCheckpoint | undefined, reasons: Map<Alarm, string>): StandbyStatus {
    const { name, repeats, host } = this.#options;
    const { mission, epoch, state } = retained ?? {};
    const aftermath = retained && !repeats ? aftermathOf(retained) : undefined;
    const raised = {
      'broker-unreachable': !election.isObserving,
      'probe-lost': election.isProbeLost,
      'mission-crashed': state === 'crashed',
      'mission-over': aftermath !== undefined,
    };
    const [listening, alarms] = [
      election.isListening(host.monotonicMs()),
      alarmsOf(raised, new Map<Alarm, string | undefined>(reasons).set('mission-over', aftermath)),
    ];
    return { controller: name, active: election.leaderName, mission, epoch, listening, alarms };
  }

  announce(active: string | undefined, retained: RetainedCheckpoint | undefined): void {
    const isOver = retained && isFinal(retained);
    const advice = isOver ? ' The mission is over: the active controller, or --new-mission, starts the next.' : '';
    const fields = { active, mission: retained?.mission };
    this.#options.log('standing-by', `Standing by${active ? ` for ${active}` : ''}.${advice}`, fields);
  }

  /** Another controller is active, or has carried on the mission that this one had, if it had one. */
  giveUp(mission: MissionState | undefined): void {
    this.#hasGivenUp = true;
    if (mission === undefined) return;
    this.#launcher.keepTableOf(mission);
    this.#recollection.recallJournal(mission);
  }

  /** Returns the outages that the mission must learn, as it is taken over. `outranked` is a lower term's checkpoint. */
  lead({ action, retained, ownTerm }: TakeoverPlan, outranked: RetainedCheckpoint | undefined): RecalledOutage[] {
    const recollection = this.#recollection;
    [this.#recollection, this.#unansweredSinceMs, this.#hasGivenUp] = [new Recollection(), undefined, false];
    if (action === 'resume' && retained && !isSameTerm(retained.term, ownTerm)) recollection.recallCheckpoint(retained);
    if (outranked) recollection.recallCheckpoint(outranked);
    return action === 'start' ? [] : recollection.outages;
  }

  /** Reviews the alarms, and returns the plan to go by. `activeTable` is the one that another controller is running. */
  review(plan: TakeoverPlan, activeTable: string | undefined, nowMs: number): TakeoverPlan {
    if (plan.retained) this.#reviewOutages(plan.retained, nowMs);
    // Until its outages are known, the journal stays where the next start would find it.
    if (this.#hasGivenUp && this.outages.length === 0) this.#retire();
    const { diskProblem } = this;
    const differs = plan.action === 'adopt' && activeTable !== undefined && activeTable !== this.#launcher.table.id;
    this.#report('standby-table-differs', differs ? naming([this.#options.name]) : undefined);
    this.#report('standby-unfit', diskProblem ?? unfitnessOf(plan));
    // A trial of the folder can be wrong, so a standby that has failed it still takes over if no other does.
    if (diskProblem === undefined || plan.precedence === undefined) return plan;
    return { ...plan, precedence: plan.precedence + LAST_PLACE };
  }

  /** For its probes, in which having none raises `standby-unfit`. */
  shownPrecedence({ precedence, mayLackRetained }: TakeoverPlan): number | undefined {
    if (this.diskProblem !== undefined) return undefined;
    return precedence ?? (mayLackRetained ? LAST_PLACE : undefined);
  }

  #reviewOutages(retained: RetainedCheckpoint, nowMs: number): void {
    const putBack = this.#recollection.follow(retained);
    if (putBack.length > 0) this.#options.log(...outdatedLine(putBack));
    const modules = this.outages.map(([module]) => module);
    this.#unansweredSinceMs = modules.length > 0 ? (this.#unansweredSinceMs ?? nowMs) : undefined;
    const isOverdue = nowMs - (this.#unansweredSinceMs ?? nowMs) >= limitOnLink(ANSWER_MS, this.roundTripMs);
    this.#report('failures-unknown', isOverdue ? naming(modules) : undefined);
  }

  #retire(): void {
    this.#hasGivenUp = false;
    if (!this.#launcher.hasJournal) return;
    this.#launcher.retire();
    this.#trim();
  }

  #trim(): void {
    this.#report('state-too-large', this.#launcher.trim() ? undefined : naming([this.#options.name]));
  }
}
