/** Feeds a journal's records to the core, and checks that it decides what was recorded. */

import type { Decision } from '../mission/index.js';
import { type MissionState, openMission, play, type TableOf } from '../state/index.js';
import { type EntryRecord, type JournalRecord, type RecordedDecision, recordedForm } from './records.js';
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

function differenceIn(record: EntryRecord, decisions: readonly Decision[]): Difference | undefined {
  const all = record.decisions ?? [];
  for (let k = 0; k < Math.max(all.length, decisions.length); k++) {
    const [recorded, replayed] = [all[k], decisions[k] && recordedForm(decisions[k])];
    const keys = Object.keys(replayed ?? recorded) as (keyof RecordedDecision)[];
    if (keys.some((key) => String(recorded?.[key]) !== String(replayed?.[key]))) {
      return { epoch: (recorded ?? replayed).epoch, recorded, replayed };
    }
  }
  return undefined;
}

/** `before` is undefined for the first record. That, like a successor's opening, gives the decision then in force. */
export function playRecord(before: MissionState | undefined, record: JournalRecord, tableOf: TableOf): Played {
  if ('snapshot' in record) {
    const mission = missionOf(record.snapshot, tableOf);
    return { mission, decisions: [mission.current] };
  }
  const isOpening = before === undefined || record.events[0]?.type === 'open';
  const mission = isOpening ? openMission(record, tableOf) : before;
  const decisions = isOpening ? [mission.current] : play(mission, record, tableOf);
  return { mission, decisions, difference: differenceIn(record, decisions) };
}
