/** The configurations that a goal chooses among: a row's hull, thinned to the vertices that are worth trying. */
import { tidy } from '../../tables/io/format.js';
import { type Configuration, crashWeight, type Phase, rewardRate } from '../../tables/model/system.js';
import { checkCrashWeight } from '../solve/draft.js';
import type { Problem } from '../solve/problem.js';

const MOST_CHOICES = 24;

export interface Choice {
  readonly configuration: Configuration;
  /** To the last digit as the controller counts it, since the edge of a rule must run exactly beside its path. */
  readonly rho: number;
  /** With the model's crashOffset. */
  readonly beta: number;
}

/** Drops the vertices that their neighbours stand in for best, in reward and in risk alike. The ends stay. */
function keptVertices(rho: Float64Array, beta: Float64Array): number[] {
  const kept = Array.from(rho, (_, vertex) => vertex);
  const lossWithout = (k: number): number => {
    if (k === 0 || k === kept.length - 1) return Number.POSITIVE_INFINITY;
    const [a, b, c] = kept.slice(k - 1, k + 2);
    const theta = (rho[a] - rho[c]) / (beta[a] - beta[c]);
    return (rho[b] - rho[c] - theta * (beta[b] - beta[c])) / Math.min(rho[b], theta * beta[b]);
  };
  const losses = kept.map(lossWithout);
  while (kept.length > MOST_CHOICES) {
    const k = losses.indexOf(Math.min(...losses));
    kept.splice(k, 1);
    losses.splice(k - 1, 3, lossWithout(k - 1), lossWithout(k));
  }
  return kept;
}

/** From the most reward to the least risk. None where the mission is lost. */
export function choicesOf(problem: Problem, phase: Phase, m: number): Choice[] {
  const hull = problem.hull(phase, m);
  if (hull === undefined) return [];
  return keptVertices(hull.rho, hull.beta).map((vertex) => {
    const configuration = hull.configuration(vertex);
    const beta = crashWeight(phase.classes, configuration) + problem.system.crashOffset;
    checkCrashWeight(beta, m);
    return { configuration, rho: tidy(rewardRate(phase.classes, configuration)), beta };
  });
}
