/**
 * An MQTT 3.1.1 broker cannot say how large a packet it takes. It just drops the connection, and the same message would
 * be sent again on the next one, for ever. So the limit is inferred, and doubted again after a while.
 */

/** No broker's limit is this low, so the loss of such a message has some other cause. Any short checkpoint is smaller. */
const ALWAYS_FITS_BYTES = 1400;
const DROPS_TO_CONVINCE = 3;
/**
 * A broker refuses a packet at once, whereas a node of a troubled cluster stalls and then resets its connections. A late
 * drop still counts a little, since on a slow link the packet takes long to arrive.
 */
const LATE_DROP = { afterMs: 1000, weight: 1 / 4 };
/** A message's size varies a little from one epoch to the next. */
const MARGIN = 0.9;
const DOUBT_AFTER_MS = { first: 60_000, longest: 3_600_000 };

export class PacketLimit {
  #drops = 0;
  #suspectBytes = Number.POSITIVE_INFINITY;
  #untilMs = Number.NEGATIVE_INFINITY;

  /** The largest payload that may be sent now. */
  bytesAt(nowMs: number): number {
    if (nowMs >= this.#untilMs) return Number.POSITIVE_INFINITY;
    return Math.max(ALWAYS_FITS_BYTES, MARGIN * this.#suspectBytes);
  }

  acknowledged(bytes: number): void {
    if (bytes > ALWAYS_FITS_BYTES && bytes >= MARGIN * this.#suspectBytes) this.#forget();
  }

  /** The connection has ended, with a message of `largestBytes` unacknowledged, and the oldest waiting for `waitedMs`. */
  dropped(largestBytes: number, nowMs: number, waitedMs = 0): void {
    // The connection ended for another reason, such as a restart with a higher limit.
    if (largestBytes <= ALWAYS_FITS_BYTES) {
      this.#forget();
      return;
    }
    this.#suspectBytes = largestBytes;
    this.#drops += waitedMs < LATE_DROP.afterMs ? 1 : LATE_DROP.weight;
    const beyond = this.#drops - DROPS_TO_CONVINCE;
    if (beyond >= 0) this.#untilMs = nowMs + Math.min(DOUBT_AFTER_MS.longest, DOUBT_AFTER_MS.first * 2 ** beyond);
  }

  #forget(): void {
    [this.#drops, this.#suspectBytes, this.#untilMs] = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  }
}
