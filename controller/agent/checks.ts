/** Runs the module's health probe, one after another. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../tables/io/input-error.js';
import type { Log } from '../log/index.js';

export interface Checks {
  check(signal: AbortSignal): unknown;
  readonly checkIntervalMs: number;
  readonly checkTimeoutMs: number;
  readonly checkFailures: number;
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

/** `onChange` is given the reason when the module comes to count as ill, and nothing when it is well. */
export async function keepChecking(
  checks: Checks,
  log: Log,
  signal: AbortSignal,
  onChange: (ailment: string | undefined) => void,
): Promise<void> {
  const { checkIntervalMs, checkFailures } = checks;
  for (let failures = 0; !signal.aborted; await sleep(checkIntervalMs, 0, { signal }).catch(() => {})) {
    try {
      await checkOnce(checks, signal);
      if (failures >= checkFailures) onChange(undefined);
      failures = 0;
    } catch (error) {
      if (signal.aborted || failures >= checkFailures) continue;
      log('check-failed', `Check ${++failures} of ${checkFailures} failed: ${messageOf(error)}`);
      if (failures >= checkFailures) onChange(messageOf(error));
    }
  }
}
