/**
 * The right to work, which the broker's acknowledgement of a heartbeat renews. It counts from when that heartbeat was
 * sent, which is before the controller can have heard it, so it runs out before the controller's timeout does.
 */
export class Lease {
  readonly durationMs: number;

  #untilMs: number;
  /** When the first acknowledgement came since it last ran out. */
  #heldSinceMs: number | undefined;
  #acknowledgedSentMs = Number.NEGATIVE_INFINITY;

  /** An earlier agent's work may be running, so the time counts from the start. */
  constructor(durationMs: number, nowMs: number) {
    this.durationMs = durationMs;
    this.#untilMs = nowMs + durationMs;
  }

  get untilMs(): number {
    return this.#untilMs;
  }

  /** A new connection has one lease's time to bring an acknowledgement. */
  connected(nowMs: number): void {
    if (this.#heldSinceMs === undefined) this.#untilMs = Math.min(this.#untilMs, nowMs + this.durationMs);
  }

  renew(sentMs: number, nowMs: number): void {
    this.#untilMs = sentMs + this.durationMs;
    this.#heldSinceMs ??= nowMs;
    this.#acknowledgedSentMs = sentMs;
  }

  /** Returns whether it has run out since the last call. */
  runsOut(nowMs: number): boolean {
    if (nowMs < this.#untilMs) return false;
    [this.#untilMs, this.#heldSinceMs] = [Number.POSITIVE_INFINITY, undefined];
    return true;
  }

  /**
   * A verdict on the silence before may be under way when the lease is regained. It takes at most half a timeout, and
   * comes before the acknowledgement of a heartbeat that is sent at this time or later.
   */
  settlesAtMs(heartbeatTimeoutMs = Number.POSITIVE_INFINITY): number {
    return (this.#heldSinceMs ?? Number.POSITIVE_INFINITY) + Math.min(this.durationMs, heartbeatTimeoutMs / 2);
  }

  isSettled(heartbeatTimeoutMs: number | undefined): boolean {
    return this.#acknowledgedSentMs >= this.settlesAtMs(heartbeatTimeoutMs);
  }
}
