/** What a controller would do if it held the shared id now, and how well placed it is to. */

import type { Table } from '../../tables/table/table.js';
import { placesJust } from '../mission/index.js';
import { highestOf, isSameBoot, type MissionState, type Now, type ProcessStart, type Term } from '../state/index.js';
import type { Observations, RetainedCheckpoint } from './observations.js';
import { type StartupAction, type StartupMode, startupActionOf } from './startup-action.js';
import { misfitOf, OTHER_MODULES, type RemainingTime, timeOf } from './takeover.js';

export interface TakeoverPlan {
  readonly action: StartupAction;
  /** Absent if this controller would not lead. 0 is for one that resumes from its own journal and knows the time. */
  readonly precedence?: number;
  /** The last term in this controller's own journal. */
  readonly ownTerm?: Term;
  readonly retained?: RetainedCheckpoint;
  /** A retained message may still be on its way, so the plan must not be acted on yet. */
  readonly mayLackRetained?: boolean;
  /** Given with the action `adopt`. */
  readonly time?: RemainingTime;
  /** Why the table does not fit the mission that would otherwise be adopted. */
  readonly misfit?: string;
}

/** Controllers that know the time go first, and those that would change the table last. */
const PRECEDENCE = { resumes: 0, hasFollowed: 1, hasRebooted: 2, mustGuess: 3, forOtherTable: 4 };

export function takeoverPlanOf(
  own: MissionState | undefined,
  mode: StartupMode,
  observed: Observations,
  files: { readonly table: { readonly id: string; readonly table: Table } },
  now: Now & Pick<ProcessStart, 'boot'>,
  repeats = false,
): TakeoverPlan {
  const { retained } = observed;
  const action = startupActionOf(own, retained, mode);
  const known = { action, retained, ownTerm: own?.term, mayLackRetained: observed.mayLackRetained };
  if (action === 'resume') {
    const knowsTime = isSameBoot((own as MissionState).clock, now.boot, now.monotonicMs);
    return { ...known, precedence: knowsTime ? PRECEDENCE.resumes : PRECEDENCE.hasRebooted };
  }
  if (repeats && retained && mode !== 'new-mission' && (action === 'start' || action === 'wait')) {
    if (placesJust(retained, files.table.table.moduleIds))
      return { ...known, action: 'follow', precedence: PRECEDENCE.hasFollowed };
    if (action === 'wait') return { ...known, misfit: OTHER_MODULES };
  }
  if (action === 'start') return { ...known, precedence: PRECEDENCE.mustGuess };
  if (action !== 'adopt' || retained === undefined) return known;
  const { id, table } = files.table;
  const time = timeOf(retained, observed, table.model.timeUnit, now);
  const misfit = misfitOf(retained, table, time.remaining);
  if (misfit) return { ...known, action: mode === 'adopt' ? 'nothing-to-adopt' : 'wait', misfit };
  const isOtherTable = id !== (retained.table ?? id);
  const byTime = time.guessedMs === undefined ? PRECEDENCE.hasFollowed : PRECEDENCE.mustGuess;
  return { ...known, time, precedence: byTime + (isOtherTable ? PRECEDENCE.forOtherTable : 0) };
}

export function knownTermOf({ ownTerm, retained }: TakeoverPlan): Term | undefined {
  return highestOf(ownTerm, retained?.term);
}

/** Why a standby could not take over a mission that may be under way. */
export function unfitnessOf({ action, retained, misfit, mayLackRetained }: TakeoverPlan): string | undefined {
  if (misfit) return `Its table does not fit the mission: ${misfit}.`;
  if (action !== 'wait' || retained !== undefined || mayLackRetained) return undefined;
  return 'The broker has retained nothing of the mission. It has lost it, or its nodes do not share what they retain.';
}
