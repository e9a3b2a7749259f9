/** Feeds a journal's records to the core, with the placements that they hold, and checks that it decides the same. */

import {
  classNamesOf,
  type Decision,
  healthyIn,
  type Placer,
  placeAnew,
  realises,
  withSpares,
} from '../mission/index.js';
import {
  type AppliedEntry,
  appliedOpening,
  type MissionState,
  openMission,
  play,
  type TableOf,
} from '../state/index.js';
import { clustersAfter } from './moves.js';
import { checksumOf, placeAsBefore } from './old-placement.js';
import { entryRecordOf, type JournalRecord, type RecordedDecision } from './records.js';
import { missionOf } from './snapshot.js';

export interface Difference {
  readonly epoch: number;
  readonly recorded?: RecordedDecision;
  readonly replayed?: RecordedDecision;
}

export interface Played {
  readonly mission: MissionState;
  readonly decisions: readonly Decision[];
  /** The first of the record's decisions that is not what the core makes of it now. */
  readonly difference?: Difference;
}

/** What the table decides. The placement is the journal's own, and need only fit that. */
const CHECKED_KEYS = ['epoch', 'state', 'cause', 'module', 'remaining', 'm', 'j', 'n', 'r'] as const;

/** Where the recorded moves do not fit the table's entry, it adds the epoch to `misfits`, and places anew. */
function placerOf(recorded: readonly RecordedDecision[], misfits: Set<number>): Placer {
  const byEpoch = new Map(recorded.map((decision) => [decision.epoch, decision]));
  return (placing, epoch) => {
    const { table, previous, configuration } = placing;
    const [healthy, classNames] = [healthyIn(placing), classNamesOf(table)];
    const { moves } = byEpoch.get(epoch) ?? {};
    if (moves === undefined) return placeAsBefore(previous, healthy, classNames, configuration);
    const clusters = clustersAfter(previous, moves, classNames);
    if (realises(clusters, placing)) return withSpares(clusters, healthy);
    misfits.add(epoch);
    return placeAnew(placing);
  };
}

function isSame(recorded: RecordedDecision | undefined, replayed: Decision | undefined): boolean {
  if (recorded === undefined || replayed === undefined) return false;
  if (recorded.moves === undefined && recorded.placement !== checksumOf(replayed.clusters)) return false;
  return CHECKED_KEYS.every((key) => String(recorded[key]) === String(replayed[key]));
}

function differenceIn(
  recorded: readonly RecordedDecision[],
  applied: AppliedEntry,
  misfits: Set<number>,
): Difference | undefined {
  const { decisions } = applied;
  for (let k = 0; k < Math.max(recorded.length, decisions.length); k++) {
    const { epoch } = recorded[k] ?? decisions[k];
    if (misfits.has(epoch) || !isSame(recorded[k], decisions[k]))
      return { epoch, recorded: recorded[k], replayed: entryRecordOf(applied).decisions?.[k] };
  }
  return undefined;
}

/** `before` is undefined for the first record. That, like a successor's opening, gives the decision then in force. */
export function playRecord(before: MissionState | undefined, record: JournalRecord, tableOf: TableOf): Played {
  if ('snapshot' in record) {
    const mission = missionOf(record.snapshot, tableOf);
    return { mission, decisions: [mission.current] };
  }
  const [recorded, misfits] = [record.decisions ?? [], new Set<number>()];
  const placer = placerOf(recorded, misfits);
  const isOpening = before === undefined || record.events[0]?.type === 'open';
  const mission = isOpening ? openMission(record, tableOf, placer) : before;
  const applied = isOpening ? appliedOpening(record, mission) : play(mission, record, tableOf, placer);
  return { mission, decisions: applied.decisions, difference: differenceIn(recorded, applied, misfits) };
}
