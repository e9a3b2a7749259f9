/** What operators do without a table, for comparison. */
import { InputError } from '../../tables/io/input-error.js';
import type { GoalMap } from '../../tables/table/goal-map.js';
import type { Schedule } from '../../tables/table/schedule.js';
import type { Figures } from '../../tables/table/table.js';
import { Draft } from '../solve/draft.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import type { Problem } from '../solve/problem.js';
import { solveOnFailure } from './on-failure.js';

export type StrategyName = 'optimal' | 'ordinary' | 'on-failure' | 'max-reward' | 'max-safety';

export interface Contender {
  readonly name: StrategyName;
  readonly schedule: Schedule;
  /** If so, an entry is kept until m changes, whatever switch times pass. */
  readonly isPassive: boolean;
  /** If given, this is flown, and not the schedule. */
  readonly goalMap?: GoalMap;
  readonly figures: Figures & { readonly expectedPayoff?: number };
}

export interface Omission {
  readonly name: StrategyName;
  readonly reason: string;
}

export function baselinesOf(problem: Problem): { baselines: Contender[]; omitted: Omission[] } {
  const { system } = problem;
  const evaluated = (draft: Draft) => ({ draft, figures: evaluateSchedule(system, draft.rows) });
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
  for (const [name, make] of makers) {
    try {
      const { draft, figures } = make();
      baselines.push({ name, schedule: draft.rows, isPassive: name === 'on-failure', figures });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      omitted.push({ name, reason: error.message });
    }
  }
  return { baselines, omitted };
}
