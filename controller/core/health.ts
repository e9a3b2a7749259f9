/** Which modules are out, and why. m is the size of a set, so an event that is repeated changes nothing. */
import type { HealthEvent } from './events.js';

/** A `silent` module may rejoin by itself. A `failed` one waits for an operator. */
export type Condition = 'healthy' | 'silent' | 'failed';

/** For each module, and apart for transient faults, so that no flood can push out an id that matters. */
const REMEMBERED_IDS = 256;

export class Health {
  transients = 0;

  readonly #out = new Map<string, Condition>();
  readonly #faultIds = new Map<string, Set<string>>();

  get outCount(): number {
    return this.#out.size;
  }

  conditionOf(module: string): Condition {
    return this.#out.get(module) ?? 'healthy';
  }

  /** Whether the event would change or teach anything. */
  isNews(event: HealthEvent): boolean {
    const condition = this.conditionOf(event.module);
    switch (event.type) {
      case 'silence':
        return condition === 'healthy';
      case 'rejoin':
        return condition === 'silent';
      case 'restore':
        return condition !== 'healthy';
      case 'fault':
        if (event.id !== undefined) return !this.#faultIds.get(`${event.kind}/${event.module}`)?.has(event.id);
        return event.kind !== 'permanent' || condition !== 'failed';
    }
  }

  /** Returns whether the event was news. */
  apply(event: HealthEvent): boolean {
    if (!this.isNews(event)) return false;
    if (event.type === 'silence') this.#out.set(event.module, 'silent');
    else if (event.type !== 'fault') this.#out.delete(event.module);
    else {
      if (event.id !== undefined) this.#remember(`${event.kind}/${event.module}`, event.id);
      if (event.kind === 'transient') this.transients++;
      else this.#out.set(event.module, 'failed');
    }
    return true;
  }

  #remember(key: string, id: string): void {
    const ids = this.#faultIds.get(key) ?? new Set();
    this.#faultIds.set(key, ids.add(id));
    if (ids.size > REMEMBERED_IDS) ids.delete(ids.values().next().value as string);
  }
}
