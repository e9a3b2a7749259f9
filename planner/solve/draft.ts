/** A strategy while it is planned: entries name hull vertices, and become configurations only at the end. */
import { isDeepStrictEqual } from 'node:util';
import { figure } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import { type Configuration, type Phase, phaseAbove } from '../../tables/model/system.js';
import type { ScheduleRow } from '../../tables/table/schedule.js';
import { type Strategy, StrategyBuilder, shapeOf } from '../../tables/table/strategy.js';
import { exceeds, type Hull } from '../hulls/hull.js';
import type { Problem } from './problem.js';

export interface DraftRow extends ScheduleRow {
  readonly vertex: number[];
}

export function checkCrashWeight(beta: number, m: number): void {
  if (!exceeds(beta, m)) return;
  throw new InputError(
    `with ${m} healthy, the plan would need a crash probability of ${figure(beta / m)}, which is above 1. ` +
      'Lower crashOffset, or raise minClusters.',
  );
}

export class Draft {
  readonly problem: Problem;
  readonly rows: readonly DraftRow[];

  constructor(problem: Problem) {
    this.problem = problem;
    this.rows = Array.from({ length: problem.system.modules + 1 }, () => ({ from: [], rho: [], beta: [], vertex: [] }));
  }

  /** One vertex for each row and phase, whatever the time. */
  static fixed(problem: Problem, choose: (hull: Hull) => number): Draft {
    const draft = new Draft(problem);
    for (const phase of problem.system.phases) {
      for (let m = 0; m < draft.rows.length; m++) {
        const hull = problem.hull(phase, m);
        draft.add(m, phase, phase.from, hull ? choose(hull) : 0);
      }
    }
    return draft;
  }

  static safest(problem: Problem): Draft {
    return Draft.fixed(problem, (hull) => hull.rho.length - 1);
  }

  /** Appends an entry to row m. One that would hold for no time, or change nothing, leaves no trace. */
  add(m: number, phase: Phase, from: number, vertex: number): void {
    if (from >= phase.to) return;
    const { system } = this.problem;
    const row = this.rows[m];
    const hull = this.problem.hull(phase, m);
    if (row.from.length > 0 && row.from[row.from.length - 1] >= from) {
      for (const column of [row.from, row.rho, row.beta, row.vertex]) column.pop();
    }
    const last = row.from.length - 1;
    if (last >= 0 && row.vertex[last] === vertex && this.problem.hull(phaseAbove(system, row.from[last]), m) === hull) {
      return;
    }
    const beta = hull ? hull.beta[vertex] + system.crashOffset : 0;
    checkCrashWeight(beta, m);
    row.from.push(from);
    row.rho.push(hull ? hull.rho[vertex] : 0);
    row.beta.push(beta);
    row.vertex.push(vertex);
  }

  toStrategy(): Strategy {
    const { system } = this.problem;
    const builder = new StrategyBuilder(shapeOf(system));
    for (const [m, { from, rho, beta, vertex }] of this.rows.entries()) {
      builder.startRow();
      let previous: Configuration | undefined;
      for (let j = 0; j < from.length; j++) {
        const configuration = this.problem.hull(phaseAbove(system, from[j]), m)?.configuration(vertex[j]);
        // A change of phase may leave this row's entry as it was.
        const isSame = rho[j] === rho[j - 1] && beta[j] === beta[j - 1] && isDeepStrictEqual(configuration, previous);
        if (!isSame) builder.add(from[j], configuration);
        previous = configuration;
      }
    }
    return builder.build();
  }
}
