/** What operators do without a table, for comparison. */
import { InputError } from '../../tables/io/input-error.js';
import type { GoalMap } from '../../tables/table/goal-map.js';
import type { Schedule } from '../../tables/table/schedule.js';
import type { Figures, ServiceFigures } from '../../tables/table/table.js';
import { Draft } from '../solve/draft.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import type { Problem } from '../solve/problem.js';
import { evaluateService } from '../solve/service.js';
import { solveOnFailure } from './on-failure.js';

export type StrategyName = 'optimal' | 'ordinary' | 'on-failure' | 'max-reward' | 'max-safety';

export interface Contender {
  readonly name: StrategyName;
  readonly schedule: Schedule;
  /** If so, an entry is kept until m changes, whatever switch times pass. */
  readonly isPassive: boolean;
  /** If given, this is run, and not the schedule. */
  readonly goalMap?: GoalMap;
  readonly figures: Figures & Partial<ServiceFigures> & { readonly expectedPayoff?: number };
}

export interface Omission {
  readonly name: StrategyName;
  readonly reason: string;
}

/** Those of a table's figures that all strategies have. */
export function exactOf(figures: Contender['figures']): Contender['figures'] {
  const { expectedReward, survival, expectedPayoff, averageReward, availability, crashRate } = figures;
  if (averageReward !== undefined) return { expectedReward, survival, averageReward, availability, crashRate };
  return { expectedReward, survival, ...(expectedPayoff !== undefined && { expectedPayoff }) };
}

export function baselinesOf(problem: Problem): { baselines: Contender[]; omitted: Omission[] } {
  const { system } = problem;
  const evaluate = system.continuous ? evaluateService : evaluateSchedule;
  const evaluated = (draft: Draft) => ({ draft, figures: evaluate(system, draft.rows) });
  const makers: [StrategyName, () => { draft: Draft; figures: Figures }][] = [
    [
      'on-failure',
      () => {
        if (system.phases.length === 1 && system.repairRate === 0) return solveOnFailure(problem);
        throw new InputError('the best such strategy is computed only for models with no phases and no repair.');
      },
    ],
    ['max-reward', () => evaluated(Draft.fixed(problem, () => 0))],
    ['max-safety', () => evaluated(Draft.safest(problem))],
  ];
  const baselines: Contender[] = [];
  const omitted: Omission[] = [];
  // The table of a service has no switch times, and so is `on-failure` itself.
  for (const [name, make] of makers.slice(system.continuous ? 1 : 0)) {
    try {
      const { draft, figures } = make();
      baselines.push({ name, schedule: draft.rows, isPassive: name === 'on-failure', figures: exactOf(figures) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      omitted.push({ name, reason: error.message });
    }
  }
  return { baselines, omitted };
}
