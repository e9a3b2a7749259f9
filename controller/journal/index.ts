/** The write-ahead journal and its state folder. These are the parts that `sim/` reads them with. */
export { type ChainedJournal, chainOf, forEachRecordOf } from './chain.js';
export { RealDisk } from './disk.js';
export { isJournal } from './frames.js';
export { journalAt, journalsIn, keptTable } from './history.js';
export { isArchived } from './layout.js';
export { type Played, playRecord } from './playback.js';
export { type JournalRecord, tablesNamedIn } from './records.js';
export { journalPathIn } from './state-folder.js';
