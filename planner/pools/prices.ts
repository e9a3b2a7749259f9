/**
 * With pools, the best configuration of a row maximises
 *
 *     ρ − Σₖ aₖ·βₖ − Σₖ bₖ·uₖ        where aₖ = λₖ·Wₖ  and  bₖ = λₖ·(1 − σₖ)·(W − Wₖ).
 *
 * Wₖ is the value of the row with one module fewer in pool k. So aₖ is the paper's θ, the price of a crash, and bₖ is
 * the price of wear: of running a module that would have lasted longer as a spare.
 */
import { type Allocation, type Load, loadOf } from '../../tables/pools/allocation.js';
import type { PoolPhase } from '../../tables/pools/pool-system.js';
import { TIE } from '../hulls/hull.js';
import type { PoolStage } from './stage.js';

/** Each aₖ, and then each bₖ. */
export type PoolPrices = Float64Array;

export interface PoolCandidate extends Load {
  readonly allocation: Allocation;
}

/** Prices come from the integrator, so those of like pools agree only to about this share. */
export const PRICE_TIE = 1e-9;
/** Rounding in a sum of crash weights, and in the difference of two values. */
const ROUNDING = 1e-13;

export function candidateOf(phase: PoolPhase, allocation: Allocation): PoolCandidate {
  const { rho, beta, used } = loadOf(phase, allocation);
  return { rho, beta, used, allocation };
}

export function newPrices({ system }: PoolStage): PoolPrices {
  return new Float64Array(2 * system.pools.length);
}

/** `values` are W, by row. */
export function setPrices(
  prices: PoolPrices,
  { system, phase, counts }: PoolStage,
  row: number,
  values: Float64Array,
): PoolPrices {
  const { pools, lattice } = system;
  const { length } = pools;
  for (let k = 0; k < length; k++) {
    const rate = counts[row][k] > 0 ? phase.failureRates[k] : 0;
    const below = rate > 0 ? values[row - lattice.strides[k]] : 0;
    prices[k] = rate * below;
    prices[length + k] = rate * (1 - phase.dormancies[k]) * (values[row] - below);
  }
  return prices;
}

/** Prices at which only the crash weight counts, with each pool's weighed by its failure rate. */
export function crashPrices(stage: PoolStage, ofWorstPool: number): PoolPrices {
  const { failureRate, failureRates } = stage.phase;
  const prices = newPrices(stage);
  prices.set(failureRates.map((rate) => ofWorstPool * (failureRate > 0 ? rate / failureRate : 1)));
  return prices;
}

export function costOf({ beta, used }: Load, prices: PoolPrices): number {
  let cost = 0;
  for (let k = 0; k < beta.length; k++) cost += prices[k] * beta[k] + prices[beta.length + k] * used[k];
  return cost;
}

/** Rewards that tie differ by nothing, so that a cost far below their rounding still decides. */
export function rewardGap(a: number, b: number): number {
  return Math.abs(a - b) > TIE * a ? a - b : 0;
}

/** How much more `a` is worth than `b`. */
export function advantageOf(a: Load, b: Load, prices: PoolPrices): number {
  const { length } = a.beta;
  let cost = 0;
  for (let k = 0; k < length; k++) {
    cost += prices[k] * (a.beta[k] - b.beta[k]) + prices[length + k] * (a.used[k] - b.used[k]);
  }
  return rewardGap(a.rho, b.rho) - cost;
}

/** An advantage up to this is a tie. */
export function marginOf(a: Load, b: Load, prices: PoolPrices): number {
  const { length } = a.beta;
  let margin = 0;
  for (let k = 0; k < length; k++) {
    const [weight, wear] = [Math.abs(a.beta[k] - b.beta[k]), Math.abs(prices[length + k])];
    if (weight > 0) margin += Math.abs(prices[k]) * (PRICE_TIE * weight + ROUNDING * a.beta[k]);
    if (wear > 0) margin += Math.abs(a.used[k] - b.used[k]) * (PRICE_TIE * wear + ROUNDING * Math.abs(prices[k]));
  }
  return margin;
}

export function beats(a: Load, b: Load, prices: PoolPrices): boolean {
  const advantage = advantageOf(a, b, prices);
  return advantage > 0 && advantage > marginOf(a, b, prices);
}

/** Of those that tie, the earliest. */
export function bestOf<L extends Load>(first: L, others: readonly L[], prices: PoolPrices): L {
  let best = first;
  for (const other of others) if (beats(other, best, prices)) best = other;
  return best;
}
