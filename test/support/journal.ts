import { forEachRecord, journalAt } from '../../controller/journal/history.js';

/** All that is kept of the mission in a sandbox's state folder. */
export function recordsIn(box, path = 'state/journal') {
  const records = [];
  forEachRecord(journalAt(box.path(path)), (record) => records.push(record));
  return records;
}

/** The events of a record that are about a module, but for the note of a restore's term, which nobody sends. */
export const moduleEventsIn = ({ events }) => events.filter(({ type, module }) => module && type !== 'put-back');
