/** What a journal's events note in a module's record, beside the causes for which it is out. */
import {
  type Health,
  type HealthEvent,
  isOnlySilent,
  isOut,
  type Restoration,
  writableRecordOf,
} from '../mission/index.js';
import { clockAt } from './clock.js';
import type { JournalEvent, Now, RetryNote } from './entry.js';
import type { MissionState } from './mission-state.js';
import { addReason, noteReason } from './reasons.js';

/** Since when the module is out, and why. `health` must have learnt the event. */
export function noteOutage(health: Health, event: HealthEvent, wasOut: boolean, wallMs: number): void {
  if (!isOut(health, event.module)) return;
  const record = writableRecordOf(health, event.module);
  if (!wasOut) record.sinceMs = wallMs;
  noteReason(record, event);
}

/** The notes that change no decision. An operator's restore ends an uncounted fault, and the need for both signs of life. */
export function noteFlags(health: Health, event: Extract<JournalEvent, { module: string }>): void {
  const record = writableRecordOf(health, event.module);
  if (event.type === 'doubt') record.doubt = event.kind;
  else if (event.type === 'deaths') record.deaths = event.deaths;
  else if (event.type === 'refiring') record.refiring = event.alerts;
  else if (event.type === 'strike') record.strike = event.strike;
  else if (event.type === 'reason') addReason(record, event.reason);
  else if (event.type === 'both-signs') record.needsBoth = true;
  else if (event.type === 'restore' && event.by === undefined)
    record.doubt = record.needsBoth = record.strike = undefined;
  else if (event.type === 'fault' && event.kind !== 'transient' && event.by !== 'alert') record.doubt = undefined;
}

/** An operator's restore forgives the tries. A module whose work was to blame has not been tried. */
export function noteRetry({ health, clock }: MissionState, event: RetryNote | Restoration, now: Now): void {
  const record = writableRecordOf(health, event.module);
  const sinceMs = clockAt(clock, now).latestWallMs;
  const before = record.retry?.tries ?? 0;
  if (event.type !== 'restore')
    record.retry = event.type === 'retry-wait' ? { tries: before, isWaiting: true, sinceMs } : undefined;
  else if (event.by !== 'alert') {
    const tries = event.by === undefined ? 0 : before + Number(event.by === 'retry');
    record.retry = tries > 0 ? { tries, isWaiting: false, sinceMs } : undefined;
  }
}

export function notePutBack({ health, term }: MissionState, module: string, count = term?.count): void {
  const record = writableRecordOf(health, module);
  if (count !== undefined) record.putBackIn = Math.max(count, record.putBackIn ?? 0);
}

/**
 * After a split, a node of a cluster may give a successor the last configuration and an older checkpoint. So where
 * checkpoints are left, the configuration has a letter for each failed module, which says whether it may rejoin.
 */
export function noteWhys(mission: MissionState): void {
  const { term, current, health, decided } = mission;
  const whys = term && current.failed.map((module) => (isOnlySilent(health, module) ? 's' : 'f')).join('');
  if (whys?.includes('s')) mission.decided = { ...decided, whys };
}

/** The failure detector forgives the flaps of a module that has been in for long enough. */
export function noteRejoin(health: Health, event: JournalEvent, wallMs: number): void {
  const record = 'module' in event ? health.modules.get(event.module) : undefined;
  if (record === undefined) return;
  if (event.type === 'rejoin' && record.flaps !== undefined) record.rejoinedMs = wallMs;
  else if (event.type === 'silence' || (event.type === 'restore' && !event.by)) record.rejoinedMs = undefined;
}
