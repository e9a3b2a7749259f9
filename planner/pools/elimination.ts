/**
 * The long-run behaviour of a chain of rows, by the elimination of Grassmann, Taksar and Heyman. It subtracts no rate from
 * another, so it keeps its digits however far apart failures and repairs are. Rows are taken out from both ends towards
 * one that is kept, so that all rates stay within a band around the diagonal.
 */
import type { RowLattice } from '../../tables/pools/lattice.js';

/** By pool, then by row. */
export type LatticeRates = Record<'down' | 'up', readonly Float64Array[]>;

const LARGEST_SHARE = 1e200;

export class Elimination {
  readonly #kept: number;
  /** The others, in the order in which they were taken out, each with the range of rows that it then led to. */
  readonly #order: { row: number; low: number; high: number; leaving: number }[] = [];
  readonly #band: number;
  readonly #rates: Float64Array;

  /** Every row must lead to `kept` in the end. */
  constructor({ rowCount, strides }: RowLattice, { down, up }: LatticeRates, kept: number) {
    const [band] = strides;
    const rates = new Float64Array(rowCount * (2 * band + 1));
    [this.#kept, this.#band, this.#rates] = [kept, band, rates];
    for (const [k, stride] of strides.entries()) {
      for (let row = 0; row < rowCount; row++) {
        rates[this.#at(row) + row - stride] += down[k][row];
        rates[this.#at(row) + row + stride] += up[k][row];
      }
    }
    for (let row = 0; row < kept; row++) this.#takeOut(row, row + 1, Math.min(rowCount - 1, row + band));
    for (let row = rowCount - 1; row > kept; row--) this.#takeOut(row, Math.max(kept, row - band), row - 1);
  }

  /** By row, the share of the time that is spent there. */
  shares(): Float64Array {
    const shares = new Float64Array(this.#order.length + 1);
    shares[this.#kept] = 1;
    for (const { row, low, high, leaving } of this.#order.toReversed()) {
      for (let other = low; other <= high; other++)
        shares[row] += (shares[other] * this.#rates[this.#at(other) + row]) / leaving;
      if (shares[row] > LARGEST_SHARE) shares.set(shares.map((share) => share / LARGEST_SHARE));
    }
    const total = shares.reduce((sum, share) => sum + share);
    return shares.map((share) => share / total);
  }

  /** By row: what these rates, which must average 0, add up to until the kept row is reached. */
  totalsOf(rewardRates: Float64Array): Float64Array {
    const [rates, totals] = [this.#rates, rewardRates.slice()];
    for (const { row, low, high, leaving } of this.#order) {
      for (let other = low; other <= high; other++)
        totals[other] += (totals[row] * rates[this.#at(other) + row]) / leaving;
    }
    totals[this.#kept] = 0;
    for (const { row, low, high, leaving } of this.#order.toReversed()) {
      for (let other = low; other <= high; other++) totals[row] += rates[this.#at(row) + other] * totals[other];
      totals[row] /= leaving;
    }
    return totals;
  }

  /** The rate from this row to row j is at this place plus j. */
  #at(row: number): number {
    return 2 * this.#band * row + this.#band;
  }

  #takeOut(row: number, low: number, high: number): void {
    const rates = this.#rates;
    const own = this.#at(row);
    let leaving = 0;
    for (let next = low; next <= high; next++) leaving += rates[own + next];
    for (let other = low; other <= high; other++) {
      const theirs = this.#at(other);
      const share = rates[theirs + row] / leaving;
      if (share > 0) for (let next = low; next <= high; next++) rates[theirs + next] += share * rates[own + next];
    }
    this.#order.push({ row, low, high, leaving });
  }
}
