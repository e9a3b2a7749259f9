/**
 * A crashed mission as it would have gone had its fatal faults been covered. Strategies are scored on this, since each
 * has its own chance of covering them, and the reward until the crash would say nothing of what it earns if it does.
 */
import { forEachRecordOf, type Played, playRecord } from '../../controller/journal/index.js';
import { Batch, isOver } from '../../controller/mission/index.js';
import type { JournalEvent, TableOf } from '../../controller/state/index.js';
import type { Table } from '../../tables/table/table.js';
import type { JournalLog } from '../logs/log.js';
import { type DatedEvent, type History, runScenario, type Scenario } from './history.js';

function covered<Event extends JournalEvent>(event: Event): Event {
  return event.type === 'fault' && event.kind === 'fatal' ? { ...event, kind: 'permanent' } : event;
}

/** The log's later events count too. But a controller's clock stops at a crash, so what it recorded after that has no time. */
export function scenarioWithoutCrash(table: Table, scenario: Scenario, isRecorded: boolean, history: History): History {
  function* events(): Generator<DatedEvent> {
    let crash: DatedEvent | undefined;
    for (const dated of scenario.events) {
      const isWithIt = dated.batch !== undefined && dated.batch === crash?.batch;
      if (isRecorded && dated.remaining === crash?.remaining && !isWithIt) continue;
      const event = covered(dated.event);
      if (event !== dated.event) crash ??= dated;
      yield { ...dated, event };
    }
  }
  return runScenario(table, { ...scenario, to: 0, events: events() }, history).history;
}

/** A journal goes by the tables that the mission ran. It is followed up to the crash, and then nothing more fails. */
export function journalWithoutCrash(journal: JournalLog, tableOf: TableOf, history: History): History {
  let played: Played | undefined;
  let hasCrashed = false;
  forEachRecordOf(journal.chain, (record) => {
    if (hasCrashed) return;
    if ('snapshot' in record) played = playRecord(undefined, record, tableOf);
    else {
      // The recorded moves of the crash fit no entry, so those clusters are placed anew.
      hasCrashed = record.decisions?.some(({ state }) => state === 'crashed') === true;
      played = playRecord(
        played?.mission,
        hasCrashed ? { ...record, events: record.events.map(covered) } : record,
        tableOf,
      );
    }
    history.add(played.decisions, ('snapshot' in record ? record.snapshot : record).remaining, played.mission.table);
  });
  const { mission } = played as Played;
  if (!isOver(mission)) history.add(new Batch(mission, 0).close(), 0, mission.table);
  return history;
}
