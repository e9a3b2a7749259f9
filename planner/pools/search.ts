/**
 * The best configuration of a row at given prices, by a dynamic programme over the classes and the modules used.
 *
 * With rents, no configuration is worth more than a bound: the rent for the whole row, and each class's best. One that
 * is worth the bound less some gap has only options that lose at most that gap together. So the programme looks at those
 * alone, and widens the gap until what it has found lies within it.
 */

import { sumOf } from '../../tables/pools/lattice.js';
import { mostPowerIn } from '../../tables/pools/pool-system.js';
import { ClassOptions, type ClassShape, type Option, type Penalty, type Terms } from './class-options.js';
import { LeastLosses } from './least-losses.js';
import { Leftovers } from './leftovers.js';
import { candidateOf, costOf, type PoolCandidate, type PoolPrices, rewardGap } from './prices.js';
import { Rents } from './rents.js';
import type { PoolStage } from './stage.js';

/** These are shares of the worth at stake. */
const FIRST_STEP = 1 / 1024;
const ROUNDING = 1e-12;

/** The first classes, with an option each. */
interface Beginning {
  /** The modules that are left, as `RowSearch.#packed` gives them, and those that are used, as a row. */
  readonly left: number;
  readonly row: number;
  readonly modulesLeft: number;
  readonly rho: number;
  readonly cost: number;
  readonly power: number;
  readonly loss: number;
  readonly option?: Option;
  readonly before?: Beginning;
}

function penaltyFor({ allocation: { n, larger, smaller }, used }: PoolCandidate, penalty: Penalty): number {
  const usedBy = (i: number): number[] =>
    used.map((_, k) => larger[i * used.length + k] + smaller[i * used.length + k]);
  return n.reduce((sum, clusters, i) => sum + penalty(i, clusters, usedBy(i)), 0);
}

export class RowSearch {
  readonly #stage: PoolStage;
  readonly #classes: readonly ClassOptions[];
  readonly #rents: Rents;
  readonly #least: LeastLosses;
  readonly #leftovers: Leftovers;
  /** Counts are packed in one integer with a guard bit above each, which a subtraction clears if it takes too many. */
  readonly #shifts: number[] = [];
  readonly #guards: number = 0;
  /** By row of modules used: the place, from 1, of the best beginning that uses them. */
  readonly #places: Int32Array;
  #counts: readonly number[] = [];
  #healthy = 0;

  constructor(stage: PoolStage) {
    const { lattice } = stage.system;
    this.#stage = stage;
    this.#classes = stage.phase.classes.map((_, i) => new ClassOptions(stage, i));
    this.#rents = new Rents(stage, this.#classes);
    this.#least = new LeastLosses(this.#classes.length, stage.system.modules);
    this.#leftovers = new Leftovers(stage);
    this.#places = new Int32Array(lattice.rowCount);
    let shift = 0;
    for (const size of lattice.sizes) {
      this.#shifts.push(shift);
      shift += 33 - Math.clz32(size);
      this.#guards |= 1 << (shift - 1);
    }
  }

  /** The row must be alive. */
  enter(row: number): this {
    this.#counts = this.#stage.counts[row];
    this.#healthy = sumOf(this.#counts);
    this.#rents.enter(this.#counts);
    this.#leftovers.enter(this.#counts);
    for (const options of this.#classes) options.enter(this.#counts);
    return this;
  }

  /** A `known` configuration of the row makes the search quicker, the better it is. */
  best(prices: PoolPrices, known?: PoolCandidate, penalty?: Penalty): PoolCandidate {
    const rents = this.#rents;
    rents.settle(prices);
    let [bound, atStake] = [rents.total, rents.total];
    for (const { best } of this.#classes) {
      bound += best;
      atStake += Math.abs(best);
    }
    let gap = Number.POSITIVE_INFINITY;
    if (known) {
      const cost = costOf(known, prices) + (penalty ? penaltyFor(known, penalty) : 0);
      atStake += known.rho + Math.abs(cost);
      gap = Math.max(0, bound - known.rho + cost) + ROUNDING * atStake;
    }
    const shapes = this.#classes.map((options) => options.shapesWithin(gap));
    this.#leftovers.find(this.#least.ofIdle, rents.byPool, rents.total);
    this.#least.find(shapes, this.#healthy, gap);
    const least = this.#least.ofRest[0][this.#healthy];
    const terms = { prices, rents: rents.byPool, penalty };
    for (let step = Math.max(FIRST_STEP * atStake, Number.MIN_VALUE); Number.isFinite(step); step *= 3) {
      const allowed = Math.min(gap, least + step);
      const found = this.#bestWithin(shapes, allowed, terms);
      if (found) gap = Math.min(gap, Math.max(0, bound - found.rho + found.cost) + ROUNDING * (atStake + allowed));
      if (gap > allowed) continue;
      // Only rounding can keep the known one from being found.
      return found ? this.#candidateOf(found, prices) : (known as PoolCandidate);
    }
    throw new Error('a row has no configuration. Please report this model.');
  }

  #packed(counts: readonly number[]): number {
    let packed = 0;
    for (let k = 0; k < counts.length; k++) packed |= counts[k] << this.#shifts[k];
    return packed;
  }

  #bestWithin(shapes: readonly (readonly ClassShape[])[], allowed: number, terms: Terms): Beginning | undefined {
    const left = this.#packed(this.#counts) | this.#guards;
    let beginnings: Beginning[] = [{ left, modulesLeft: this.#healthy, row: 0, rho: 0, cost: 0, power: 0, loss: 0 }];
    for (let i = 0; i < shapes.length && beginnings.length > 0; i++) {
      const options: Option[] = [];
      for (const shape of shapes[i]) {
        const own = allowed - this.#least.ofOthers[i][shape.modules];
        if (shape.loss <= own) this.#classes[i].addOptions(options, shape, own, terms);
      }
      beginnings = this.#extended(beginnings, i, options, allowed);
    }
    return beginnings[0];
  }

  /** Beginnings are by ascending loss. After the last class only the best of all is kept. */
  #extended(beginnings: readonly Beginning[], i: number, options: readonly Option[], allowed: number): Beginning[] {
    const { system, phase } = this.#stage;
    const places = this.#places;
    const guards = this.#guards;
    const mostPower = mostPowerIn(phase);
    const ofRest = this.#least.ofRest[i + 1];
    const isLast = i === this.#classes.length - 1;
    const extended: Beginning[] = [];
    for (const option of options) {
      const taken = this.#packed(option.used);
      const rows = system.lattice.rowOf(option.used);
      for (const before of beginnings) {
        const loss = before.loss + option.loss;
        if (loss > allowed) break;
        const left = before.left - taken;
        if ((left & guards) !== guards) continue;
        const modulesLeft = before.modulesLeft - option.modules;
        const power = before.power + option.power;
        if (loss + ofRest[modulesLeft] > allowed || power > mostPower) continue;
        const row = isLast ? 0 : before.row + rows;
        const rho = before.rho + option.rho;
        const cost = before.cost + option.cost;
        if (places[row] === 0) places[row] = extended.length + 1;
        else {
          const rival = extended[places[row] - 1];
          if (rewardGap(rho, rival.rho) <= cost - rival.cost) continue;
        }
        extended[places[row] - 1] = { left, modulesLeft, row, rho, cost, power, loss, option, before };
      }
    }
    for (const { row } of extended) places[row] = 0;
    return extended.sort((a, b) => a.loss - b.loss);
  }

  #candidateOf(found: Beginning, prices: PoolPrices): PoolCandidate {
    const options: Option[] = [];
    for (let at = found; at.option && at.before; at = at.before) options.unshift(at.option);
    const allocation = { n: [] as number[], r: [] as number[], larger: [] as number[], smaller: [] as number[] };
    for (const [i, option] of options.entries()) {
      const larger = this.#classes[i].inLarger(option, prices);
      for (let k = 0; k < larger.length; k++) {
        allocation.larger.push(larger[k]);
        allocation.smaller.push(option.used[k] - larger[k]);
      }
      allocation.n.push(option.n);
      allocation.r.push(option.modules - option.n);
    }
    return candidateOf(this.#stage.phase, allocation);
  }
}
