/** The little statistics that `estimate` and `simulate` need. */
import type { Lifetimes } from './observation.js';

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
export function weibullFit(lifetimes: Lifetimes): { shape: number; chiSquare: number } {
  const { failures, failedLogs, logs, counts } = lifetimes.forFitting();
  /** The sum of t^shape, and the mean and variance of log t under those weights. */
  const moments = (shape: number): [power: number, mean: number, variance: number] => {
    let [power, first, second] = [0, 0, 0];
    for (let k = 0; k < logs.length; k++) {
      const weight = counts[k] * Math.exp(shape * logs[k]);
      power += weight;
      first += weight * logs[k];
      second += weight * logs[k] ** 2;
    }
    return [power, first / power, second / power - (first / power) ** 2];
  };
  // Newton's method on the score, which falls. A step that leaves the bracket halves it instead.
  let [low, high, shape] = [0.01, 100, 1];
  for (let step = 1; Math.abs(step) > 1e-7 * shape; shape += step) {
    const [, mean, variance] = moments(shape);
    const score = 1 / shape + failedLogs / failures - mean;
    [low, high] = score > 0 ? [shape, high] : [low, shape];
    const next = shape + score / (1 / shape ** 2 + variance);
    step = (next >= low && next <= high ? next : next > high && high === 100 ? high : (low + high) / 2) - shape;
  }
  const likelihood = (at: number): number => failures * Math.log(at / moments(at)[0]) + (at - 1) * failedLogs;
  return { shape, chiSquare: 2 * (likelihood(shape) - likelihood(1)) };
}

/** Laplace's test. Under a constant rate the shares of the exposure at which failures came are uniform, and this is normal. */
export function trendScore(meanShare: number, failures: number): number {
  return (meanShare - 0.5) * Math.sqrt(12 * failures);
}
