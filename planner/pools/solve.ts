/**
 * The optimum with pools, one phase at a time. A row has far too many configurations to list, so it keeps a few
 * candidates. The values are integrated with those, the search is asked along the prices that result, and what it finds
 * is added, until it finds nothing that counts. The first rounds are rough, since their values are wrong in any case.
 */
import type { Progress } from '../../tables/io/progress.js';
import { lastBelow } from '../../tables/table/strategy.js';
import { PoolDraft } from './draft.js';
import { envelopeOf, gridOf } from './envelope.js';
import { type Integration, integrate } from './integrate.js';
import { newPrices, type PoolCandidate, setPrices } from './prices.js';
import { RowSearch } from './search.js';
import type { PoolStage } from './stage.js';
import { addSettled } from './ties.js';

const GRID_CELLS = 256;
const ROUGH = { rounds: 2, stride: 32, looseness: 1e5 };
const NEAR = { stride: 8, looseness: 1e3 };
/** Shares of what is at stake in a row. Once less than the first is missed, the integration is exact. */
const [MISSED_WHEN_NEAR, MISSED_AT_LAST] = [1e-5, 1e-10];
const MOST_ROUNDS = 40;
/** Survival is worth at least this share of the stakes, so that of two equal rewards the safer is run. */
const LEAST_PRICE = 1e-11;

function solveStage(stage: PoolStage, start: Float64Array, times: readonly number[], progress: Progress): Integration {
  const search = new RowSearch(stage);
  const path = { times, prices: times.map(() => newPrices(stage)) };
  const menus = stage.isAlive.map((isAlive, row): PoolCandidate[] =>
    isAlive ? [search.enter(row).best(setPrices(newPrices(stage), stage, row, start))] : [],
  );
  for (let round = 1, isExact = false; round <= MOST_ROUNDS; round++) {
    const isRough = round <= ROUGH.rounds;
    const { stride, looseness } = isRough ? ROUGH : NEAR;
    const report = (fraction: number): void => progress(`finding switch times, round ${round}`, fraction);
    const integration = integrate(stage, { menus, start, times, looseness: isExact ? 1 : looseness, progress: report });
    let missed = 0;
    for (const [row, menu] of menus.entries()) {
      if (menu.length === 0) continue;
      progress(`finding configurations, round ${round}`, row / menus.length);
      for (let g = 0; g < times.length; g++) setPrices(path.prices[g], stage, row, integration.values[g]);
      const envelope = envelopeOf(path, menu, search.enter(row), { stride, isRough });
      // Towards the end none is dropped, or one that wins only briefly could be found and lost in turns.
      menus[row] = [...new Set(isExact ? [...menu, ...envelope.loads] : envelope.loads)];
      missed = Math.max(missed, envelope.missed);
    }
    if (isExact && missed <= MISSED_AT_LAST) return integration;
    isExact ||= !isRough && (missed <= MISSED_WHEN_NEAR || round >= MOST_ROUNDS / 2);
  }
  throw new Error('the search for configurations did not end. Please report this model.');
}

function interpolated(grid: readonly number[], time: number, atNode: (g: number) => Float64Array): Float64Array {
  const g = lastBelow(grid, time);
  const share = (time - grid[g]) / (grid[g + 1] - grid[g]) || 0;
  const next = atNode(g + 1);
  return atNode(g).map((value, k) => value + share * (next[k] - value));
}

/** The price that is put on survival, when this one is asked for. */
export function priceOfSurvival(stages: readonly PoolStage[], price: number): number {
  return Math.max(
    price,
    LEAST_PRICE * Math.min(...stages.map(({ rewardScale, timeScale }) => rewardScale * timeScale)),
  );
}

/** `samples` are W by row, at each of the ascending `times`. */
export function solvePools(
  stages: readonly PoolStage[],
  price: number,
  times: readonly number[],
  progress: Progress,
): { draft: PoolDraft; samples: Float64Array[] } {
  const { system } = stages[0];
  const draft = new PoolDraft(system);
  const samples: Float64Array[] = [];
  let end = new Float64Array(system.lattice.rowCount + 1).fill(priceOfSurvival(stages, price));
  for (const stage of stages) {
    const { name, from, to } = stage.phase;
    const grid = gridOf(from, to, GRID_CELLS);
    const start = end.map((value, row) => (stage.isAlive[row] ? value : 0));
    const report: Progress = (task, fraction) => progress(stages.length > 1 ? `${name}: ${task}` : task, fraction);
    const { switches, values } = solveStage(stage, start, grid, report);
    end = values[GRID_CELLS].slice();
    addSettled(draft, stage, switches, (row, time) =>
      interpolated(grid, time, (g) => setPrices(newPrices(stage), stage, row, values[g])),
    );
    for (let time = times[samples.length]; time < to; time = times[samples.length])
      samples.push(interpolated(grid, time, (g) => values[g]));
  }
  return { draft, samples };
}
