/** Which modules are out, and why. A module is out while it has any cause, so an event that is repeated changes nothing. */
import type { FaultEvent, HealthEvent, Inheritance } from './events.js';

/** `silence` ends when the module beats again. The others wait for an operator. */
export type OutCause = 'silence' | 'fault' | 'operator' | 'adoption';

export interface Health {
  /** No set is empty. */
  readonly causes: Map<string, Set<OutCause>>;
  /** How often each module has fallen silent. */
  readonly flaps: Map<string, number>;
  /** By kind and module, the oldest first. */
  readonly faultIds: Map<string, Set<string>>;
  transients: number;
}

/** For each module, and apart for transient faults, so that no flood can push out an id that matters. */
const REMEMBERED_IDS = 256;

export function startingHealth({ failed, silent }: Pick<Inheritance, 'failed' | 'silent'> = { failed: [] }): Health {
  const health: Health = { causes: new Map(), flaps: new Map(), faultIds: new Map(), transients: 0 };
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
  return isOutFor(health, module, 'silence') && health.causes.get(module)?.size === 1;
}

const idsKeyOf = ({ kind, module }: FaultEvent): string => `${kind}/${module}`;

/** Whether the event would change or teach anything. */
export function isNews(health: Health, event: HealthEvent): boolean {
  const { module } = event;
  switch (event.type) {
    case 'silence':
      return !isOutFor(health, module, 'silence');
    case 'rejoin':
      return isOutFor(health, module, 'silence');
    case 'restore':
      return isOut(health, module) || health.flaps.has(module);
    case 'fault':
      if (event.id !== undefined) return !health.faultIds.get(idsKeyOf(event))?.has(event.id);
      return event.kind !== 'permanent' || !isOutFor(health, module, event.by ?? 'fault');
  }
}

/** Drops the oldest members until there are at most so many. */
export function forgetOldest<Key>(memory: Set<Key> | Map<Key, unknown>, most: number): void {
  for (const key of memory.keys()) {
    if (memory.size <= most) return;
    memory.delete(key);
  }
}

function addTo<Member>(sets: Map<string, Set<Member>>, key: string, member: Member): Set<Member> {
  const set = sets.get(key) ?? new Set();
  sets.set(key, set.add(member));
  return set;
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
      if (causes.get(module)?.size === 0) causes.delete(module);
      break;
    case 'restore':
      causes.delete(module);
      flaps.delete(module);
      break;
    case 'fault':
      if (event.id !== undefined) forgetOldest(addTo(health.faultIds, idsKeyOf(event), event.id), REMEMBERED_IDS);
      if (event.kind === 'transient') health.transients++;
      else addTo(causes, module, event.by ?? 'fault');
  }
  return wasOut !== isOut(health, module) || isFatal(event);
}

export function isFatal(event: HealthEvent): boolean {
  return event.type === 'fault' && event.kind === 'fatal';
}
