/**
 * The chain of healthy counts under fixed configurations. It offers the integrator what the paper's `Chain` does.
 * Failures lead only to lower rows, so without repair one sweep solves a stage. With repair, Gauss–Seidel sweeps follow
 * the repairs exactly, however fast they are, and converge since a step holds only a few failures.
 */
import { failingOf, type Load } from '../../tables/pools/allocation.js';
import type { AnyChain } from '../solve/sdirk.js';
import type { PoolStage } from './stage.js';

const FAILURES_IN_A_STEP = 4;
/** Error control cannot see the differences between values that are all close to a high price on survival. */
const FEWEST_STEPS = 32;
/** The sweeps end when no row changes by more than the first share of itself and the second of the largest. */
const [PRECISION, FLOOR] = [1e-14, 1e-20];
const MOST_SWEEPS = 200;

export class LatticeChain implements AnyChain {
  /** By pool, then by row: the rates of a failure that the mission survives, and of a repair. */
  readonly down: Float64Array[];
  readonly up: Float64Array[];
  /** By row. `leaving` sums all the rates. */
  readonly kill: Float64Array;
  readonly leaving: Float64Array;
  readonly rho: Float64Array;
  readonly first = 0;
  readonly last: number;
  readonly fastest: number;
  readonly longestStep: number;
  readonly hasRepair: boolean;

  readonly #stage: PoolStage;
  readonly #inversePivot: Float64Array;
  readonly #source: Float64Array;
  #g = 0;

  constructor(stage: PoolStage) {
    const { pools, lattice, repairRate } = stage.system;
    const { failureRates, from, to } = stage.phase;
    const vector = (): Float64Array => new Float64Array(lattice.rowCount);
    this.#stage = stage;
    [this.down, this.up] = [pools.map(vector), pools.map(vector)];
    [this.kill, this.leaving, this.rho, this.#inversePivot, this.#source] = Array.from({ length: 5 }, vector);
    this.last = lattice.rowCount - 1;
    this.hasRepair = repairRate > 0;
    const summed = (rateOf: (k: number) => number): number =>
      lattice.sizes.reduce((sum, size, k) => sum + size * rateOf(k), 0);
    this.fastest = summed((k) => Math.max(failureRates[k], pools[k].repairRate));
    const ofSweeps = this.hasRepair ? FAILURES_IN_A_STEP / summed((k) => failureRates[k]) : Number.POSITIVE_INFINITY;
    this.longestStep = Math.min(ofSweeps, (to - from) / FEWEST_STEPS);
  }

  /** A row that is never configured is lost: nothing leads to it or from it. */
  configure(row: number, { rho, beta, used }: Load): void {
    const { system, phase, counts, isAlive } = this.#stage;
    const { pools, lattice } = system;
    let [kill, leaving] = [0, 0];
    for (let k = 0; k < pools.length; k++) {
      const healthy = counts[row][k];
      const failing = failingOf(healthy, used[k], phase.dormancies[k]);
      const fatal = healthy > 0 && isAlive[row - lattice.strides[k]] ? Math.min(failing, beta[k]) : failing;
      this.down[k][row] = phase.failureRates[k] * (failing - fatal);
      this.up[k][row] = pools[k].repairRate * (lattice.sizes[k] - healthy);
      kill += phase.failureRates[k] * fatal;
      leaving += this.down[k][row] + this.up[k][row];
    }
    this.rho[row] = rho;
    this.kill[row] = kill;
    this.leaving[row] = leaving + kill;
  }

  factorise(g: number): void {
    this.#g = g;
    for (let row = 0; row <= this.last; row++) this.#inversePivot[row] = 1 / (1 + g * this.leaving[row]);
  }

  solve(x: Float64Array): void {
    const { down, up, hasRepair } = this;
    const { strides } = this.#stage.system.lattice;
    this.#sweep(x, !hasRepair, (row) => {
      let sum = 0;
      for (let k = 0; k < strides.length; k++) {
        if (down[k][row] > 0) sum += down[k][row] * x[row - strides[k]];
        if (hasRepair && up[k][row] > 0) sum += up[k][row] * x[row + strides[k]];
      }
      return sum;
    });
  }

  solveTransposed(x: Float64Array): void {
    const { down, up, last, hasRepair } = this;
    const { strides } = this.#stage.system.lattice;
    this.#sweep(x, hasRepair, (row) => {
      let sum = 0;
      for (let k = 0; k < strides.length; k++) {
        const [above, below] = [row + strides[k], row - strides[k]];
        if (above <= last) sum += down[k][above] * x[above];
        if (below >= 0) sum += up[k][below] * x[below];
      }
      return sum;
    });
  }

  #sweep(x: Float64Array, isUpwards: boolean, fromNeighbours: (row: number) => number): void {
    const { last } = this;
    const [g, source, inversePivot] = [this.#g, this.#source, this.#inversePivot];
    let floor = 0;
    for (let row = 0; row <= last; row++) {
      source[row] = x[row];
      if (FLOOR * x[row] > floor) floor = FLOOR * x[row];
    }
    for (let sweeps = 0, isSettled = false; !isSettled && sweeps < MOST_SWEEPS; sweeps++) {
      isSettled = true;
      for (let place = 0; place <= last; place++) {
        const row = isUpwards ? place : last - place;
        const value = (source[row] + g * fromNeighbours(row)) * inversePivot[row];
        if (this.hasRepair && Math.abs(value - x[row]) > PRECISION * Math.abs(value) + floor) isSettled = false;
        x[row] = value;
      }
    }
  }
}
