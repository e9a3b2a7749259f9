/** When to send a probe, and what the way in which probes come back says about the controller's own hearing. */
import { type LivenessSettings, probeIntervalMs } from './settings.js';

/** So many timeouts with no late probe are enough for the failure detector to have found any dead module. */
const TIMEOUTS_TO_CATCH_UP = 2;

export class Probes {
  /** The controller is connected, and no probe has come back for a timeout. */
  isLost = false;
  /** Probes have kept coming back late, or with gaps, for a timeout. */
  isBehind = false;

  readonly #timeoutMs: number;
  readonly #longestIntervalMs: number;
  #intervalMs: number;
  #nextMs = Number.POSITIVE_INFINITY;
  #unansweredSinceMs: number | undefined;
  #returnedMs: number | undefined;
  #lateness: { readonly firstMs: number; readonly lastMs: number } | undefined;

  constructor(settings: LivenessSettings) {
    this.#timeoutMs = settings.heartbeatTimeoutMs;
    this.#intervalMs = this.#longestIntervalMs = probeIntervalMs(settings);
  }

  get nextMs(): number {
    return this.#nextMs;
  }

  /** What the broker has kept for the controller comes before its first probe does. */
  get isAwaitingFirst(): boolean {
    return this.#returnedMs === undefined;
  }

  /** For a listener that needs probes more often than the failure detector does. */
  pace(intervalMs: number): void {
    this.#intervalMs = Math.min(this.#longestIntervalMs, Math.max(1, intervalMs));
  }

  start(nowMs: number): void {
    this.#nextMs = nowMs;
  }

  hasten(nowMs: number): void {
    if (Number.isFinite(this.#nextMs)) this.#nextMs = Math.min(this.#nextMs, nowMs);
  }

  stop(): void {
    this.#nextMs = Number.POSITIVE_INFINITY;
    this.#unansweredSinceMs = this.#returnedMs = this.#lateness = undefined;
    this.isLost = this.isBehind = false;
  }

  sent(nowMs: number): void {
    // After a pause of our own, the answers are waiting unread.
    if (nowMs - this.#nextMs > this.#timeoutMs / 2) this.#unansweredSinceMs = undefined;
    this.#nextMs = nowMs + this.#intervalMs;
    this.#unansweredSinceMs ??= nowMs;
    this.isLost ||= nowMs - this.#unansweredSinceMs >= this.#timeoutMs;
  }

  returned(sentMs: number, nowMs: number): void {
    const isLate = nowMs - Math.min(sentMs, this.#returnedMs ?? nowMs) > this.#timeoutMs / 2;
    if (isLate) this.#lateness = { firstMs: this.#lateness?.firstMs ?? nowMs, lastMs: nowMs };
    else if (nowMs - (this.#lateness?.lastMs ?? 0) >= TIMEOUTS_TO_CATCH_UP * this.#timeoutMs)
      this.#lateness = undefined;
    this.isBehind = this.#lateness !== undefined && this.#lateness.lastMs - this.#lateness.firstMs >= this.#timeoutMs;
    this.isLost = false;
    this.#returnedMs = nowMs;
    this.#unansweredSinceMs = undefined;
  }
}
