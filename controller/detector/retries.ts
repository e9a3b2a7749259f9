/**
 * `--retry-after`: with nobody to send `restore`, a module that is out for a reported fault gets another try. One that
 * is really broken fails again, and so costs less and less. Times are on the mission clock's `latestWallMs`, so a wait
 * goes on through a restart and a takeover.
 */
import { type Health, isOutForReports, type ModuleRecord, modulesWhere } from '../mission/index.js';
import type { RetryNote } from '../state/index.js';

const MOST_DOUBLINGS = 6;
/** A module that stays in for this many of its last wait has its tries forgotten. */
const WAITS_TO_FORGIVE = 10;

export function waitMsAfter(tries: number, afterMs: number): number {
  return afterMs * 2 ** Math.min(MOST_DOUBLINGS, tries);
}

/** From when the module is tried again, if it waits for that. */
export function retryMsOf(record: ModuleRecord, afterMs: number): number | undefined {
  const { retry } = record;
  return retry?.isWaiting && isOutForReports(record) ? retry.sinceMs + waitMsAfter(retry.tries, afterMs) : undefined;
}

function hasProvedSound({ out, retry, rejoinedMs = 0 }: ModuleRecord, afterMs: number, wallMs: number): boolean {
  if (out !== undefined || retry === undefined) return false;
  return wallMs - Math.max(retry.sinceMs, rejoinedMs) > WAITS_TO_FORGIVE * waitMsAfter(retry.tries - 1, afterMs);
}

/** The waits that begin now, and the tries that are forgotten. */
export function retryNotesOf(health: Health, afterMs: number, wallMs: number): RetryNote[] {
  const notes: RetryNote[] = [];
  health.modules.forEach((record, module) => {
    if (record.out && !record.retry?.isWaiting && isOutForReports(record)) notes.push({ type: 'retry-wait', module });
    else if (hasProvedSound(record, afterMs, wallMs)) notes.push({ type: 'retry-forgiven', module });
  });
  return notes;
}

/** The modules whose wait is over. */
export function dueRetries(health: Health, afterMs: number, wallMs: number): string[] {
  return modulesWhere(health, (record) => wallMs >= (retryMsOf(record, afterMs) ?? Number.POSITIVE_INFINITY));
}
