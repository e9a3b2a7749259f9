/** How finely a goal is solved, in time and in reward, and the limits that keep that affordable. */
import { figure } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import { LIMITS } from '../../tables/io/limits.js';
import type { Payoff } from '../../tables/model/payoff.js';
import type { Phase, System } from '../../tables/model/system.js';
import type { Problem } from '../solve/problem.js';
import type { Grid } from './curve.js';

const SPANS = 48;
/** Where the goal is decided early, amid many failures, a span may earn this share of it, up to so many spans. */
const EARLY = { share: 1 / 8, spans: 512 };
/** The last span is halved so many times, so that a mission can spend the last of its slack. */
const HALVINGS = 2;
const CELLS = 2048;
/** A span has at least 2 steps, and for each event of a full row so many. With fewer than ½, a step is unstable. */
const STEPS = { least: 2, aFailure: 4, aRepair: 0.5 };

/** Holds while from < remaining ≤ to. */
export interface Span {
  readonly phase: Phase;
  readonly from: number;
  readonly to: number;
  readonly steps: number;
}

export interface Mesh {
  /** By ascending remaining time. */
  readonly spans: readonly Span[];
  readonly grid: Grid;
  /** The most that a mission can earn. */
  readonly richest: number;
  /** With so much earned, the map ends. */
  readonly ceiling: number;
}

function sumOverPhases({ phases }: System, rateOf: (phase: Phase) => number): number {
  return phases.reduce((sum, phase) => sum + rateOf(phase) * (phase.to - phase.from), 0);
}

export function checkGoalSize(system: System): void {
  const { modules, size: limit } = LIMITS.goal;
  if (system.modules > modules) {
    throw new InputError(
      `too large to plan: a goal is for at most ${modules} modules, and this model has ${system.modules}. ` +
        'Remove the goal.',
    );
  }
  const size = system.modules ** 2 * sumOverPhases(system, (phase) => 8 * phase.failureRate + system.repairRate);
  if (size > limit) {
    throw new InputError(
      `too large to plan with a goal: modules² × missionTime × (8 × failureRate + repairRate) is ${figure(size)}, ` +
        `and the limit is ${limit}. Shorten the mission, or remove the goal.`,
    );
  }
}

function spansOf({ modules, repairRate }: System, phase: Phase, count: number): Span[] {
  const cuts = Array.from({ length: count }, (_, k) => k / count);
  for (let k = 1; phase.from === 0 && k <= HALVINGS; k++) cuts.splice(1, 0, 0.5 ** k / count);
  const times = [...new Set([...cuts.map((cut) => phase.from + cut * (phase.to - phase.from)), phase.to])];
  const stepRate = modules * Math.max(STEPS.aFailure * phase.failureRate, STEPS.aRepair * repairRate);
  return times.slice(1).map((to, k) => {
    const from = times[k];
    return { phase, from, to, steps: Math.max(STEPS.least, Math.ceil(stepRate * (to - from))) };
  });
}

export function meshOf(problem: Problem, payoff: Payoff): Mesh {
  const { system } = problem;
  const topRate = (phase: Phase): number => problem.hull(phase, system.modules)?.rho[0] ?? 0;
  const measures = [() => 1, topRate, (phase: Phase) => phase.failureRate];
  const totals = measures.map((rateOf) => sumOverPhases(system, rateOf));
  const [, richest, wear] = totals;
  // A mission that is given more time may earn the most once over again.
  const ceiling = Math.min(payoff.points[payoff.points.length - 1][0], 2 * richest);
  const count = Math.max(SPANS, Math.min(EARLY.spans, system.modules * wear, richest / (EARLY.share * ceiling) || 0));
  const spans = system.phases.flatMap((phase) => {
    // A short phase needs many spans if much is earned or risked in it.
    const shares = measures.map((rateOf, k) => (rateOf(phase) * (phase.to - phase.from)) / totals[k] || 0);
    return spansOf(system, phase, Math.max(1, Math.round(count * Math.max(...shares))));
  });
  // A rule's edge rises through its span, so one that ends the span above 0 may begin it below.
  const low = -Math.max(...spans.map(({ phase, from, to }) => topRate(phase) * (to - from)));
  return { spans, grid: { low, cell: (ceiling - low) / CELLS, nodes: CELLS + 5 }, richest, ceiling };
}
