/**
 * A clock that runs only while the controller is listening. Every timeout starts afresh after a gap in the controller's
 * hearing, so frequent gaps would hide a dead module for ever. This clock adds up the stretches between them, across
 * restarts too. Its sum is an alarm and no verdict: a module may have beaten in each gap, and then it is healthy, holds
 * its lease, and has not stood down.
 */
import { type LivenessSettings, probeIntervalMs } from './settings.js';

/** The end of each stretch goes uncounted, so this is reached within three. */
const TIMEOUTS_FOR_AN_ALARM = 2;

export class ListeningClock {
  readonly #intervalMs: number;
  readonly #limitMs: number;
  /** By module: since when it has not been heard, if it has not been in this stretch. */
  readonly #unheardSinceMs = new Map<string, number>();
  #listenedMs = 0;
  #stretchSinceMs = 0;
  #lastProbeMs: number | undefined;

  /** `carriedMs` says how long earlier processes had listened in vain. */
  constructor(settings: LivenessSettings, carriedMs = new Map<string, number>()) {
    this.#intervalMs = probeIntervalMs(settings);
    this.#limitMs = TIMEOUTS_FOR_AN_ALARM * settings.heartbeatTimeoutMs;
    for (const [module, ms] of carriedMs) this.#unheardSinceMs.set(module, -ms);
  }

  /** The modules that have gone unheard for too long, over several stretches. */
  get overdue(): string[] {
    const beforeMs = Math.min(this.#stretchSinceMs - 1, this.#listenedMs - this.#limitMs);
    return [...this.#unheardSinceMs].flatMap(([module, sinceMs]) => (sinceMs <= beforeMs ? module : []));
  }

  /** A clock that runs only while the controller is listening. */
  clockAt(nowMs: number): number {
    return this.#listenedMs + Math.min(this.#intervalMs, nowMs - (this.#lastProbeMs ?? nowMs));
  }

  /** At most what makes an alarm. */
  unheardMs(module: string): number {
    return Math.min(this.#limitMs, this.#listenedMs - (this.#unheardSinceMs.get(module) ?? this.#listenedMs));
  }

  /** A probe has come back after a gap. `modules` are those that are in. */
  beginStretch(modules: readonly string[], nowMs: number): void {
    const unheard = this.#unheardSinceMs;
    this.#stretchSinceMs = this.#listenedMs;
    for (const module of modules) if (!unheard.has(module)) unheard.set(module, this.#listenedMs);
    // A stretch goes on for half an interval after its last probe, on average. So even the shortest adds something.
    this.#listenedMs += this.#intervalMs / 2;
    this.#lastProbeMs = nowMs;
  }

  extendStretch(nowMs: number): void {
    this.#listenedMs += nowMs - (this.#lastProbeMs ?? nowMs);
    this.#lastProbeMs = nowMs;
  }

  /** The module has been heard, or has gone out. */
  forget(module: string): void {
    this.#unheardSinceMs.delete(module);
  }
}
