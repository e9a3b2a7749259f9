/** The little statistics that `estimate` and `simulate` need. */
import type { Lifetime } from '../logs/log.js';

/** By Stirling's series, after a shift that makes it good to 1e-13. */
export function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const y = 1 / (x * x);
  const series = (1 / 12 - y * (1 / 360 - y * (1 / 1260 - y / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

/** The root of a function that falls from `low` to `high`. */
function rootOf(falling: (x: number) => number, low: number, high: number): number {
  for (let round = 0; round < 60; round++) {
    const middle = (low + high) / 2;
    if (falling(middle) > 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

function poissonAtMost(count: number, mean: number): number {
  let term = Math.exp(count * Math.log(mean) - mean - logGamma(count + 1));
  let sum = 0;
  for (let k = count; k >= 0 && term > 1e-18 * sum; term *= k-- / mean) sum += term;
  return sum;
}

/** Garwood's exact 95% interval for a rate, from a count of events and the time at risk. */
export function rateInterval(count: number, exposure: number): [low: number, high: number] {
  const spread = 4 * Math.sqrt(count) + 5;
  const low =
    count === 0 ? 0 : rootOf((mean) => poissonAtMost(count - 1, mean) - 0.975, Math.max(0, count - spread), count);
  const high = rootOf((mean) => poissonAtMost(count, mean) - 0.025, count, count + spread);
  return [low / exposure, high / exposure];
}

/** The Weibull shape of greatest likelihood, and twice its log-likelihood ratio against a constant rate. */
export function weibullFit(all: readonly Lifetime[]): { shape: number; chiSquare: number } {
  const lifetimes = all.filter(({ duration }) => duration > 0);
  const longest = lifetimes.reduce((most, { duration }) => Math.max(most, duration), 0);
  const logs = lifetimes.map(({ duration }) => Math.log(duration / longest));
  const sum = (term: (log: number, hasFailed: boolean) => number): number =>
    lifetimes.reduce((total, { count, hasFailed }, k) => total + count * term(logs[k], hasFailed), 0);
  const failures = sum((_, hasFailed) => Number(hasFailed));
  const failedLogs = sum((log, hasFailed) => (hasFailed ? log : 0));
  const power = (shape: number): number => sum((log) => Math.exp(shape * log));
  const score = (shape: number): number =>
    1 / shape + failedLogs / failures - sum((log) => log * Math.exp(shape * log)) / power(shape);
  const likelihood = (shape: number): number => failures * Math.log(shape / power(shape)) + (shape - 1) * failedLogs;
  const shape = rootOf(score, 0.01, 100);
  return { shape, chiSquare: 2 * (likelihood(shape) - likelihood(1)) };
}

/** Laplace's test. Under a constant rate the shares of the exposure at which failures came are uniform, and this is normal. */
export function trendScore(shares: readonly number[]): number {
  return (shares.reduce((a, b) => a + b, 0) / shares.length - 0.5) * Math.sqrt(12 * shares.length);
}
