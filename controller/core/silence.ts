/**
 * For how long no other controller has shown life. As with modules, not hearing one proves nothing unless we could have
 * heard it: our own probes travel on the topic that it uses, and a gap between them starts the count afresh.
 */
export class Silence {
  readonly #longestGapMs: number;
  #sinceMs = Number.POSITIVE_INFINITY;
  #echoMs = Number.NEGATIVE_INFINITY;
  #heardUpToMs = Number.NEGATIVE_INFINITY;

  constructor(longestGapMs: number) {
    this.#longestGapMs = longestGapMs;
  }

  isListening(nowMs: number): boolean {
    return nowMs - this.#echoMs <= this.#longestGapMs;
  }

  /** A probe of our own has come back, so all that reached the broker before it has been heard. */
  echo(sentMs: number, nowMs: number): void {
    if (!this.isListening(nowMs)) this.#sinceMs = nowMs;
    [this.#echoMs, this.#heardUpToMs] = [nowMs, sentMs];
  }

  interrupt(nowMs: number): void {
    this.#sinceMs = nowMs;
  }

  /** When a probe must be sent to prove a silence of this length. */
  provableAtMs(lengthMs: number): number {
    return this.#sinceMs + lengthMs;
  }

  hasLasted(lengthMs: number, nowMs: number): boolean {
    return this.isListening(nowMs) && this.#heardUpToMs >= this.provableAtMs(lengthMs);
  }
}
