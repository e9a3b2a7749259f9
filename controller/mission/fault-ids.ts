/** The ids of the faults that have been counted, so that a fault which is repeated counts once. */

import { forgetOldest } from '../../tables/io/bounded.js';
import { fnv1a } from '../../tables/io/hash.js';
import { FAULT_KINDS, type FaultEvent, type FaultKind } from './events.js';

/** By kind and module, the oldest first, each with a digest of its reason, or 0 if that is not known. */
export type FaultIds = Map<string, Map<string, number>>;

/** For each module, and apart for transient faults, so that no flood can push out an id that matters. */
const REMEMBERED_IDS = 256;

/** The ids of alerts that have ended are kept as a kind of their own. */
export function idsKeyOf({ kind, module }: { readonly kind?: FaultKind; readonly module: string }): string {
  return `${kind ?? 'resolved'}/${module}`;
}

/** A hash of the fault's reason, cut to a small integer that is never 0. */
export function digestOf({ reason = '' }: Pick<FaultEvent, 'module' | 'reason'>): number {
  return (fnv1a(reason) >>> 3) + 1;
}

export function rememberId(faultIds: FaultIds, key: string, id: string, digest: number): void {
  const ids = faultIds.get(key) ?? new Map();
  faultIds.set(key, ids.set(id, digest));
  forgetOldest(ids, REMEMBERED_IDS);
}

/** Whether the id is that of an alert which is known to have ended. */
export function isResolved(faultIds: FaultIds, { module, id }: Pick<FaultEvent, 'module' | 'id'>): boolean {
  return id !== undefined && faultIds.get(idsKeyOf({ module }))?.has(id) === true;
}

/** Whether the fault's id is known, from a fault that gave another reason. */
export function hasOtherReason(faultIds: FaultIds, event: FaultEvent): boolean {
  const known = event.id === undefined ? undefined : faultIds.get(idsKeyOf(event))?.get(event.id);
  return Boolean(known) && known !== digestOf(event);
}

export function forgetIds(faultIds: FaultIds, module: string): void {
  for (const kind of [...FAULT_KINDS, undefined]) faultIds.delete(idsKeyOf({ kind, module }));
}
