/** Works towards one assignment, by one attempt at a time, skipping any that came and went meanwhile. */
import type { AssignmentMessage } from '../protocol/schemas.js';
import { type AssignmentChange, HookHistory } from './change.js';

const LONGEST_RETRY_MS = 30_000;
/** An attempt that takes no notice of its interruption must not keep the module from standing down. */
const ABANDON_AFTER_MS = 50;

export interface HookRun {
  readonly assignment: AssignmentMessage;
  /** What the hook is given. */
  readonly told: AssignmentChange;
  readonly startedMs: number;
  interruptedMs?: number;
  /** It has been asked to end, so its outcome does not count. Unlike an interrupted one, it is waited for. */
  isCancelled?: boolean;
}

export class Applier {
  /** What the module is known to be doing. */
  applied: AssignmentMessage | undefined;
  running: HookRun | undefined;

  readonly #firstWaitMs: number;
  readonly #history: HookHistory;
  #goal: AssignmentMessage | undefined;
  /** An abandoned attempt has ended, and may have undone what came after it. */
  #isDisturbed = false;
  #retryMs = Number.NEGATIVE_INFINITY;
  #waitMs = 0;

  constructor(firstWaitMs: number, history = new HookHistory('')) {
    this.#history = history;
    this.#firstWaitMs = firstWaitMs;
  }

  get goal(): AssignmentMessage | undefined {
    return this.#goal;
  }

  get isAtGoal(): boolean {
    return this.running === undefined && this.applied === this.#goal && !this.#isDisturbed;
  }

  get dueMs(): number {
    if (this.running) return (this.running.interruptedMs ?? Number.POSITIVE_INFINITY) + ABANDON_AFTER_MS;
    return this.isAtGoal ? Number.POSITIVE_INFINITY : this.#retryMs;
  }

  /** Even if it is the goal already, it is tried with no further wait. */
  aimAt(goal: AssignmentMessage): void {
    [this.#goal, this.#retryMs, this.#waitMs] = [goal, Number.NEGATIVE_INFINITY, this.#firstWaitMs];
  }

  /** Has the goal applied once more, unless that is to come in any case. */
  repeat(): void {
    if (this.isAtGoal) this.applied = undefined;
  }

  interrupt(nowMs: number): void {
    if (this.running) this.running.interruptedMs ??= nowMs;
  }

  /** Returns the attempt that is to start now, if there is one. */
  start(nowMs: number): HookRun | undefined {
    if (nowMs < this.dueMs || this.#goal === undefined) return undefined;
    [this.applied, this.#isDisturbed] = [undefined, false];
    this.running = { assignment: this.#goal, told: this.#history.begin(this.#goal), startedMs: nowMs };
    return this.running;
  }

  /** Returns whether its outcome counts. */
  ended(attempt: HookRun, hasSucceeded: boolean, nowMs: number): boolean {
    if (attempt === this.running) this.running = undefined;
    else {
      this.#isDisturbed = true;
      this.#history.forget();
    }
    if (attempt.interruptedMs !== undefined || attempt.isCancelled) return false;
    if (hasSucceeded) {
      this.applied = attempt.assignment;
      if (!this.#isDisturbed) this.#history.succeeded(attempt.assignment);
    } else if (attempt.assignment === this.#goal) {
      this.#retryMs = nowMs + this.#waitMs;
      this.#waitMs = Math.min(LONGEST_RETRY_MS, 2 * this.#waitMs);
    }
    return true;
  }
}
