/** A checksum proves that a table is what its writer wrote. These checks prove that it can be run. */
import { InputError } from '../io/input-error.js';
import type { Configuration, Phase, System } from '../model/system.js';
import type { StrategyShape } from './strategy.js';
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

export function checkArrays({ rowLengths, from, step, steps }: TableBody, modules: number, shape: StrategyShape): void {
  const { classCount, hasAnySizes } = shape;
  const total = rowLengths.reduce((sum, length) => sum + length, 0);
  if (rowLengths.length !== modules + 1 || from.length !== total || step.length !== total) {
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

export function fits(configuration: Configuration | undefined, m: number, phase: Phase): boolean {
  if (configuration === undefined || m < phase.minModules) return configuration === undefined && m < phase.minModules;
  let used = 0;
  for (let i = 0; i < phase.classes.length; i++) {
    const { minClusters, maxClusters, minClusterSize, maxClusterSize } = phase.classes[i];
    const n = configuration.n[i];
    const r = configuration.r[i];
    if (n < minClusters || n > maxClusters || n + r < n * minClusterSize || n + r > n * maxClusterSize) return false;
    const sizes = configuration.sizes?.[i];
    if (sizes?.some((size) => size < minClusterSize || size > maxClusterSize)) return false;
    // A step that ends clusters which are not there leaves the sizes and the counts at odds.
    if (sizes && (sizes.length !== n || sizes.reduce((sum, size) => sum + size, 0) !== n + r)) return false;
    used += n + r;
  }
  return used <= m;
}

export function checkEntries({ system, strategy, kind }: Table): void {
  for (let m = 0; m <= system.modules; m++) {
    if (!kind.horizon.hasEnd && strategy.rowLength(m) > 1) throw unsound(`row ${m} has a switch time, and no end`);
    strategy.walkRow(m, (from, configuration, j) => {
      const to = j < strategy.rowLength(m) ? strategy.switchTime(m, j + 1) : system.missionTime;
      if (!(from < to) || (j === 1 && from !== 0)) throw unsound(`the switch times of row ${m} are out of order`);
      for (const phase of system.phases) {
        if (phase.from < to && from < phase.to && !fits(configuration, m, phase)) {
          throw unsound(`entry ${j} of row ${m} does not fit the model`);
        }
      }
    });
  }
}
