/**
 * Which modules have yet to say that they applied their assignment, or have taken that back. Times here are on the
 * listening clock, so time in which nothing could have been heard does not count.
 */

import { type Assignment, lastEpochOf } from '../mission/index.js';
import type { MissionState } from '../state/index.js';
import { type Beat, leaseMsOf } from './evidence.js';
import { type Place, Tenure } from './tenure.js';
import type { Verdicts } from './verdicts.js';

/** Firmware may confirm a few times over for safety, and then never again. */
const FEWEST_REPEATS = 3;
/** The agent of every release tries a failed hook again within this time. */
const LONGEST_PAUSE_MS = 30_000;
/** A module that keeps starting over, and never confirms, has its time afresh only so often. */
const MOST_FRESH_STARTS = 3;
/** The first reminder leaves most of the timeout for the hook. Each later one waits twice as long, up to this. */
const FIRST_REMINDER_SHARE = 1 / 3;
const LONGEST_BETWEEN_REMINDERS_MS = 60_000;

interface Wait {
  readonly sinceMs: number;
  /** Since when the module has had an unbroken chance, and made no progress. After a hold, that may lie ahead. */
  chanceMs: number;
  heardMs: number | undefined;
  isOverdue: boolean;
  /** When the assignment was last sent, and how often it had been sent before. */
  sentMs: number;
  reminders: number;
}

class Confirmation {
  epoch = 0;
  isOut = false;
  isConfirmed = false;
  /** A module that is out has one only while it may be alive. */
  wait: Wait | undefined;
  /** The module takes no role before this time, since it has only just been heard, or is waiting out a new lease. */
  readyMs = Number.NEGATIVE_INFINITY;
  /** Since the module last confirmed. */
  freshStarts = 0;
  lastBeat: Beat | undefined;
  readonly tenure = new Tenure();
  /** The heartbeats in a row that have named an epoch. */
  run = { length: 0, sinceMs: 0, epoch: 0, isHabit: false };
}

/** An epoch above the latest belongs to some other mission. */
export function ownEpochIn({ epoch, mission: named }: Beat, mission: MissionState): number | undefined {
  return epoch !== undefined && (named ?? mission.id) === mission.id && epoch <= lastEpochOf(mission)
    ? epoch
    : undefined;
}

export class Confirmations {
  readonly #timeoutMs: number;
  readonly #heartbeatTimeoutMs: number;
  readonly #verdicts: Verdicts;
  readonly #confirmations = new Map<string, Confirmation>();
  readonly #carriedMs: Map<string, number>;

  /** `carriedMs` says how long earlier processes had waited. */
  constructor(timeoutMs: number, verdicts: Verdicts, carriedMs = new Map<string, number>()) {
    this.#timeoutMs = timeoutMs;
    this.#heartbeatTimeoutMs = verdicts.settings.heartbeatTimeoutMs;
    this.#verdicts = verdicts;
    this.#carriedMs = carriedMs;
  }

  get pending(): string[] {
    return this.#modules(({ wait, isOut }) => wait !== undefined && (!isOut || wait.heardMs !== undefined));
  }

  get overdue(): string[] {
    return this.#modules(({ wait }) => wait?.isOverdue === true);
  }

  isOut(module: string): boolean {
    return this.#confirmations.get(module)?.isOut === true;
  }

  /** It is `unheard` if it has not confirmed, and is silent or cannot confirm. */
  stateOf(module: string): 'confirmed' | 'pending' | 'unheard' {
    const { isConfirmed, wait } = this.#confirmations.get(module) ?? {};
    return isConfirmed ? 'confirmed' : wait && !this.#cannotConfirm(module) ? 'pending' : 'unheard';
  }

  /** The module's place, and any that it has yet to confirm leaving. Undefined if it has been told nothing. */
  placesOf(module: string): Place[] | undefined {
    const { tenure, isConfirmed } = this.#confirmations.get(module) ?? {};
    return tenure && [tenure.present, isConfirmed ? undefined : tenure.former].filter((place) => place !== undefined);
  }

  isFailing(module: string): boolean {
    return this.#confirmations.get(module)?.lastBeat?.isFailing === true;
  }

  /** Whether the module names an epoch in every heartbeat, so that one without means a restart. */
  alwaysConfirms(module: string): boolean {
    return this.#confirmations.get(module)?.run.isHabit === true;
  }

  /** Whether the module has been told that it is out, and has since said that it still has an earlier assignment. */
  keepsOldRole(module: string): boolean {
    const { wait, lastBeat } = this.#confirmations.get(module) ?? {};
    return wait?.heardMs !== undefined && lastBeat?.epoch !== undefined && !lastBeat.isFenced;
  }

  /** Whether the module's time is up, even if no probe has yet shown that. */
  isLate(module: string, nowMs: number): boolean {
    const { wait, readyMs = 0 } = this.#confirmations.get(module) ?? {};
    return wait !== undefined && nowMs - Math.max(wait.chanceMs, readyMs) >= this.#timeoutMs;
  }

  /** At most the timeout. */
  waitedMs(module: string, nowMs: number): number {
    const wait = this.#confirmations.get(module)?.wait;
    return Math.min(this.#timeoutMs, wait ? nowMs - wait.sinceMs : (this.#carriedMs.get(module) ?? 0));
  }

  /**
   * The share of its time for which a module has had its chance, and not used it. That counts up to its last heartbeat,
   * and lasts a lease at least, so that one which is cut off is judged for its silence, when it has stood down.
   */
  lagOf(module: string): number {
    const { wait, isOut, readyMs = 0, lastBeat = {} } = this.#confirmations.get(module) ?? {};
    if (wait?.heardMs === undefined || isOut) return 0;
    const allowedMs = Math.max(this.#timeoutMs, leaseMsOf(lastBeat, this.#heartbeatTimeoutMs));
    return (wait.heardMs - Math.max(wait.chanceMs, readyMs)) / allowedMs;
  }

  /** A module that is already behind keeps its old clock, or frequent changes would hide it for ever. */
  expect(module: string, assignment: Assignment, nowMs: number): void {
    const { epoch, role } = assignment;
    const confirmation = this.#confirmations.get(module) ?? new Confirmation();
    confirmation.tenure.follow(assignment, nowMs);
    const isOut = role === 'failed';
    if (isOut && confirmation.epoch === epoch) return;
    if (isOut !== confirmation.isOut) confirmation.wait = undefined;
    if (confirmation.wait && epoch !== confirmation.epoch)
      [confirmation.wait.sentMs, confirmation.wait.reminders] = [nowMs, 0];
    [confirmation.epoch, confirmation.isOut, confirmation.isConfirmed] = [epoch, isOut, false];
    const carriedMs = this.#carriedMs.get(module) ?? 0;
    confirmation.wait ??= waitFrom(nowMs, carriedMs);
    // A module that was overdue and is still in may have been held by the earlier process.
    if (!isOut && carriedMs >= this.#timeoutMs) confirmation.wait.chanceMs = nowMs + LONGEST_PAUSE_MS;
    this.#carriedMs.delete(module);
    this.#confirmations.set(module, confirmation);
  }

  /** Returns whether this ends an overdue wait. */
  hear(module: string, beat: Beat, isNewInstance: boolean, mission: MissionState, nowMs: number): boolean {
    const confirmation = this.#confirmations.get(module);
    if (confirmation === undefined) return false;
    const { epoch } = beat;
    const { run, wait } = confirmation;
    const ours = ownEpochIn(beat, mission) ?? 0;
    // Firmware may confirm an assignment once, and later heartbeats without `epoch` leave that confirmation in place.
    // From firmware that always names the epoch, such a heartbeat means a restart.
    if (epoch !== undefined || isNewInstance || beat.isFenced || run.isHabit)
      confirmation.isConfirmed = ours >= confirmation.epoch;
    if (wait && ours > run.epoch) wait.chanceMs = nowMs;
    this.#allowForStart(confirmation, beat, isNewInstance, nowMs);
    this.#extend(run, beat, nowMs);
    run.epoch = Math.max(run.epoch, ours);

    confirmation.wait = confirmation.isConfirmed ? undefined : (wait ?? waitFrom(nowMs));
    if (confirmation.wait) confirmation.wait.heardMs = nowMs;
    return confirmation.isConfirmed && wait?.isOverdue === true;
  }

  /** For one module, or for all: what kept it from confirming until now was not its fault. */
  giveChance(nowMs: number, module?: string): void {
    for (const confirmation of module === undefined
      ? this.#confirmations.values()
      : [this.#confirmations.get(module)]) {
      if (confirmation?.wait) confirmation.wait.chanceMs = Math.max(confirmation.wait.chanceMs, nowMs);
    }
  }

  /** What broke a crowd's hooks may be mended now, but a module that lags has no chance until its agent tries again. */
  awaitRetries(nowMs: number): void {
    for (const { wait, isOut } of this.#confirmations.values())
      if (wait && !isOut && nowMs - wait.chanceMs >= this.#timeoutMs / 2) wait.chanceMs = nowMs + LONGEST_PAUSE_MS;
  }

  review(nowMs: number): void {
    for (const [module, confirmation] of this.#confirmations) {
      if (confirmation.wait && this.#cannotConfirm(module)) confirmation.wait = undefined;
      const { wait, isOut, readyMs, lastBeat } = confirmation;
      if (wait === undefined) continue;
      const sinceMs = lastBeat?.leaseMs && !isOut ? Math.max(wait.sinceMs, readyMs) : wait.sinceMs;
      const aliveMs = isOut ? wait.heardMs : nowMs;
      if (nowMs - (aliveMs ?? wait.chanceMs) >= this.#heartbeatTimeoutMs) confirmation.wait = undefined;
      // A module that is still awaited may turn out to be one that cannot confirm.
      else if (aliveMs !== undefined && aliveMs - sinceMs >= this.#timeoutMs)
        wait.isOverdue ||= !this.#verdicts.liveness.get(module)?.isAwaited;
    }
  }

  /**
   * The modules to send their assignment again, since a cluster can lose one for a client that is changing nodes.
   * Firmware that has never confirmed is left alone: its heartbeats say nothing of what it has had.
   */
  takeReminders(nowMs: number): string[] {
    const modules: string[] = [];
    for (const [module, { wait, readyMs, run, lastBeat }] of this.#confirmations) {
      if (wait?.heardMs === undefined || !(run.epoch > 0 || lastBeat?.instance || lastBeat?.epoch)) continue;
      const pauseMs = Math.min(
        FIRST_REMINDER_SHARE * this.#timeoutMs * 2 ** wait.reminders,
        LONGEST_BETWEEN_REMINDERS_MS,
      );
      if (wait.heardMs < Math.max(wait.sentMs, readyMs) + pauseMs) continue;
      wait.sentMs = nowMs;
      wait.reminders++;
      modules.push(module);
    }
    return modules;
  }

  /** An agent with a lease holds it for a while before its first role, and again after it has lost it. */
  #allowForStart(confirmation: Confirmation, beat: Beat, isNewInstance: boolean, nowMs: number): void {
    const { lastBeat, isConfirmed } = confirmation;
    confirmation.lastBeat = beat;
    if (isConfirmed) {
      confirmation.freshStarts = 0;
      return;
    }
    const leaseMs = beat.epoch === undefined || beat.isFenced ? leaseMsOf(beat, this.#heartbeatTimeoutMs) : 0;
    const hasNewLease = leaseMs > 0 && (isNewInstance || (beat.isFenced && !lastBeat?.isFenced));
    if ((lastBeat === undefined || hasNewLease) && confirmation.freshStarts++ < MOST_FRESH_STARTS)
      confirmation.readyMs = nowMs + Math.min(leaseMs, this.#heartbeatTimeoutMs / 2);
  }

  #extend(run: Confirmation['run'], { epoch, mission }: Beat, nowMs: number): void {
    if (run.length === 0) run.sinceMs = nowMs;
    run.length = epoch === undefined ? 0 : run.length + 1;
    // Every release of the agent names the mission, and repeats itself.
    const hasLasted = mission !== undefined || nowMs - run.sinceMs >= this.#heartbeatTimeoutMs;
    run.isHabit = run.length >= FEWEST_REPEATS && hasLasted;
  }

  /** An availability topic says nothing of an assignment. */
  #cannotConfirm(module: string): boolean {
    return this.#verdicts.liveness.get(module)?.hasOnlyAvailability === true;
  }

  #modules(matches: (confirmation: Confirmation) => boolean): string[] {
    const modules: string[] = [];
    for (const [module, confirmation] of this.#confirmations)
      if (matches(confirmation) && !this.#cannotConfirm(module)) modules.push(module);
    return modules;
  }
}

function waitFrom(nowMs: number, carriedMs = 0): Wait {
  return {
    sinceMs: nowMs - carriedMs,
    chanceMs: nowMs,
    heardMs: undefined,
    isOverdue: false,
    sentMs: nowMs,
    reminders: 0,
  };
}
