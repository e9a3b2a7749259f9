/** A checksum proves that a table is what its writer wrote. These checks prove that it can be run. */
import { InputError } from '../io/input-error.js';
import type { System } from '../model/system.js';
import type { Rows } from './rows.js';
import { NO_MISSION, type Summary, type Table } from './table.js';
import type { TableBody } from './table-schema.js';

export function unsound(problem: string): InputError {
  return new InputError(`the table is not sound: ${problem}. Plan it again from its model.`);
}

export function checkedSummary({ summary }: TableBody, { continuous }: System): Summary {
  const needed = continuous ? ['averageReward', 'availability', 'crashRate'] : ['expectedReward', 'survival'];
  if (!needed.every((key) => key in summary)) throw unsound('a field is missing or of the wrong type');
  return { ...(summary as Summary), ...(continuous && NO_MISSION) };
}

/** No step can do more than end every cluster and start as many. */
function isOfSizes(triples: readonly number[], modules: number): boolean {
  let changed = 0;
  for (let k = 0; k < triples.length; k += 3) changed += Math.abs(triples[k + 2]);
  return changed <= 2 * modules;
}

export function checkArrays({ rowLengths, from, step, steps }: TableBody, rows: Rows): void {
  const { classCount, hasAnySizes } = rows.shape;
  const modules = rows.modulesIn(rows.count - 1);
  const total = rowLengths.reduce((sum, length) => sum + length, 0);
  if (rowLengths.length !== rows.count || from.length !== total || step.length !== total) {
    throw unsound('its rows do not match its model');
  }
  const isStep = (triples: number[]): boolean =>
    triples.length % 3 === 0 && triples.every((value, k) => k % 3 !== 0 || (value >= 0 && value < classCount));
  const isSound =
    steps[0]?.length === 0 &&
    steps.every((triples) => isStep(triples) && (!hasAnySizes || isOfSizes(triples, modules))) &&
    step.every((index) => Number.isInteger(index) && index >= 0 && index < steps.length) &&
    from.every(Number.isFinite);
  if (!isSound) throw unsound('an entry is malformed');
}

export function checkEntries({ rows, strategy, kind }: Table): void {
  const { system } = rows;
  for (let m = 0; m < rows.count; m++) {
    if (!kind.horizon.hasEnd && strategy.rowLength(m) > 1) throw unsound(`row ${m} has a switch time, and no end`);
    strategy.walkRow(m, (from, configuration, j) => {
      const to = j < strategy.rowLength(m) ? strategy.switchTime(m, j + 1) : system.missionTime;
      if (!(from < to) || (j === 1 && from !== 0)) throw unsound(`the switch times of row ${m} are out of order`);
      for (const phase of system.phases) {
        if (phase.from < to && from < phase.to && !rows.fits(m, configuration, phase)) {
          throw unsound(`entry ${j} of row ${m} does not fit the model`);
        }
      }
    });
  }
}
