/** The reasons for which a module is out. Each stays with its own cause, and goes when that does. */
import { type FaultEvent, type HealthEvent, isFatal, type ModuleRecord, type Reason } from '../mission/index.js';

/** The journal has the earlier ones. */
const MOST_FOR_A_CAUSE = 3;

/** The module must be out for the fault. */
export function reasonIn(fault: FaultEvent, { out, alerts }: ModuleRecord): Reason | undefined {
  const { reason: text, by, alert } = fault;
  if (!text || fault.kind === 'transient') return undefined;
  if (isFatal(fault) && out?.includes('crash')) return { why: 'crash', text };
  if (by !== 'alert') return { why: by ?? 'fault', text };
  // An alert for which the list had no room counts as a fault.
  const fingerprint = alerts?.find(([listed]) => listed === alert?.fingerprint)?.[0];
  return fingerprint === undefined ? { why: 'fault', text } : { why: 'alert', text, fingerprint };
}

function isSame(a: Reason, b: Reason): boolean {
  return a.why === b.why && (a.fingerprint === undefined ? a.text === b.text : a.fingerprint === b.fingerprint);
}

export function hasReason({ reasons = [] }: ModuleRecord, reason: Reason): boolean {
  return reasons.some((other) => isSame(other, reason));
}

export function addReason(record: ModuleRecord, reason: Reason): void {
  const others = record.reasons?.filter((other) => !isSame(other, reason)) ?? [];
  const alike = others.filter(({ why }) => why === reason.why);
  // Each alert that is firing keeps its reason, since the others may end first.
  const isFull = reason.why !== 'alert' && alike.length >= MOST_FOR_A_CAUSE;
  record.reasons = [...others.filter((other) => !isFull || other !== alike[0]), reason];
}

function stands({ why, fingerprint }: Reason, { out, alerts }: ModuleRecord): boolean {
  if (!out?.includes(why)) return false;
  return fingerprint === undefined || alerts?.some(([listed]) => listed === fingerprint) === true;
}

/** The record must have learnt the event. */
export function noteReason(record: ModuleRecord, event: HealthEvent): void {
  const standing = record.reasons?.filter((reason) => stands(reason, record));
  record.reasons = standing?.length ? standing : undefined;
  const reason = event.type === 'fault' ? reasonIn(event, record) : undefined;
  if (reason) addReason(record, reason);
  else if (event.type === 'silence' && event.reason) addReason(record, { why: 'silence', text: event.reason });
}
