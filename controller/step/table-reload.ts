/** What one batch makes of the table file: the mission flies on with it, or the next one starts with it. */
import type { Table } from '../../tables/table/table.js';
import { followRack } from '../detector/index.js';
import type { LogLine } from '../log/index.js';
import { changeOf, isOver, mismatchOf, type RackChange, strangenessOf } from '../mission/index.js';
import type { TableEvent } from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import { alarmInput, type Input, type LoadedTable, type NamedTable, type Result } from './inputs.js';
import { tableLine, unchangedLine } from './log-lines.js';
import type { NextMission } from './next-mission.js';
import { standbyWarning } from './peers.js';

type Accepted = NamedTable & { readonly change: RackChange };

/** The step that this is a part of. */
interface Stepping {
  readonly lines: LogLine[];
  add(event: TableEvent, table: Table): void;
  take(input: Input): void;
}

export class TableReload {
  /** It begins once all else in the batch has been taken, so that it inherits that too. */
  nextMission: NextMission | undefined;

  readonly #loaded: LoadedTable;
  readonly #state: ControllerState;
  readonly #nowMs: number;
  readonly #step: Stepping;

  constructor(loaded: LoadedTable, state: ControllerState, nowMs: number, step: Stepping) {
    this.#loaded = loaded;
    this.#state = state;
    this.#nowMs = nowMs;
    this.#step = step;
  }

  reload(remaining: number, isRoutine = false): Result {
    const { mission, knownStandbys } = this.#state;
    const step = this.#step;
    const verdict = this.#check(remaining);
    if (typeof verdict === 'string') {
      // It is an alarm only while there is a mission to fly.
      if (isOver(mission))
        step.lines.push(['table-refused', `Keeping the table in use. ${verdict}`, { reason: verdict }]);
      else step.take(alarmInput('table-refused', verdict));
      return { error: verdict };
    }
    const { id, table, change } = verdict;
    const isNew = id !== mission.tableId;
    if (isNew) {
      step.add({ type: 'table', table: id, ...change }, table);
      followRack(this.#state, change, this.#nowMs);
    }
    const line = isNew ? tableLine(id, change) : unchangedLine(id);
    if (isNew || !isRoutine) step.lines.push(line);
    step.take(alarmInput('table-refused'));
    return { outcome: line[1], warning: standbyWarning(knownStandbys, id) };
  }

  planNextMission(asked?: Pick<NextMission, 'request' | 'delivery'>): Result {
    if (this.nextMission) return { error: 'a new mission is starting already.' };
    const verdict = this.#check();
    if (typeof verdict === 'string') return { error: verdict };
    this.nextMission = { ...verdict, ...asked, mission: this.#loaded.mission };
    this.#step.take(alarmInput('table-refused'));
    return {};
  }

  /** Nobody is there to mend a table file, so the one in use must do. */
  repeat(): void {
    const { error } = this.planNextMission();
    if (this.nextMission) return;
    this.nextMission = { ...this.#inUse, mission: this.#loaded.mission };
    this.#step.take(alarmInput('table-refused', error));
  }

  get #inUse(): Accepted {
    const { tableId, table } = this.#state.mission;
    return { id: tableId, table, change: {} };
  }

  /** Returns why not, if the file cannot be flown. `remaining` is given if the same mission is to go on with it. */
  #check(remaining?: number): Accepted | string {
    const { mission, strangers } = this.#state;
    const { path, file } = this.#loaded;
    if (typeof file === 'string') return file;
    if (file.id === mission.tableId) return this.#inUse;
    const { id, table } = file;
    const beating = new Set(strangers.beatingAt(this.#nowMs));
    const change = changeOf(mission.table.moduleIds, table, (module) => beating.has(module));
    const strangeness = strangenessOf(table, change);
    if (strangeness)
      return `${path} does not fit the rack: ${strangeness}. If it is the right one, start their agents first.`;
    const mismatch = remaining === undefined ? undefined : mismatchOf(mission, table, remaining);
    if (mismatch === undefined) return { id, table, change };
    return `${path} does not fit the mission: ${mismatch}. The next one can fly it: regroup ctl new-mission`;
  }
}
