/**
 * A fault whose id is known changes nothing, as the protocol promises. But firmware that numbers its faults from boot
 * uses an id again for a new one. That shows in another reason, or in repeats that go on though the module was restored.
 */

import { awaitsOperator, type FaultEvent, type Health, hasOtherReason, isOut, recordOf } from '../mission/index.js';

/** A `notable` repeat is worth a line in the log, and a `suspicious` one an alarm. */
export type RepeatWeight = 'usual' | 'notable' | 'suspicious';

export class RepeatedFaults {
  readonly #timeoutMs: number;
  /** By module, the first repeat that came after it was put back. */
  readonly #first = new Map<string, { readonly id: string | undefined; readonly atMs: number }>();

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  /** For a fault that is no news. */
  weigh(health: Health, event: FaultEvent, nowMs: number): RepeatWeight {
    const { module, kind, id } = event;
    // An alert's text may hold a value that changes.
    const isOther = event.by !== 'alert' && hasOtherReason(health.faultIds, event);
    if (kind === 'transient') return isOther ? 'notable' : 'usual';
    if (awaitsOperator(health, module)) return 'usual';
    // An alert is notified for as long as it fires, whatever an operator does.
    if (event.by === 'alert') return isOut(health, module) || recordOf(health, module).refiring ? 'usual' : 'notable';
    if (isOther) return 'suspicious';
    const first = this.#first.get(module);
    if (first && first.id === id) return nowMs - first.atMs >= this.#timeoutMs ? 'suspicious' : 'usual';
    this.#first.set(module, { id, atMs: nowMs });
    return 'notable';
  }
}
