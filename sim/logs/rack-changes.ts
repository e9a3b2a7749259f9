/** A journal's tables may add and remove modules. A reader with one set of ids sees those as out while they are away. */
import { awaitedBy } from '../../controller/mission/index.js';
import { isMissionEvent, type JournalEvent } from '../../controller/state/index.js';
import type { TimedEvent } from './log.js';

type Change = Pick<TimedEvent, 'event' | 'isRackChange'>;

export class RackChanges {
  /** Not in the first table. */
  readonly latecomers = new Set<string>();
  /** Added or removed at any time. */
  readonly changed = new Set<string>();

  readonly #awaited = new Set<string>();

  /** For those of the first table that have yet to be heard in it. */
  expect(modules: readonly string[]): void {
    for (const module of modules) this.#awaited.add(module);
  }

  /** What one event of the journal means for health. */
  read(event: JournalEvent): Change[] {
    if (event.type === 'rejoin' || event.type === 'restore')
      return [{ event, isRackChange: this.#awaited.delete(event.module) }];
    if (event.type !== 'table') return isMissionEvent(event) ? [{ event }] : [];
    const { added = [], removed = [], heard = [] } = event;
    for (const module of added) if (!this.changed.has(module)) this.latecomers.add(module);
    for (const module of [...added, ...removed]) this.changed.add(module);
    for (const module of removed) this.#awaited.delete(module);
    this.expect(awaitedBy(event));
    return [
      ...removed.map((module): Change => ({ event: { type: 'silence', module }, isRackChange: true })),
      ...heard.map((module): Change => ({ event: { type: 'rejoin', module }, isRackChange: true })),
    ];
  }
}
