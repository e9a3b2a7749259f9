/**
 * One module's liveness. It has two signs: heartbeats, which time out, and an availability, which a watched topic holds
 * until the next message. A module that has shown both needs both.
 */
import type { DeathList } from '../mission/index.js';

export interface AvailabilityReading {
  readonly type: 'availability';
  readonly module: string;
  /** The availability is `unknown` from when it is asked for until it comes. */
  readonly availability: 'up' | 'down' | 'unknown';
  /** Why the module is not up, for people. */
  readonly reason?: string;
  /** With `unknown`: the module may not answer for so long, and its timeout starts after that. */
  readonly graceMs?: number;
  /** With `down`: that is only because a retained `up` may be older than the module's death. */
  readonly isDoubted?: boolean;
  /** For the module's record. */
  readonly deaths?: DeathList;
}

const NEVER = Number.NEGATIVE_INFINITY;

export class Liveness {
  /** The last heartbeat, or the last fresh start. */
  quietSinceMs: number;
  lastBeatMs = NEVER;
  steadySinceMs = NEVER;
  rejoinedMs = Number.POSITIVE_INFINITY;
  hasLeft = false;
  isSuspect = false;
  /** Half of the module's time to confirm has passed, and it is to be failed if it does not. */
  isLagging = false;
  /** Not heard since an outage that hit many. Such modules come back one by one. */
  isStraggler = false;
  /** The module's verdict was held once, and is not held again. */
  isReleased = false;
  /** The module has been known to send heartbeats. */
  beats = false;
  /** The lease that the module holds, as of its last heartbeat. It may work for so long after it is cut off. */
  leaseMs = 0;
  /** Undefined if no watched topic has ever spoken of the module. */
  availability: AvailabilityReading['availability'] | undefined;
  isDoubted = false;

  #availabilityReason: string | undefined;
  #upSinceMs = Number.POSITIVE_INFINITY;
  /** When an availability that is not up amounts to a timeout of silence. */
  #availabilityDueMs = NEVER;
  #graceUntilMs = NEVER;

  constructor(nowMs: number) {
    this.quietSinceMs = nowMs;
  }

  get hasOnlyAvailability(): boolean {
    return this.availability !== undefined && !this.beats;
  }

  get lacksAvailability(): boolean {
    return this.availability !== undefined && this.availability !== 'up';
  }

  /** The module needs no more messages to stay alive. */
  get restsOnAvailability(): boolean {
    return this.availability === 'up' && !this.beats;
  }

  /** The module has shown nothing, and is being asked for its availability. */
  get isAwaited(): boolean {
    return !this.beats && this.#graceUntilMs !== NEVER;
  }

  /** There is nothing to say of a module that is known only by its heartbeats. */
  get whySilent(): string | undefined {
    if (this.availability === 'up')
      return this.beats ? 'its heartbeats have stopped, though its topic says it is up' : undefined;
    if (this.availability !== undefined) return this.#availabilityReason;
    return this.beats ? undefined : this.#availabilityReason && `no heartbeat, and ${this.#availabilityReason}`;
  }

  /**
   * The module's silence as a share of the timeout, by whichever sign is further gone. A last will does not end a lease.
   * So a module that holds one is judged by its heartbeats, unless they outlast the lease and show that it is in touch.
   */
  silenceAt(heardUpToMs: number, timeoutMs: number): number {
    const { leaseMs } = this;
    const sinceMs = this.beats ? this.quietSinceMs : Math.max(this.quietSinceMs, this.#graceUntilMs);
    const byBeats = this.hasOnlyAvailability ? 0 : (heardUpToMs - sinceMs) / Math.max(timeoutMs, leaseMs);
    if (!this.lacksAvailability) return byBeats;
    const untilMs = (leaseMs > 0 && this.beats ? Math.min(heardUpToMs, this.lastBeatMs) : heardUpToMs) - leaseMs;
    const dueMs = Math.max(this.#availabilityDueMs, this.#graceUntilMs + timeoutMs);
    return Math.max(byBeats, 1 - (dueMs - untilMs) / timeoutMs);
  }

  /** Whether a heartbeat has come within so long, and no goodbye since. */
  hasBeaten(nowMs: number, withinMs: number): boolean {
    return nowMs - this.lastBeatMs < withinMs;
  }

  /** Whether the module's availability is up and it has beaten within so long, as far as it has either sign. */
  isAlive(nowMs: number, withinMs: number): boolean {
    return !this.lacksAvailability && (this.hasOnlyAvailability || this.hasBeaten(nowMs, withinMs));
  }

  hasBeenSteady(nowMs: number, lengthMs: number): boolean {
    if (this.availability !== undefined && nowMs - this.#upSinceMs < lengthMs) return false;
    return this.hasOnlyAvailability || this.lastBeatMs - this.steadySinceMs >= lengthMs;
  }

  /** For a module that is alive: for how long it has been so without a break. */
  steadyForMs(nowMs: number): number {
    const upMs = this.availability === undefined ? Number.POSITIVE_INFINITY : nowMs - this.#upSinceMs;
    return Math.max(0, Math.min(upMs, this.hasOnlyAvailability ? upMs : nowMs - this.steadySinceMs));
  }

  /** `down` is given `settleMs`, in which the wills of a crowd come in, or a device that was reconnecting comes back. */
  takeAvailability(
    { availability, reason, graceMs = NEVER, isDoubted = false }: AvailabilityReading,
    nowMs: number,
    timeoutMs: number,
    settleMs: number,
  ): void {
    const before = this.availability;
    [this.#availabilityReason, this.#graceUntilMs] = [reason, nowMs + graceMs];
    this.isDoubted = isDoubted;
    if (availability === 'unknown' && before === undefined) return;
    this.availability = availability;
    if (availability === 'up') [this.#upSinceMs, this.#availabilityDueMs] = [Math.min(this.#upSinceMs, nowMs), NEVER];
    else if (availability === 'unknown' && before === 'up') this.#availabilityDueMs = nowMs + timeoutMs;
    else if (availability === 'down') {
      if (before !== 'down') this.#availabilityDueMs = Math.max(this.#availabilityDueMs, nowMs + settleMs);
      this.interrupt();
    }
  }

  /** The availability may have been down meanwhile. */
  interrupt(): void {
    this.#upSinceMs = Number.POSITIVE_INFINITY;
  }

  /** `downMs` is the time that a module whose availability is down now has. */
  startAfresh(nowMs: number, timeoutMs: number, downMs: number): void {
    this.quietSinceMs = nowMs;
    // A module that said goodbye before the gap may have come back in it.
    this.hasLeft = this.isSuspect = this.isLagging = this.isReleased = false;
    if (this.availability !== 'up')
      this.#availabilityDueMs = nowMs + (this.availability === 'unknown' ? timeoutMs : downMs);
  }

  /** An operator has put the module back. A sign that it no longer gives is no longer asked of it. */
  restore(nowMs: number, timeoutMs: number): void {
    this.beats = this.hasBeaten(nowMs, timeoutMs);
    if (this.availability === 'unknown') this.availability = undefined;
    [this.rejoinedMs, this.isStraggler] = [Number.POSITIVE_INFINITY, false];
    this.startAfresh(nowMs, timeoutMs, timeoutMs);
  }
}
