/** Times the opening of a connection. Each stage has its own limit, so that a slow one does not use up the next one's. */
import type { RoundTrip } from './round-trip.js';

/** A resolver waits 5 s for each of three servers, twice. */
const LOOKUP_TIMEOUT_MS = 35_000;

export class OpeningTimer {
  readonly #roundTrip: RoundTrip;
  readonly #leastMs: number;
  readonly #onExpiry: (problem: string) => void;
  #timer: NodeJS.Timeout | undefined;
  #stageSinceMs = performance.now();

  /** `leastMs` is a floor under the limit that the link gives. */
  constructor(roundTrip: RoundTrip, needsLookup: boolean, leastMs: number, onExpiry: (problem: string) => void) {
    this.#roundTrip = roundTrip;
    this.#leastMs = leastMs;
    this.#onExpiry = onExpiry;
    if (needsLookup) this.#timer = setTimeout(onExpiry, LOOKUP_TIMEOUT_MS, 'the name server does not answer');
    else this.#wait();
  }

  follow(socket: NodeJS.EventEmitter): void {
    for (const stage of ['lookup', 'connect', 'secureConnect']) {
      socket.once(stage, () => {
        this.#stageSinceMs = performance.now();
        if (this.#timer) this.#wait();
      });
    }
  }

  /** The broker has taken the connection or refused it, and the last stage was a round trip. */
  answered(): void {
    if (this.#timer) this.#roundTrip.measured(performance.now() - this.#stageSinceMs);
    this.stop();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  get #leftMs(): number {
    return this.#stageSinceMs + Math.max(this.#leastMs, this.#roundTrip.openingLimitMs) - performance.now();
  }

  /** Another connection may measure the link meanwhile, so the limit is read again when it runs out. */
  #wait(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => (this.#leftMs > 0 ? this.#wait() : this.#expire()), Math.min(this.#leftMs, 60_000));
  }

  #expire(): void {
    this.#roundTrip.unanswered();
    this.#onExpiry('the broker does not answer');
  }
}
