/** Runs the module's health probe, one after another. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../tables/io/input-error.js';
import type { Log } from '../log/index.js';

export interface Checks {
  check(signal: AbortSignal): unknown;
  readonly checkIntervalMs: number;
  readonly checkTimeoutMs: number;
  readonly checkFailures: number;
  readonly checkGraceMs: number;
}

/** Ends at the timeout or the signal, whether or not the probe takes notice. */
async function checkOnce({ check, checkTimeoutMs }: Checks, stopping: AbortSignal): Promise<void> {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new Error(`it did not finish within ${checkTimeoutMs / 1000} s`));
  const aborted = new Promise((_, reject) => {
    controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
  });
  const timer = setTimeout(abort, checkTimeoutMs);
  stopping.addEventListener('abort', abort);
  try {
    const probe = async (): Promise<unknown> => check(controller.signal);
    if ((await Promise.race([aborted, probe()])) === false) throw new Error('the health check failed');
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener('abort', abort);
  }
}

export class HealthChecks {
  readonly #checks: Checks;
  readonly #log: Log;
  #failures = 0;
  #changes = 0;
  /** A check that began before this time has overlapped a change of role. */
  #changingUntilMs = Number.NEGATIVE_INFINITY;
  #hasIgnored = false;

  constructor(checks: Checks, log: Log) {
    this.#checks = checks;
    this.#log = log;
  }

  /** `onIll` is given the reason when enough checks in a row have failed. `onChecked` is told of each that counts. */
  async run(
    signal: AbortSignal,
    onIll: (reason: string) => void,
    onChecked: (isFailing: boolean) => void,
  ): Promise<void> {
    for (; !signal.aborted; await sleep(this.#checks.checkIntervalMs, 0, { signal }).catch(() => {})) {
      const startedMs = performance.now();
      const problem = await checkOnce(this.#checks, signal).then(() => undefined, messageOf);
      if (signal.aborted) return;
      if (startedMs < this.#changingUntilMs) {
        this.#ignore(problem);
        continue;
      }
      onChecked(problem !== undefined);
      if (problem === undefined) this.#failures = 0;
      else if (this.#isLastFailure(problem)) onIll(problem);
    }
  }

  /**
   * Work that is starting or stopping may fail its check. Call the result when the change has ended. The count of
   * failures is kept, so that a hook which keeps failing does not hide a fault between its attempts.
   */
  beginChange(): () => void {
    const change = ++this.#changes;
    [this.#changingUntilMs, this.#hasIgnored] = [performance.now() + this.#checks.checkGraceMs, false];
    return () => {
      if (change === this.#changes) this.#changingUntilMs = Math.min(this.#changingUntilMs, performance.now());
    };
  }

  /** The module is in. If it was ill it may have been mended, so only new failures make a new fault. */
  retryIfIll(): void {
    if (this.#failures >= this.#checks.checkFailures) this.#failures = 0;
  }

  #ignore(problem: string | undefined): void {
    if (problem === undefined || this.#hasIgnored) return;
    this.#hasIgnored = true;
    this.#log('check-ignored', `Checks do not count while the role changes. One has failed: ${problem}`);
  }

  #isLastFailure(problem: string): boolean {
    const { checkFailures } = this.#checks;
    if (this.#failures >= checkFailures) return false;
    this.#log('check-failed', `Check ${++this.#failures} of ${checkFailures} failed: ${problem}`);
    return this.#failures >= checkFailures;
  }
}
