/**
 * What the judge has heard of one module. Heartbeats time out. A level, which is what an availability topic holds, stays
 * as it is until the next. A module that has shown both needs both.
 */

export interface LevelReading {
  readonly type: 'level';
  readonly module: string;
  /** It is `unknown` from when it is asked for until it comes. */
  readonly level: 'up' | 'down' | 'unknown';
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
  level: LevelReading['level'] | undefined;

  #levelReason: string | undefined;
  #upSinceMs = Number.POSITIVE_INFINITY;
  /** When a level that is not up amounts to a timeout of silence. */
  #levelDueMs = NEVER;

  constructor(nowMs: number) {
    this.quietSinceMs = nowMs;
  }

  get hasOnlyLevel(): boolean {
    return this.level !== undefined && !this.beats;
  }

  get lacksLevel(): boolean {
    return this.level !== undefined && this.level !== 'up';
  }

  /** It needs no more messages to stay alive. */
  get restsOnLevel(): boolean {
    return this.level === 'up' && !this.beats;
  }

  /** There is nothing to say of a module that is known only by its heartbeats. */
  get whySilent(): string | undefined {
    if (this.level === 'up')
      return this.beats ? 'its heartbeats have stopped, though its topic says it is up' : undefined;
    if (this.level !== undefined) return this.#levelReason;
    return this.beats ? undefined : this.#levelReason && `no heartbeat, and ${this.#levelReason}`;
  }

  /** As a share of the timeout, by whichever sign is further gone. */
  silenceAt(heardUpToMs: number, timeoutMs: number): number {
    const byBeats = this.hasOnlyLevel ? 0 : (heardUpToMs - this.quietSinceMs) / timeoutMs;
    return this.lacksLevel ? Math.max(byBeats, 1 - (this.#levelDueMs - heardUpToMs) / timeoutMs) : byBeats;
  }

  /** And has said no goodbye since. */
  hasBeaten(nowMs: number, withinMs: number): boolean {
    return nowMs - this.lastBeatMs < withinMs;
  }

  /** Whether its level is up and it has beaten within so long, as far as it has either. */
  isAlive(nowMs: number, withinMs: number): boolean {
    return !this.lacksLevel && (this.hasOnlyLevel || this.hasBeaten(nowMs, withinMs));
  }

  hasBeenSteady(nowMs: number, lengthMs: number): boolean {
    if (this.level !== undefined && nowMs - this.#upSinceMs < lengthMs) return false;
    return this.hasOnlyLevel || this.lastBeatMs - this.steadySinceMs >= lengthMs;
  }

  /** `down` is given `settleMs`, in which the wills of a crowd come in, or a device that was reconnecting comes back. */
  takeLevel({ level, reason }: LevelReading, nowMs: number, timeoutMs: number, settleMs: number): void {
    const before = this.level;
    this.#levelReason = reason;
    if (level === 'unknown' && before === undefined) return;
    this.level = level;
    if (level === 'up') [this.#upSinceMs, this.#levelDueMs] = [Math.min(this.#upSinceMs, nowMs), NEVER];
    else if (level === 'unknown' && before === 'up') this.#levelDueMs = nowMs + timeoutMs;
    else if (level === 'down') {
      if (before !== 'down') this.#levelDueMs = Math.max(this.#levelDueMs, nowMs + settleMs);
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
    if (this.level !== 'up') this.#levelDueMs = nowMs + (this.level === 'unknown' ? timeoutMs : downMs);
  }

  /** An operator has put it back. A sign that it no longer gives is no longer asked of it. */
  restore(nowMs: number, timeoutMs: number): void {
    this.beats = this.hasBeaten(nowMs, timeoutMs);
    if (this.level === 'unknown') this.level = undefined;
    [this.rejoinedMs, this.isStraggler] = [Number.POSITIVE_INFINITY, false];
    this.startAfresh(nowMs, timeoutMs, timeoutMs);
  }
}
