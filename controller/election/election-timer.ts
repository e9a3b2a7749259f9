/**
 * The election timer: for how long no other controller has shown life. As with modules, silence proves nothing unless we
 * could have heard. Our own probes travel on the leader's topic, and a gap between them starts the count afresh.
 */
import { limitOnLink } from '../detector/index.js';

const INTERVALS_IN_A_GAP = 5;
const INTERVALS_TO_DEAFNESS = 10;

export class ElectionTimer {
  /** None of our probes has come back for a long time. */
  isProbeLost = false;
  roundTripMs: number | undefined;

  readonly #intervalMs: number;
  #sinceMs = Number.POSITIVE_INFINITY;
  #probedMs = Number.NEGATIVE_INFINITY;
  #unansweredSinceMs: number | undefined;
  #echoMs = Number.NEGATIVE_INFINITY;
  #heardUpToMs = Number.NEGATIVE_INFINITY;

  constructor(intervalMs: number) {
    this.#intervalMs = intervalMs;
  }

  isListening(nowMs: number): boolean {
    return nowMs - this.#echoMs <= INTERVALS_IN_A_GAP * this.#intervalMs;
  }

  hasLasted(lengthMs: number, nowMs: number): boolean {
    return this.isListening(nowMs) && this.#heardUpToMs >= this.#sinceMs + lengthMs;
  }

  /** Beside the regular probes, one goes at the moment when it would prove a silence of this length. */
  nextProbeMs(lengthMs: number): number {
    const provableMs = this.#sinceMs + lengthMs;
    return Math.min(
      this.#probedMs + this.#intervalMs,
      provableMs > this.#probedMs ? provableMs : Number.POSITIVE_INFINITY,
    );
  }

  probed(nowMs: number): void {
    // After a pause of our own, the answers are waiting unread.
    if (nowMs - this.#probedMs > INTERVALS_IN_A_GAP * this.#intervalMs) this.#unansweredSinceMs = undefined;
    this.#probedMs = nowMs;
    this.#unansweredSinceMs ??= nowMs;
    this.isProbeLost ||=
      nowMs - this.#unansweredSinceMs >= limitOnLink(INTERVALS_TO_DEAFNESS * this.#intervalMs, this.roundTripMs);
  }

  /** A probe of our own has come back, so all that reached the broker before it has been heard. */
  echo(sentMs: number, nowMs: number): void {
    if (!this.isListening(nowMs)) this.#sinceMs = nowMs;
    [this.#echoMs, this.#heardUpToMs, this.#unansweredSinceMs, this.isProbeLost] = [nowMs, sentMs, undefined, false];
  }

  interrupt(nowMs: number): void {
    this.#sinceMs = nowMs;
  }
}
