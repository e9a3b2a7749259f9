/**
 * What the judge has heard of one module. Heartbeats time out. A level, which is what an availability topic holds, stays
 * as it is until the next. A module that has shown both needs both.
 */

export interface AvailabilityReading {
  readonly type: 'availability';
  readonly module: string;
  /** It is `unknown` from when it is asked for until it comes. */
  readonly availability: 'up' | 'down' | 'unknown';
  /** Why it is not up, for people. */
  readonly reason?: string;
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
  /** Half of its time to confirm has passed, and it is to be failed if it does not. */
  isLagging = false;
  /** Not heard since an outage that hit many. Such modules come back one by one. */
  isStraggler = false;
  /** Its verdict was held once, and is not held again. */
  isReleased = false;
  /** It has been known to send heartbeats. */
  beats = false;
  /** Undefined if it has never had one. */
  availability: AvailabilityReading['availability'] | undefined;

  #availabilityReason: string | undefined;
  #upSinceMs = Number.POSITIVE_INFINITY;
  /** When a level that is not up amounts to a timeout of silence. */
  #availabilityDueMs = NEVER;

  constructor(nowMs: number) {
    this.quietSinceMs = nowMs;
  }

  get hasOnlyAvailability(): boolean {
    return this.availability !== undefined && !this.beats;
  }

  get lacksAvailability(): boolean {
    return this.availability !== undefined && this.availability !== 'up';
  }

  /** It needs no more messages to stay alive. */
  get restsOnAvailability(): boolean {
    return this.availability === 'up' && !this.beats;
  }

  /** There is nothing to say of a module that is known only by its heartbeats. */
  get whySilent(): string | undefined {
    if (this.availability === 'up')
      return this.beats ? 'its heartbeats have stopped, though its topic says it is up' : undefined;
    if (this.availability !== undefined) return this.#availabilityReason;
    return this.beats ? undefined : this.#availabilityReason && `no heartbeat, and ${this.#availabilityReason}`;
  }

  /** As a share of the timeout, by whichever sign is further gone. */
  silenceAt(heardUpToMs: number, timeoutMs: number): number {
    const byBeats = this.hasOnlyAvailability ? 0 : (heardUpToMs - this.quietSinceMs) / timeoutMs;
    return this.lacksAvailability
      ? Math.max(byBeats, 1 - (this.#availabilityDueMs - heardUpToMs) / timeoutMs)
      : byBeats;
  }

  /** And has said no goodbye since. */
  hasBeaten(nowMs: number, withinMs: number): boolean {
    return nowMs - this.lastBeatMs < withinMs;
  }

  /** Whether its level is up and it has beaten within so long, as far as it has either. */
  isAlive(nowMs: number, withinMs: number): boolean {
    return !this.lacksAvailability && (this.hasOnlyAvailability || this.hasBeaten(nowMs, withinMs));
  }

  hasBeenSteady(nowMs: number, lengthMs: number): boolean {
    if (this.availability !== undefined && nowMs - this.#upSinceMs < lengthMs) return false;
    return this.hasOnlyAvailability || this.lastBeatMs - this.steadySinceMs >= lengthMs;
  }

  /** `down` is given `settleMs`, in which the wills of a crowd come in, or a device that was reconnecting comes back. */
  takeAvailability(
    { availability, reason }: AvailabilityReading,
    nowMs: number,
    timeoutMs: number,
    settleMs: number,
  ): void {
    const before = this.availability;
    this.#availabilityReason = reason;
    if (availability === 'unknown' && before === undefined) return;
    this.availability = availability;
    if (availability === 'up') [this.#upSinceMs, this.#availabilityDueMs] = [Math.min(this.#upSinceMs, nowMs), NEVER];
    else if (availability === 'unknown' && before === 'up') this.#availabilityDueMs = nowMs + timeoutMs;
    else if (availability === 'down') {
      if (before !== 'down') this.#availabilityDueMs = Math.max(this.#availabilityDueMs, nowMs + settleMs);
      this.interrupt();
    }
  }

  /** Its level may have been down meanwhile. */
  interrupt(): void {
    this.#upSinceMs = Number.POSITIVE_INFINITY;
  }

  /** `downMs` is the time that a level which is down now has. */
  startAfresh(nowMs: number, timeoutMs: number, downMs: number): void {
    this.quietSinceMs = nowMs;
    // A module that said goodbye before the gap may have come back in it.
    this.hasLeft = this.isSuspect = this.isLagging = this.isReleased = false;
    if (this.availability !== 'up')
      this.#availabilityDueMs = nowMs + (this.availability === 'unknown' ? timeoutMs : downMs);
  }

  /** An operator has put it back. A sign that it no longer gives is no longer asked of it. */
  restore(nowMs: number, timeoutMs: number): void {
    this.beats = this.hasBeaten(nowMs, timeoutMs);
    if (this.availability === 'unknown') this.availability = undefined;
    [this.rejoinedMs, this.isStraggler] = [Number.POSITIVE_INFINITY, false];
    this.startAfresh(nowMs, timeoutMs, timeoutMs);
  }
}
