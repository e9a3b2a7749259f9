/** What `sim/` needs to read state folders. */

export { type ChainedJournal, chainOf, forEachRecordOf } from '../journal/chain.js';
export { RealDisk } from '../journal/disk.js';
export { isJournal } from '../journal/frames.js';
export { journalAt, journalsIn, keptTable } from '../journal/history.js';
export { isArchived } from '../journal/layout.js';
export { type Played, playRecord } from '../journal/playback.js';
export { type JournalRecord, tablesNamedIn } from '../journal/records.js';
export { journalPathIn } from '../journal/state-folder.js';
export { awaitedBy } from '../mission/rack.js';
export type { JournalEvent } from '../state/entry.js';
