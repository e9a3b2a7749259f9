/** Rebuilds a mission from the last snapshot and the records after it. Nothing here changes a file. */
import { InputError } from '../../tables/io/input-error.js';
import type { MissionState, TableOf } from '../state/index.js';
import type { Disk } from './disk.js';
import { type Anchor, holds } from './frames.js';
import { JOURNAL, SNAPSHOT } from './layout.js';
import { upgradedSnapshot } from './old-snapshot.js';
import { playRecord } from './playback.js';
import { type JournalRecord, readRecords, tablesNamedIn } from './records.js';
import { type Position, readSideFile } from './side-files.js';
import { missionOf, type Snapshot } from './snapshot.js';

export interface Recovered {
  readonly mission: MissionState;
  readonly position: Position;
  /** What the replay took, by `workOf`. */
  readonly work: number;
  readonly isSnapshotIgnored: boolean;
  /** What follows the last whole record. */
  readonly tornTail: Buffer;
}

/** How long a record takes to replay, roughly, in decisions. */
export function workOf(record: JournalRecord): number {
  return 'snapshot' in record ? 0 : 1 + (record.decisions?.length ?? 0) + record.events.length / 16;
}

export function positionAfter(before: Position | undefined, record: JournalRecord, anchor: Anchor): Position {
  const { startBytes = anchor.end, tables = [] } = before ?? {};
  const added = tablesNamedIn(record).filter((id) => !tables.includes(id));
  return { anchor, startBytes, tables: added.length > 0 ? [...tables, ...added] : tables };
}

/** A snapshot is written after its records, so one that is ahead shows that the journal has lost its end. */
function checkNotBehind({ id, current }: MissionState, snapshot: Snapshot): void {
  if (snapshot.mission !== id || snapshot.current.epoch <= current.epoch) return;
  throw new InputError(
    `the journal ends at epoch ${current.epoch}, but the snapshot beside it is of epoch ${snapshot.current.epoch}. ` +
      'If the journal was put back on purpose, delete the snapshot.',
  );
}

/** Throws an InputError for a journal that is damaged. */
export function recover(disk: Disk, tableOf: TableOf): Recovered {
  return disk.read(JOURNAL, (source) => {
    const stored = readSideFile(disk, SNAPSHOT);
    const usable = stored && holds(source, stored.anchor) ? stored : undefined;
    let mission = usable && missionOf(upgradedSnapshot(usable.snapshot), tableOf);
    let position: Position | undefined = usable && {
      anchor: usable.anchor,
      startBytes: usable.startBytes,
      tables: usable.tables,
    };
    let work = 0;
    for (const { record, anchor } of readRecords(source, usable?.anchor)) {
      const played = playRecord(mission, record, tableOf);
      if (played.difference) {
        throw new InputError(`the journal's epoch ${played.difference.epoch} does not follow from its events.`);
      }
      mission = played.mission;
      position = positionAfter(position, record, anchor);
      work += workOf(record);
    }
    if (stored) checkNotBehind(mission as MissionState, stored.snapshot);
    const { end } = (position as Position).anchor;
    return {
      mission: mission as MissionState,
      position: position as Position,
      work,
      isSnapshotIgnored: usable === undefined && disk.has(SNAPSHOT),
      tornTail: source.read(end, source.size - end),
    };
  });
}
