/** The events of a journal that say nothing of how often modules fail. A replay takes them, and an estimate does not. */
import type { JournalRecord } from '../../controller/journal/index.js';
import { endsMission } from '../../controller/mission/index.js';
import type { JournalEvent } from '../../controller/state/index.js';
import type { TimedEvent } from './log.js';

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
    const mark = (events: readonly TimedEvent[], why: TimedEvent['uncounted']): void => {
      for (const timed of events) timed.uncounted ??= why;
    };
    if (this.#isClockStopped) mark(changes, 'after the end');
    if (!('module' in event)) return;
    const { module } = event;
    const [faults = [], retry] = [this.#faults.get(module), this.#retries.get(module)];
    if (event.type === 'fault' && event.kind !== 'transient' && event.by === undefined) {
      // The module has not been mended, so this is still its first failure.
      if (retry && !this.#isClockStopped) mark([retry, ...changes], 'of failed retries');
      this.#faults.set(module, [...faults, ...changes]);
    } else if (event.type === 'restore') {
      if (event.by === 'work' && !faults.some(({ uncounted }) => uncounted))
        mark([...faults, ...changes], 'of failing work');
      this.#faults.delete(module);
    } else if (event.type !== 'retry-forgiven') return;
    if (event.type === 'restore' && event.by === 'retry') this.#retries.set(module, changes[0]);
    else this.#retries.delete(module);
  }
}
