/** Probes for a capture that does not hold the controller's own. */
import { probeIntervalMs } from '../../../controller/detector/index.js';
import type { Watcher } from './watcher.js';

const FEWEST_FOR_AN_OUTAGE = 3;

export class StandIns {
  /** Times with no message at all, which are taken for outages of the broker. */
  gaps = 0;

  readonly #hasAvailability: boolean;
  #nextMs: number;

  constructor(firstMs: number, hasAvailability: boolean) {
    this.#nextMs = firstMs;
    this.#hasAvailability = hasAvailability;
  }

  /** Makes those that fall between two messages. */
  pass(watcher: Watcher, fromMs: number, toMs: number): void {
    if (toMs < this.#nextMs) return;
    const { heartbeatTimeoutMs, holdMs } = watcher.verdicts.settings;
    const isLong = toMs - fromMs >= heartbeatTimeoutMs;
    if (isLong && (this.#hasAvailability ? watcher.beatingCount : watcher.healthyCount) >= FEWEST_FOR_AN_OUTAGE) {
      this.gaps++;
      this.#probeUntil(watcher, fromMs);
    } else if (isLong && this.#hasAvailability) {
      // Availability topics may stay as they are for months.
      do this.#probeUntil(watcher, Math.min(toMs, this.#nextMs + heartbeatTimeoutMs));
      while (this.#nextMs <= toMs && !watcher.isAtRest(this.#nextMs));
      if (this.#nextMs <= toMs) watcher.weigh({ type: 'probe', isUnbroken: true }, toMs);
    } else this.#probeUntil(watcher, Math.min(toMs, fromMs + 2 * holdMs));
    this.#nextMs = Math.max(this.#nextMs, toMs);
  }

  /** A will may be the capture's last message, and its verdict takes a moment. Returns when the capture then ends. */
  finish(watcher: Watcher, lastMs: number): number {
    const limitMs = lastMs + watcher.verdicts.settings.heartbeatTimeoutMs / 2;
    let endMs = lastMs;
    while (watcher.hasWillPending && this.#nextMs <= limitMs) {
      endMs = Math.max(endMs, this.#nextMs);
      this.#probeUntil(watcher, this.#nextMs);
    }
    return endMs;
  }

  #probeUntil(watcher: Watcher, untilMs: number): void {
    const intervalMs = probeIntervalMs(watcher.verdicts.settings);
    for (; this.#nextMs <= untilMs; this.#nextMs += intervalMs) watcher.weigh({ type: 'probe' }, this.#nextMs);
  }
}
