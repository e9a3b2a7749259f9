/**
 * The write-ahead journal. Each entry is synced here before anything that follows from it is published. A snapshot
 * beside it spares a start from replaying the entries, and under a limit on the folder's size the journal is archived in
 * parts, each of which starts with a snapshot. A crash between any two writes leaves the same mission to be recovered.
 */
import { plural } from '../../tables/io/format.js';
import { InputError, messageOf } from '../../tables/io/input-error.js';
import type { Waits } from '../detector/index.js';
import type { LogLine } from '../log/index.js';
import { type AppliedEntry, type JournalEntry, type MissionState, play, type TableOf } from '../state/index.js';
import type { Disk } from './disk.js';
import { anchorOf, JOURNAL_HEADING } from './frames.js';
import { CLOCK, JOURNAL, nextArchiveName, SNAPSHOT, TORN_TAIL, WAITS } from './layout.js';
import { encodeRecord, entryRecordOf, type JournalRecord } from './records.js';
import { positionAfter, type Recovered, workOf } from './recovery.js';
import { dropHistory, JOURNAL_SHARE } from './retention.js';
import { encodeSideFile, noteAfter, type Position, readSideFile } from './side-files.js';
import { snapshotOf } from './snapshot.js';

/** 250 lone faults, which a start replays in some tens of milliseconds. */
const WORK_BETWEEN_SNAPSHOTS = 500;
/** A larger snapshot is taken less often in proportion, so that its share of the writes stays the same. */
const USUAL_SNAPSHOT_BYTES = 1024 * 1024;

export interface JournalPolicy {
  /** The limit on the size of the whole folder. */
  readonly maxBytes?: number;
  readonly workBetweenSnapshots?: number;
}

function archivedLines(path: string | undefined): LogLine[] {
  return path === undefined ? [] : [['journal-archived', `Kept the earlier journal as ${path}.`, { path }]];
}

export class Journal {
  /** False if the folder's limit leaves too little room for what recovery needs. */
  fits = true;

  readonly #disk: Disk;
  readonly #policy: JournalPolicy;
  #position: Position | undefined;
  /** Since the last snapshot. */
  #work = 0;
  #snapshotBytes = 0;
  #isMeasured = false;
  #areWaitsLost = false;
  #failure: Error | undefined;

  /** Call `open` or `resume` next. */
  constructor(disk: Disk, policy: JournalPolicy) {
    this.#disk = disk;
    this.#policy = policy;
  }

  get isWritable(): boolean {
    return this.#failure === undefined && !this.#disk.isLost(JOURNAL);
  }

  /** Whether `tidy` has anything to do. */
  get isUntidy(): boolean {
    return this.#isSnapshotDue || this.#isPartFull || (this.#policy.maxBytes !== undefined && !this.#isMeasured);
  }

  /** Begins a mission's journal, in the place of any other. */
  open(first: AppliedEntry): LogLine[] {
    const path = this.#begin(entryRecordOf(first));
    this.#isMeasured = false;
    return archivedLines(path);
  }

  /** Puts the journal aside, if there is one, since another controller has carried its mission on. */
  retire(): LogLine[] {
    const path = this.#archive();
    if (path) for (const name of [SNAPSHOT, CLOCK, WAITS, JOURNAL]) this.#disk.remove(name);
    return archivedLines(path);
  }

  /** Goes on after the last whole record. */
  resume({ mission, position, work, isSnapshotIgnored, tornTail }: Recovered, tableOf: TableOf): LogLine[] {
    const disk = this.#disk;
    const lines: LogLine[] = [];
    [this.#position, this.#work] = [position, work];
    if (tornTail.length > 0) {
      const path = disk.pathOf(TORN_TAIL);
      disk.replace(TORN_TAIL, tornTail);
      disk.truncate(JOURNAL, position.anchor.end);
      lines.push(['journal-repaired', `Moved an unfinished last record to ${path}.`, { path }]);
    }
    if (isSnapshotIgnored) {
      disk.remove(SNAPSHOT);
      lines.push(['snapshot-ignored', 'The snapshot is damaged, or not of this journal, so all of that was replayed.']);
    }
    // Each version allows the records of those before it, so the upgrade is one digit.
    if (!disk.read(JOURNAL, (source) => JOURNAL_HEADING.equals(source.read(0, JOURNAL_HEADING.length)))) {
      disk.overwrite(JOURNAL, JOURNAL_HEADING);
    }
    const note = noteAfter(disk, position.anchor);
    if (note) this.append(play(mission, note, tableOf));
    return lines;
  }

  /** Returns once the entry is on disk. After a throw, nothing more may be acknowledged. */
  append(outcome: AppliedEntry): void {
    const record = entryRecordOf(outcome);
    const frame = encodeRecord(record);
    this.#write(() => this.#disk.append(JOURNAL, frame));
    this.#position = positionAfter(this.#position, record, anchorOf(frame, this.#at.anchor.end + frame.length));
    this.#work += workOf(record);
  }

  /** Keeps only the latest, so an idle mission's folder does not grow. */
  note(note: JournalEntry): void {
    const disk = this.#disk;
    const bytes = encodeSideFile(CLOCK, { anchor: this.#at.anchor, note });
    this.#write(() => (disk.has(CLOCK) ? disk.overwrite(CLOCK, bytes) : disk.replace(CLOCK, bytes)));
  }

  readWaits(): Waits | undefined {
    return readSideFile(this.#disk, WAITS);
  }

  /** Waits are written often and only hasten alarms, so no decision waits for them and no mission stops over them. */
  keepWaits(waits: Waits): LogLine[] {
    const wereLost = this.#areWaitsLost;
    try {
      if (waits.unheardMs.length + waits.unconfirmedMs.length === 0) this.#disk.remove(WAITS);
      else this.#disk.jot(WAITS, encodeSideFile(WAITS, waits));
      this.#areWaitsLost = false;
      return [];
    } catch (error) {
      this.#areWaitsLost = true;
      return wereLost ? [] : [['snapshot-failed', `Could not note which modules are awaited: ${messageOf(error)}`]];
    }
  }

  /** Does what can wait until a decision is out. `mission` must be as the last entry left it. */
  tidy(mission: MissionState): LogLine[] {
    const lines: LogLine[] = [];
    const snapshot = snapshotOf(mission);
    const bytes = encodeSideFile(SNAPSHOT, { ...this.#at, snapshot });
    const isSnapshotDue = this.#isSnapshotDue;
    this.#snapshotBytes = bytes.length;
    if (this.#isPartFull) this.#write(() => this.#begin({ follows: this.#at.anchor, snapshot }));
    else if (isSnapshotDue) {
      this.#work = 0;
      try {
        this.#disk.replace(SNAPSHOT, bytes);
      } catch (error) {
        lines.push(['snapshot-failed', `Could not write a snapshot, so a start will be slower: ${messageOf(error)}`]);
      }
    }
    return [...lines, ...this.trim(mission.tableId)];
  }

  /** Drops history to stay under the limit, if there is one. The journal, if any, must name no other table. */
  trim(tableId: string): LogLine[] {
    const { maxBytes } = this.#policy;
    if (maxBytes === undefined) return [];
    const { dropped, fits } = dropHistory(this.#disk, { maxBytes, tableId, snapshotBytes: this.#snapshotBytes });
    [this.fits, this.#isMeasured] = [fits, true];
    if (dropped.length === 0) return [];
    const message = `Dropped ${plural(dropped.length, 'old file')} to stay under --max-state-size.`;
    return [['history-dropped', message, { paths: dropped }]];
  }

  get #at(): Position {
    return this.#position as Position;
  }

  get #isSnapshotDue(): boolean {
    const { workBetweenSnapshots = WORK_BETWEEN_SNAPSHOTS } = this.#policy;
    return this.#work >= workBetweenSnapshots * Math.max(1, this.#snapshotBytes / USUAL_SNAPSHOT_BYTES);
  }

  /** A part also ends with its table, so that recovery never needs an earlier one. */
  get #isPartFull(): boolean {
    const { maxBytes } = this.#policy;
    const { anchor, startBytes, tables } = this.#at;
    return maxBytes !== undefined && (anchor.end - startBytes >= JOURNAL_SHARE * maxBytes || tables.length > 1);
  }

  /** The old journal stays in place until the new one replaces it. Returns the path of its copy, if there was one. */
  #begin(first: JournalRecord): string | undefined {
    const disk = this.#disk;
    const path = this.#archive();
    disk.remove(SNAPSHOT);
    const bytes = Buffer.concat([JOURNAL_HEADING, encodeRecord(first)]);
    disk.replace(JOURNAL, bytes);
    [this.#position, this.#work] = [positionAfter(undefined, first, anchorOf(bytes, bytes.length)), 0];
    return path;
  }

  /** Returns the path of the journal's copy, if there is a journal. */
  #archive(): string | undefined {
    const disk = this.#disk;
    if (!disk.has(JOURNAL)) return undefined;
    const name = nextArchiveName(disk);
    disk.duplicate(JOURNAL, name);
    return disk.pathOf(name);
  }

  #write(change: () => void): void {
    if (this.#failure) throw this.#failure;
    let problem: unknown;
    try {
      change();
    } catch (error) {
      problem = error;
    }
    if (this.#disk.isLost(JOURNAL)) problem = 'it has been deleted';
    if (problem === undefined) return;
    // A failed sync is never tried again: the kernel may have dropped the pages, and would then report success.
    const message = `cannot write the journal ${this.#disk.pathOf(JOURNAL)}: ${messageOf(problem)}`;
    this.#failure = problem instanceof InputError ? problem : new Error(message, { cause: problem });
    throw this.#failure;
  }
}
