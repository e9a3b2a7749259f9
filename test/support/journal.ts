import { forEachRecord, journalAt } from '../../controller/journal/history.js';

/** All that is kept of the mission in a sandbox's state folder. */
export function recordsIn(box, path = 'state/journal') {
  const records = [];
  forEachRecord(journalAt(box.path(path)), (record) => records.push(record));
  return records;
}
