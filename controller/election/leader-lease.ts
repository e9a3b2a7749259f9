/** The leader's lease: for how long an active controller may count on not having been replaced. */

/** The last probe may have left a fifth of the takeover time before the last step did. */
const LEASE_SHARE = 0.75;
const MOST_DOUBLINGS = 6;

export class LeaderLease {
  readonly #takeoverAfterMs: number | undefined;
  #renewedMs = Number.NEGATIVE_INFINITY;
  /** Terms in a row that have ended before they were properly under way. */
  #setbacks = 0;

  /** Without a takeover time, a term lasts as long as its connection. */
  constructor(takeoverAfterMs: number | undefined) {
    this.#takeoverAfterMs = takeoverAfterMs;
  }

  /**
   * A disk or a link too slow for the takeover time would have controllers evict each other for ever. So one that keeps
   * losing its terms asks the others to wait longer.
   */
  get askedPatienceMs(): number | undefined {
    if (this.#takeoverAfterMs === undefined || this.#setbacks < 2) return undefined;
    return this.#takeoverAfterMs * 2 ** Math.min(MOST_DOUBLINGS, this.#setbacks - 1);
  }

  begin(sinceMs: number): void {
    this.#renewedMs = sinceMs;
  }

  /** False after a pause in which a standby may have taken over. Nothing may then be published or acknowledged. */
  holds(nowMs: number): boolean {
    const patienceMs = this.askedPatienceMs ?? this.#takeoverAfterMs ?? Number.POSITIVE_INFINITY;
    return nowMs - this.#renewedMs < LEASE_SHARE * patienceMs;
  }

  /** Called before each step. Returns whether the step may be taken. */
  renew(nowMs: number): boolean {
    if (!this.holds(nowMs)) return false;
    this.#renewedMs = nowMs;
    return true;
  }

  /** The leader's probes come back, and its last sync took so long. */
  thrive(syncMs: number): void {
    if (syncMs < (this.#takeoverAfterMs ?? 0) / 2) this.#setbacks = 0;
  }

  end(): void {
    this.#renewedMs = Number.NEGATIVE_INFINITY;
    this.#setbacks++;
  }
}
