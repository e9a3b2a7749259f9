/** What operators do without a table, for comparison. */
import { InputError } from '../../tables/io/input-error.js';
import type { System } from '../../tables/model/system.js';
import type { GoalMap } from '../../tables/table/goal-map.js';
import type { Schedule } from '../../tables/table/schedule.js';
import type { Strategy } from '../../tables/table/strategy.js';
import type { Figures, ServiceFigures } from '../../tables/table/table.js';
import { Draft } from '../solve/draft.js';
import { evaluateSchedule } from '../solve/evaluate.js';
import type { Problem } from '../solve/problem.js';
import { evaluateService } from '../solve/service.js';
import { solveOnFailure } from './on-failure.js';

export type StrategyName = 'optimal' | 'ordinary' | 'on-failure' | 'max-reward' | 'max-safety';

export interface Contender<S = Schedule> {
  readonly name: StrategyName;
  readonly schedule: S;
  /** If so, an entry is kept until m changes, whatever switch times pass. */
  readonly isPassive: boolean;
  /** If given, this is run, and not the schedule. */
  readonly goalMap?: GoalMap;
  /** Its configurations, for what needs its clusters. For a baseline that takes a while. */
  strategy(): Strategy;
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

const BASELINES = ['on-failure', 'max-reward', 'max-safety'] as const;

/** One that cannot be made throws an InputError with the reason. */
export type Makers<S> = Record<
  (typeof BASELINES)[number],
  () => { draft: { rows: S; toStrategy(): Strategy }; figures: Figures }
>;

export function makersOf(problem: Problem): Makers<Schedule> {
  const { system } = problem;
  const evaluate = system.continuous ? evaluateService : evaluateSchedule;
  const evaluated = (draft: Draft) => ({ draft, figures: evaluate(system, draft.rows) });
  return {
    'on-failure': () => solveOnFailure(problem),
    'max-reward': () => evaluated(Draft.fixed(problem, () => 0)),
    'max-safety': () => evaluated(Draft.safest(problem)),
  };
}

export function baselinesOf<S>(system: System, makers: Makers<S>): { baselines: Contender<S>[]; omitted: Omission[] } {
  const baselines: Contender<S>[] = [];
  const omitted: Omission[] = [];
  // The table of a service has no switch times, and so is `on-failure` itself.
  for (const name of BASELINES.slice(system.continuous ? 1 : 0)) {
    try {
      if (name === 'on-failure' && (system.phases.length > 1 || system.repairRate > 0))
        throw new InputError('the best such strategy is computed only for models with no phases and no repair.');
      const { draft, figures } = makers[name]();
      const [schedule, strategy] = [draft.rows, () => draft.toStrategy()];
      baselines.push({ name, schedule, strategy, isPassive: name === 'on-failure', figures: exactOf(figures) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      omitted.push({ name, reason: error.message });
    }
  }
  return { baselines, omitted };
}
