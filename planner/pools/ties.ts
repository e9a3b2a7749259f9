/**
 * Where configurations tie, as those of like pools always do, the search's choice is an accident, and modules would
 * trade work for nothing. So each entry is searched for once more, with a tiny cost on every module by which it differs
 * from its neighbours: the entry before it in the row, and those that hold at the same time with one module more.
 */
import type { Allocation } from '../../tables/pools/allocation.js';
import { sumOf } from '../../tables/pools/lattice.js';
import { lastBelow } from '../../tables/table/strategy.js';
import type { Penalty } from './class-options.js';
import type { PoolDraft } from './draft.js';
import type { Switch } from './integrate.js';
import { beats, costOf, type PoolPrices, PRICE_TIE } from './prices.js';
import { RowSearch } from './search.js';
import type { PoolStage } from './stage.js';

/** An entry that would hold for less than this share of the stage's time scale is not worth a move. */
const SLIVER = 1e-8;
/** The cost of a module's move where nothing else costs anything. */
const LEAST_COST = 1e-200;

/** Squares put an entry midway between neighbours that disagree. */
function penaltyOf(neighbours: readonly Allocation[], perModule: number): Penalty {
  return (i, clusters, used) => {
    let distance = 0;
    for (const { n, larger, smaller } of neighbours) {
      distance += Math.abs(clusters - n[i]);
      for (let k = 0, at = i * used.length; k < used.length; k++, at++) {
        distance += (used[k] - larger[at] - smaller[at]) ** 2;
      }
    }
    return perModule * distance;
  };
}

/** Adds a stage to the draft. `switches` are by row, and `pricesAt` gives a row's prices at about that time. */
export function addSettled(
  draft: PoolDraft,
  stage: PoolStage,
  switches: readonly (readonly Switch[])[],
  pricesAt: (row: number, time: number) => PoolPrices,
): void {
  const { system, phase, counts } = stage;
  const { sizes, strides } = system.lattice;
  const search = new RowSearch(stage);
  for (let row = switches.length - 1; row >= 0; row--) {
    if (switches[row].length === 0) {
      draft.add(row, phase.from, undefined);
      continue;
    }
    search.enter(row);
    const above = strides.flatMap((stride, k) => (counts[row][k] < sizes[k] ? draft.rows[row + stride] : []));
    let from = phase.from;
    for (const [j, { candidate, prices: atStart }] of switches[row].entries()) {
      const { from: to, prices: atEnd } = switches[row][j + 1] ?? { from: phase.to, prices: pricesAt(row, phase.to) };
      const isOnly = from === phase.from && j === switches[row].length - 1;
      if (to - from < SLIVER * stage.timeScale && !isOnly) continue;
      const middle = from + Math.min(to - from, system.continuous ? 1 : Number.POSITIVE_INFINITY) / 2;
      const neighbours = [
        draft.rows[row].loads.at(-1),
        ...above.map((other) => other.loads[lastBelow(other.from, middle)]),
      ];
      const prices = atStart.map((price, d) => (price + atEnd[d]) / 2);
      const perModule = (PRICE_TIE * Math.abs(costOf(candidate, prices))) / Math.max(1, sumOf(candidate.used));
      const allocations = neighbours.flatMap((neighbour) => neighbour?.allocation ?? []);
      const nearest = search.best(prices, candidate, penaltyOf(allocations, Math.max(perModule, LEAST_COST)));
      // An entry that holds both before and after this one ties with it at both ends, and at no time in between.
      const isTie = [atStart, pricesAt(row, middle), atEnd].every(
        (at) => !beats(candidate, nearest, at) && !beats(nearest, candidate, at),
      );
      draft.add(row, from, isTie ? nearest : candidate);
      from = to;
    }
  }
}
