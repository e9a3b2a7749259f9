/** Which modules are out, and why. A module is out while it has any cause, so an event that is repeated changes nothing. */
import { FAULT_KINDS, type FaultEvent, type HealthEvent, type Inheritance } from './events.js';

/** The gravest first. The last two end when the module beats. The others wait for an operator. */
export const OUT_CAUSES = ['crash', 'fault', 'operator', 'adoption', 'silence', 'added'] as const;
export type OutCause = (typeof OUT_CAUSES)[number];

export interface Health {
  /** No set is empty. */
  readonly causes: Map<string, Set<OutCause>>;
  /** How often each module has fallen silent. */
  readonly flaps: Map<string, number>;
  /** By kind and module, the oldest first, each with a digest of its reason, or 0 if that is not known. */
  readonly faultIds: Map<string, Map<string, number>>;
  transients: number;
  /** Fatal faults. Only a service without end outlives one. */
  crashes: number;
}

/** For each module, and apart for transient faults, so that no flood can push out an id that matters. */
const REMEMBERED_IDS = 256;

export function startingHealth({ failed, silent }: Pick<Inheritance, 'failed' | 'silent'> = { failed: [] }): Health {
  const health: Health = { causes: new Map(), flaps: new Map(), faultIds: new Map(), transients: 0, crashes: 0 };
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

export function gravestCause(health: Health, module: string): OutCause | undefined {
  return OUT_CAUSES.find((cause) => isOutFor(health, module, cause));
}

/** What a module is told of why it is out. Only a `silent` one comes back by itself. */
export function whyOut(health: Health, module: string): 'silent' | 'fault' | undefined {
  if (!isOut(health, module)) return undefined;
  return isOnlySilent(health, module) ? 'silent' : 'fault';
}

export const idsKeyOf = ({ kind, module }: Pick<FaultEvent, 'kind' | 'module'>): string => `${kind}/${module}`;

/** FNV-1a, cut to a small integer that is never 0. */
export function digestOf({ reason = '' }: FaultEvent): number {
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
    case 'fault':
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

export function awaitModule({ causes }: Health, module: string): void {
  causes.set(module, new Set(['added']));
}

/** A board that comes under the same id later is another. */
export function forgetModule({ causes, flaps, faultIds }: Health, module: string): void {
  causes.delete(module);
  flaps.delete(module);
  for (const kind of FAULT_KINDS) faultIds.delete(idsKeyOf({ kind, module }));
}

export function rememberId({ faultIds }: Health, key: string, id: string, digest: number): void {
  const ids = faultIds.get(key) ?? new Map();
  faultIds.set(key, ids.set(id, digest));
  forgetOldest(ids, REMEMBERED_IDS);
}

/** Returns whether the event calls for a decision: the module has gone out or come back, or the fault is fatal. */
export function learn(health: Health, event: HealthEvent): boolean {
  if (!isNews(health, event)) return false;
  const { causes, flaps } = health;
  const { module } = event;
  const wasOut = isOut(health, module);
  switch (event.type) {
    case 'silence':
      addTo(causes, module, 'silence');
      flaps.set(module, event.flaps ?? 1);
      break;
    case 'rejoin':
      causes.get(module)?.delete('silence');
      causes.get(module)?.delete('added');
      if (causes.get(module)?.size === 0) causes.delete(module);
      break;
    case 'restore':
      causes.delete(module);
      flaps.delete(module);
      break;
    case 'fault':
      if (event.id !== undefined) rememberId(health, idsKeyOf(event), event.id, digestOf(event));
      if (event.kind === 'transient') health.transients++;
      else addTo(causes, module, event.by ?? 'fault');
      if (!isFatal(event)) break;
      addTo(causes, module, 'crash');
      health.crashes++;
  }
  return wasOut !== isOut(health, module) || isFatal(event);
}

export function isFatal(event: HealthEvent): boolean {
  return event.type === 'fault' && event.kind === 'fatal';
}
