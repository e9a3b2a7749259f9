/** Which modules are out, and why. A module is out while it has any cause, so an event that is repeated changes nothing. */

import { closeAlert, endsAlert, type OpenAlerts, openAlert } from './alerts.js';
import { FAULT_KINDS, type FaultEvent, type FaultKind, type HealthEvent, isFatal } from './events.js';

/** The gravest first. The last two end when the module is heard, and `alert` may end with its alerts. */
export const OUT_CAUSES = ['crash', 'fault', 'operator', 'adoption', 'alert', 'silence', 'added'] as const;
const PASSING_CAUSES: readonly OutCause[] = ['alert', 'silence', 'added'];
export type OutCause = (typeof OUT_CAUSES)[number];

export interface Health {
  /** No set is empty. */
  readonly causes: Map<string, Set<OutCause>>;
  /** How often each module has fallen silent. */
  readonly flaps: Map<string, number>;
  readonly alerts: OpenAlerts;
  /** By kind and module, the oldest first, each with a digest of its reason, or 0 if that is not known. */
  readonly faultIds: Map<string, Map<string, number>>;
  transients: number;
  /** Fatal faults. Only a service without end outlives one. */
  crashes: number;
}

/** For each module, and apart for transient faults, so that no flood can push out an id that matters. */
const REMEMBERED_IDS = 256;

export function startingHealth(
  { failed, silent }: { failed: readonly string[]; silent?: readonly string[] } = { failed: [] },
): Health {
  const health: Health = {
    causes: new Map(),
    flaps: new Map(),
    alerts: new Map(),
    faultIds: new Map(),
    transients: 0,
    crashes: 0,
  };
  for (const module of failed) health.causes.set(module, new Set(['adoption']));
  for (const module of silent ?? []) health.causes.set(module, new Set(['silence']));
  return health;
}

export function isOut(health: Health, module: string): boolean {
  return health.causes.has(module);
}

export function isOutFor(health: Health, module: string, cause: OutCause): boolean {
  return health.causes.get(module)?.has(cause) === true;
}

export function isOnlySilent(health: Health, module: string): boolean {
  return isUnheard(health, module) && health.causes.get(module)?.size === 1;
}

function isUnheard(health: Health, module: string): boolean {
  return isOutFor(health, module, 'silence') || isOutFor(health, module, 'added');
}

/** Whether nothing but an operator can end this cause. */
export function isLasting(cause: OutCause): boolean {
  return !PASSING_CAUSES.includes(cause);
}

export function awaitsOperator(health: Health, module: string): boolean {
  return [...(health.causes.get(module) ?? [])].some(isLasting);
}

export function gravestCause(health: Health, module: string): OutCause | undefined {
  return OUT_CAUSES.find((cause) => isOutFor(health, module, cause));
}

/** What a module is told of why it is out. Only a `silent` one comes back by itself. */
export function whyOut(health: Health, module: string): 'silent' | 'fault' | undefined {
  if (!isOut(health, module)) return undefined;
  return isOnlySilent(health, module) ? 'silent' : 'fault';
}

/** The ids of alerts that have ended are kept as a kind of their own. */
export function idsKeyOf({ kind, module }: { readonly kind?: FaultKind; readonly module: string }): string {
  return `${kind ?? 'resolved'}/${module}`;
}

/** Whether the id is that of an alert which is known to have ended. */
export function isResolved(health: Health, { module, id }: Pick<FaultEvent, 'module' | 'id'>): boolean {
  return id !== undefined && health.faultIds.get(idsKeyOf({ module }))?.has(id) === true;
}

/** FNV-1a, cut to a small integer that is never 0. */
export function digestOf({ reason = '' }: Pick<FaultEvent, 'module' | 'reason'>): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < reason.length; k++) hash = Math.imul(hash ^ reason.charCodeAt(k), 0x01000193);
  return (hash >>> 3) + 1;
}

/** Whether the fault's id is known, from a fault that gave another reason. */
export function hasOtherReason(health: Health, event: FaultEvent): boolean {
  const known = event.id === undefined ? undefined : health.faultIds.get(idsKeyOf(event))?.get(event.id);
  return Boolean(known) && known !== digestOf(event);
}

/** Whether the event would change or teach anything. */
export function isNews(health: Health, event: HealthEvent): boolean {
  const { module } = event;
  switch (event.type) {
    case 'silence':
      return !isOutFor(health, module, 'silence');
    case 'rejoin':
      return isUnheard(health, module);
    case 'restore':
      return isOut(health, module) || health.flaps.has(module);
    case 'resolve':
      return !isResolved(health, event) || endsAlert(health.alerts, module, event.alert);
    case 'fault':
      if (event.alert && isResolved(health, event)) return false;
      if (event.id !== undefined) return !health.faultIds.get(idsKeyOf(event))?.has(event.id);
      return event.kind === 'transient' || !isOutFor(health, module, isFatal(event) ? 'crash' : (event.by ?? 'fault'));
  }
}

/** Drops the oldest members until there are at most so many. */
export function forgetOldest<Key>(memory: Set<Key> | Map<Key, unknown>, most: number): void {
  for (const key of memory.keys()) {
    if (memory.size <= most) return;
    memory.delete(key);
  }
}

function addTo(causes: Health['causes'], module: string, cause: OutCause): void {
  causes.set(module, (causes.get(module) ?? new Set()).add(cause));
}

/** As the only cause, it stays until the judge has said whether the module is back or silent. */
function dropSpentAlert({ causes, alerts }: Health, module: string): void {
  if (!alerts.has(module) && causes.get(module)?.size !== 1) causes.get(module)?.delete('alert');
}

export function awaitModule({ causes }: Health, module: string): void {
  causes.set(module, new Set(['added']));
}

/** A board that comes under the same id later is another. */
export function forgetModule({ causes, flaps, alerts, faultIds }: Health, module: string): void {
  for (const known of [causes, flaps, alerts]) known.delete(module);
  for (const kind of [...FAULT_KINDS, undefined]) faultIds.delete(idsKeyOf({ kind, module }));
}

export function rememberId({ faultIds }: Health, key: string, id: string, digest: number): void {
  const ids = faultIds.get(key) ?? new Map();
  faultIds.set(key, ids.set(id, digest));
  forgetOldest(ids, REMEMBERED_IDS);
}

/** Returns whether the event calls for a decision: the module has gone out or come back, or the fault is fatal. */
export function learn(health: Health, event: HealthEvent): boolean {
  if (!isNews(health, event)) return false;
  const { causes, flaps, alerts } = health;
  const { module } = event;
  const wasOut = isOut(health, module);
  switch (event.type) {
    case 'silence':
      addTo(causes, module, 'silence');
      flaps.set(module, event.flaps ?? 1);
      dropSpentAlert(health, module);
      break;
    case 'rejoin':
      causes.get(module)?.delete('silence');
      causes.get(module)?.delete('added');
      if (causes.get(module)?.size === 0) causes.delete(module);
      break;
    case 'restore':
      causes.delete(module);
      alerts.delete(module);
      if (event.by === undefined) flaps.delete(module);
      break;
    case 'resolve':
      rememberId(health, idsKeyOf(event), event.id, digestOf(event));
      closeAlert(alerts, module, event.alert);
      dropSpentAlert(health, module);
      break;
    case 'fault':
      if (event.id !== undefined) rememberId(health, idsKeyOf(event), event.id, digestOf(event));
      if (event.kind === 'transient') health.transients++;
      else if (event.alert && !openAlert(alerts, module, event.alert)) addTo(causes, module, 'fault');
      else addTo(causes, module, event.by ?? 'fault');
      if (!isFatal(event)) break;
      addTo(causes, module, 'crash');
      health.crashes++;
  }
  return wasOut !== isOut(health, module) || isFatal(event);
}
