/** When the next turn is taken: as soon as all that is waiting has been read, or at a time. */
import type { Host } from '../process/host.js';

const LAST_MOMENT_MS = 2;
const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(4));
/** Far below the longest wait that a timer can hold. */
const LONGEST_WAIT_MS = 3_600_000;

export class Scheduler {
  readonly #host: Host;
  readonly #turn: () => void;
  #immediate: NodeJS.Immediate | undefined;
  #timer: NodeJS.Timeout | undefined;
  #armedForMs: number | undefined;

  constructor(host: Host, turn: () => void) {
    this.#host = host;
    this.#turn = turn;
  }

  /** After the sockets have been read, so that whatever came together is one batch. */
  soon(): void {
    this.#immediate ??= setImmediate(() => {
      this.#immediate = undefined;
      this.#turn();
    });
  }

  /** Timers count whole milliseconds and tend to be late, so the last moment before an exact time is slept through. */
  at(wakeMs: number, isExact: boolean): void {
    if (wakeMs === this.#armedForMs) return;
    clearTimeout(this.#timer);
    this.#armedForMs = undefined;
    const waitMs = wakeMs - this.#host.monotonicMs();
    if (waitMs <= 0) {
      this.soon();
      return;
    }
    const earlyMs = isExact ? LAST_MOMENT_MS : 0;
    const wake = (): void => {
      this.#armedForMs = undefined;
      const leftMs = wakeMs - this.#host.monotonicMs();
      if (leftMs <= earlyMs) Atomics.wait(NEVER_SIGNALLED, 0, 0, leftMs);
      this.#turn();
    };
    this.#armedForMs = wakeMs;
    this.#timer = setTimeout(wake, Math.min(LONGEST_WAIT_MS, Math.max(1, Math.ceil(waitMs - earlyMs))));
  }

  cancel(): void {
    clearTimeout(this.#timer);
    clearImmediate(this.#immediate);
  }
}
