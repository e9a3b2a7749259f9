/** A strategy with pools while it is planned. */
import { isDeepStrictEqual } from 'node:util';
import { phaseAbove } from '../../tables/model/system.js';
import { crashProbabilityOf, pairsOf } from '../../tables/pools/allocation.js';
import { poolShapeOf } from '../../tables/pools/pool-rows.js';
import type { LoadRow } from '../../tables/pools/pool-schedule.js';
import type { PoolSystem } from '../../tables/pools/pool-system.js';
import { type Strategy, StrategyBuilder } from '../../tables/table/strategy.js';
import type { AnyDraft } from '../solve/engine.js';
import { crashPrices, type PoolCandidate, type PoolPrices } from './prices.js';
import { RowSearch } from './search.js';
import type { PoolStage } from './stage.js';

export function isSame(a: PoolCandidate | undefined, b: PoolCandidate | undefined): boolean {
  return a === b || (a?.rho === b?.rho && isDeepStrictEqual(a, b));
}

/** Every row has an entry at the start of every phase. */
export class PoolDraft implements AnyDraft {
  readonly system: PoolSystem;
  readonly rows: readonly LoadRow<PoolCandidate>[];

  constructor(system: PoolSystem) {
    this.system = system;
    this.rows = Array.from({ length: system.lattice.rowCount }, () => ({ from: [], loads: [] }));
  }

  /** One configuration for each row and phase: the best at the phase's prices. */
  static fixed(stages: readonly PoolStage[], pricesOf: (stage: PoolStage) => PoolPrices): PoolDraft {
    const draft = new PoolDraft(stages[0].system);
    for (const stage of stages) {
      const [search, prices] = [new RowSearch(stage), pricesOf(stage)];
      for (const [row, isAlive] of stage.isAlive.entries()) {
        draft.add(row, stage.phase.from, isAlive ? search.enter(row).best(prices) : undefined);
      }
    }
    return draft;
  }

  /** Appends an entry to the row. One that would hold for no time, or change nothing, leaves no trace. */
  add(row: number, from: number, candidate: PoolCandidate | undefined): void {
    if (from >= this.system.missionTime) return;
    const { from: times, loads } = this.rows[row];
    if (times.length > 0 && times[times.length - 1] >= from) {
      times.pop();
      loads.pop();
    }
    const isSamePhase = times.length > 0 && times[times.length - 1] >= phaseAbove(this.system, from).from;
    if (isSamePhase && isSame(loads.at(-1), candidate)) return;
    times.push(from);
    loads.push(candidate);
  }

  toStrategy(): Strategy {
    const { system } = this;
    const builder = new StrategyBuilder(poolShapeOf(system));
    for (const [row, { from, loads }] of this.rows.entries()) {
      const counts = system.lattice.countsOf(row);
      const riskOf = (j: number, load = loads[j]): number | undefined =>
        load && crashProbabilityOf(phaseAbove(system, from[j]), counts, load);
      builder.startRow();
      for (const [j, candidate] of loads.entries()) {
        // A change of phase may leave this row's entry as it was.
        if (j > 0 && isSame(candidate, loads[j - 1]) && riskOf(j) === riskOf(j - 1)) continue;
        builder.add(from[j], candidate && pairsOf(candidate.allocation));
      }
    }
    return builder.build();
  }
}

/** At a price that is so many times the stakes, or that share of them, the other side only breaks ties. */
const OUTWEIGHS = 1e13;

/** In every row, the most reward. */
export function boldestOf(stages: readonly PoolStage[]): PoolDraft {
  return PoolDraft.fixed(stages, (stage) => crashPrices(stage, stage.rewardScale / OUTWEIGHS));
}

/** In every row, the lowest rate of crashes. */
export function steadiestOf(stages: readonly PoolStage[]): PoolDraft {
  return PoolDraft.fixed(stages, (stage) => crashPrices(stage, stage.rewardScale * OUTWEIGHS));
}
