/** What a batch makes of the table file: the mission goes on with it, or the next mission starts with it. */

import { changeOf, isFinal, mismatchOf, type RackChange, strangenessOf } from '../mission/index.js';
import { followRack } from './controller-state.js';
import { alarmInput, type LoadedTable, type NamedTable, type NextMission, type Result } from './inputs.js';
import { tableLine, unchangedLine } from './log-lines.js';
import { standbyWarning } from './peers.js';
import type { Turn } from './turn.js';

type Accepted = NamedTable & { readonly change: RackChange };

function tableInUse({ state: { mission } }: Turn): Accepted {
  return { id: mission.tableId, table: mission.table, change: {} };
}

/** Returns why not, if the file cannot be used. `remaining` is given if the same mission is to go on with it. */
function checkFile(turn: Turn, remaining?: number): Accepted | string {
  const { mission, detector } = turn.state;
  const { path, file } = turn.tableFile as LoadedTable;
  if (typeof file === 'string') return file;
  if (file.id === mission.tableId) return tableInUse(turn);
  const { id, table } = file;
  const beating = new Set(detector.unknownModules.beatingAt(turn.nowMs));
  const change = changeOf(mission.table.moduleIds, table, (module) => beating.has(module));
  const strangeness = strangenessOf(table, change);
  if (strangeness)
    return `${path} does not fit the rack: ${strangeness}. If it is the right one, start their agents first.`;
  const mismatch = remaining === undefined ? undefined : mismatchOf(mission, table, remaining);
  if (mismatch === undefined) return { id, table, change };
  return `${path} does not fit the mission: ${mismatch}. The next one can run it: regroup ctl new-mission`;
}

/** A reload that `isRoutine` comes with a start, and was not asked for. */
export function reloadTable(turn: Turn, isRoutine = false): Result {
  const { mission, knownStandbys } = turn.state;
  const checked = checkFile(turn, turn.entry ? mission.remaining : turn.remaining);
  if (typeof checked === 'string') {
    // A refusal is an alarm only while there is a mission to run.
    if (isFinal(mission.current))
      turn.log(['table-refused', `Keeping the table in use. ${checked}`, { reason: checked }]);
    else turn.setAlarm(alarmInput('table-refused', checked));
    return { error: checked };
  }
  const { id, table, change } = checked;
  const isNew = id !== mission.tableId;
  if (isNew) {
    turn.add({ type: 'table', table: id, ...change }, table);
    // A board that comes under an earlier one's id is another.
    for (const module of change.added ?? []) turn.notePutBack(module);
    followRack(turn.state, change, turn.nowMs);
  }
  const line = isNew ? tableLine(id, change) : unchangedLine(id);
  if (isNew || !isRoutine) turn.log(line);
  turn.setAlarm(alarmInput('table-refused'));
  return { outcome: line[1], warning: standbyWarning(knownStandbys, id) };
}

export function planNextMission(turn: Turn, asked?: Pick<NextMission, 'request' | 'delivery'>): Result {
  if (turn.nextMission) return { error: 'a new mission is starting already.' };
  const checked = checkFile(turn);
  if (typeof checked === 'string') return { error: checked };
  turn.nextMission = { ...checked, ...asked, mission: (turn.tableFile as LoadedTable).mission };
  turn.setAlarm(alarmInput('table-refused'));
  return {};
}

/** For `--repeat`. Nobody is there to mend a table file that is refused, so the table in use must do. */
export function repeatMission(turn: Turn): void {
  const { error } = planNextMission(turn);
  if (turn.nextMission) return;
  turn.nextMission = { ...tableInUse(turn), mission: (turn.tableFile as LoadedTable).mission };
  turn.setAlarm(alarmInput('table-refused', error));
}
