/** What `sim/` needs to read a state folder. */
export { isJournal } from '../journal/frames.js';
export { forEachRecord, type JournalAt, journalAt, keptTable } from '../journal/history.js';
export { type Played, playRecord } from '../journal/playback.js';
export { type JournalRecord, tablesNamedIn } from '../journal/records.js';
export { journalPathIn } from '../journal/state-folder.js';
