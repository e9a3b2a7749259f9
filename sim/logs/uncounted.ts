/** The events of a journal that say nothing of how often modules fail. A replay takes them, and an estimate does not. */
import type { JournalRecord } from '../../controller/journal/index.js';
import { endsMission, type Restoration } from '../../controller/mission/index.js';
import type { JournalEvent } from '../../controller/state/index.js';
import type { TimedEvent } from './log.js';

function mark(events: readonly TimedEvent[], why: TimedEvent['uncounted']): void {
  for (const timed of events) timed.uncounted ??= why;
}

export class Uncounted {
  #hasEnded = false;
  #isClockStopped = false;
  /** By module: its faults since it was last put back, and that restore if it was a retry which may yet fail. */
  readonly #faults = new Map<string, TimedEvent[]>();
  readonly #retries = new Map<string, TimedEvent>();

  /** For each record, before its events. Those come after its end, since time runs down first, and before its crash. */
  follow(record: JournalRecord, isSameTime: boolean): void {
    const decisions = 'snapshot' in record ? [record.snapshot.current] : (record.decisions ?? []);
    this.#isClockStopped = (this.#hasEnded && isSameTime) || decisions.some(({ cause }) => cause === 'end');
    this.#hasEnded ||= decisions.some((decision) => endsMission(decision) || decision.state === 'overtime');
  }

  /** `changes` are what the event means for health. */
  read(event: JournalEvent, changes: readonly TimedEvent[]): void {
    if (this.#isClockStopped) mark(changes, 'after the end');
    if (event.type === 'restore') this.#restored(event, changes[0]);
    else if (event.type === 'retry-forgiven') this.#retries.delete(event.module);
    else if (event.type === 'fault' && event.kind !== 'transient' && event.by === undefined)
      this.#failed(event.module, changes[0]);
  }

  #failed(module: string, fault: TimedEvent): void {
    const retry = this.#retries.get(module);
    // The module has not been mended, so this is still its first failure.
    if (retry && !this.#isClockStopped) mark([retry, fault], 'of failed retries');
    this.#retries.delete(module);
    this.#faults.set(module, [...(this.#faults.get(module) ?? []), fault]);
  }

  #restored({ module, by }: Restoration, restore: TimedEvent): void {
    const faults = this.#faults.get(module) ?? [];
    if (by === 'work' && !faults.some(({ uncounted }) => uncounted)) mark([...faults, restore], 'of failing work');
    this.#faults.delete(module);
    if (by === 'retry') this.#retries.set(module, restore);
    else this.#retries.delete(module);
  }
}
