/** Feeds journal records to the core. A live event takes this same path, so recovery and replay cannot differ from it. */
import { InputError } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';
import { type Decision, Mission } from '../core/mission.js';
import { type JournalRecord, type Opening, type RecordedDecision, recordedForm } from './records.js';

export class Playback {
  readonly opening: Opening;
  readonly mission: Mission;
  tableId: string;

  readonly #tableOf: (id: string) => Table;

  constructor(first: JournalRecord, tableOf: (id: string) => Table) {
    this.opening = first.event as Opening;
    this.tableId = this.opening.table;
    this.#tableOf = tableOf;
    this.mission = new Mission(tableOf(this.tableId), first.remaining, this.opening.inheritance);
  }

  /** The decisions that follow from a record, the first one included. */
  play({ remaining, event }: JournalRecord): Decision[] {
    const { mission } = this;
    if (event.type === 'open') return [mission.current];
    const decisions = mission.advance(remaining);
    switch (event.type) {
      case 'resume':
      case 'tick':
        return decisions;
      case 'table':
        if (!mission.isOver) this.tableId = event.table;
        return [...decisions, ...mission.activate(this.#tableOf(event.table))];
      case 'fault':
      case 'silence':
      case 'rejoin':
      case 'restore':
      case 'set-remaining':
        return [...decisions, ...mission.apply(event)];
      default:
        throw new InputError('the journal holds an event that this release does not know. Upgrade Regroup.');
    }
  }
}

export interface Difference {
  readonly epoch: number;
  readonly recorded?: RecordedDecision;
  readonly replayed?: RecordedDecision;
}

/** The first of a record's decisions that is not what the core makes of it now. */
export function differenceIn(record: JournalRecord, decisions: readonly Decision[]): Difference | undefined {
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
