/**
 * Remaining mission time. It follows the monotonic clock, across restarts too if the host has not rebooted. Only the
 * time spent in a reboot is taken from the wall clock, and then only if that is ahead of the latest time ever seen.
 */

import type { JournalRecord, Run } from '../journal/records.js';
import type { Host } from '../process/host.js';

export class MissionClock {
  readonly #msPerUnit: number;
  #run: Run = { speed: 1 };
  #remaining = 0;
  #monotonicMs = 0;
  /** Never steps back, so a wall clock that was behind and is then put right does not look like time passing. */
  #latestWallMs = Number.NEGATIVE_INFINITY;

  constructor(msPerUnit: number) {
    this.#msPerUnit = msPerUnit;
  }

  get speed(): number {
    return this.#run.speed;
  }

  /** Sets the clock by a record, after which `remaining` was left. */
  follow({ event, monotonicMs, wallMs }: JournalRecord, remaining: number): void {
    const run = event.type === 'open' || event.type === 'resume' ? event : this.#run;
    const passedMs = run === this.#run || this.#isSameBoot(run.boot, monotonicMs) ? monotonicMs - this.#monotonicMs : 0;
    this.#latestWallMs = Math.max(wallMs, this.#latestWallMs + passedMs);
    [this.#run, this.#remaining, this.#monotonicMs] = [run, remaining, monotonicMs];
  }

  remainingAt(monotonicMs: number): number {
    return this.remainingAfter(monotonicMs - this.#monotonicMs);
  }

  remainingAfter(passedMs: number): number {
    return Math.max(0, this.#remaining - (passedMs * this.speed) / this.#msPerUnit);
  }

  /** The real time that some mission time takes. */
  durationMs(missionTime: number): number {
    return (missionTime * this.#msPerUnit) / this.speed;
  }

  /** The time since the last record, for a process that has just started. Negative if the wall clock is behind. */
  downtimeMs(host: Host, monotonicMs: number): number {
    return this.#isSameBoot(host.boot, monotonicMs)
      ? monotonicMs - this.#monotonicMs
      : host.wallMs() - this.#latestWallMs;
  }

  #isSameBoot(boot: string | undefined, monotonicMs: number): boolean {
    return boot !== undefined && boot === this.#run.boot && monotonicMs >= this.#monotonicMs;
  }
}
