/** What a controller would do if it held the shared id now, and how well placed it is to. */
import { InputError, quote } from '../../tables/io/input-error.js';
import type { TableFile } from '../../tables/table/table-file.js';
import { type Host, nowOn } from '../process/host.js';
import { placesJust } from '../protocol/configuration.js';
import type { Legacy, Observer } from '../protocol/observer.js';
import { isSameBoot, type MissionState } from '../state/index.js';
import type { ElectionAction, TakeoverPlan } from './election.js';
import { type StartupMode, startupActionOf } from './startup-action.js';
import { misfitOf, OTHER_MODULES, type Time, timeOf } from './takeover.js';

export interface FullTakeoverPlan extends TakeoverPlan {
  readonly legacy?: Legacy;
  /** Given with the course `adopt`. */
  readonly time?: Time;
  /** Why the table does not fit the mission that would otherwise be adopted. */
  readonly misfit?: string;
}

/** Those that know the time go first, and those that would change the table last. */
const PRECEDENCE = { resumes: 0, hasFollowed: 1, hasRebooted: 2, mustGuess: 3, forOtherTable: 4 };

export function takeoverPlanOf(
  own: MissionState | undefined,
  mode: StartupMode,
  observer: Observer,
  files: { readonly table: TableFile },
  { host, repeats }: { readonly host: Host; readonly repeats?: boolean },
): FullTakeoverPlan {
  const { legacy } = observer;
  const action = startupActionOf(own, legacy, mode);
  const known = { action, legacy, ownTerm: own?.term, retainedTerm: legacy?.term };
  if (action === 'resume') {
    const knowsTime = isSameBoot((own as MissionState).clock, host.boot, host.monotonicMs());
    return { ...known, precedence: knowsTime ? PRECEDENCE.resumes : PRECEDENCE.hasRebooted };
  }
  if (repeats && legacy && mode !== 'new-mission' && (action === 'start' || action === 'wait')) {
    if (placesJust(legacy, files.table.table.moduleIds))
      return { ...known, action: 'follow', precedence: PRECEDENCE.hasFollowed };
    if (action === 'wait') return { ...known, misfit: OTHER_MODULES };
  }
  if (action === 'start') return { ...known, precedence: PRECEDENCE.mustGuess };
  if (action !== 'adopt' || legacy === undefined) return known;
  const { id, table } = files.table;
  const time = timeOf(legacy, observer, table.model.timeUnit, { ...nowOn(host), boot: host.boot });
  const misfit = misfitOf(legacy, table, time.remaining);
  if (misfit) return { ...known, action: mode === 'adopt' ? 'nothing-to-adopt' : 'wait', misfit };
  const isOtherTable = id !== (legacy.checkpoint?.table ?? id);
  const byTime = time.guessedMs === undefined ? PRECEDENCE.hasFollowed : PRECEDENCE.mustGuess;
  return { ...known, time, precedence: byTime + (isOtherTable ? PRECEDENCE.forOtherTable : 0) };
}

/** Why a standby could not take over a mission that may be under way. */
export function unfitnessOf({ action, legacy, misfit }: FullTakeoverPlan): string | undefined {
  if (misfit) return `Its table does not fit the mission: ${misfit}.`;
  if (action !== 'wait' || legacy !== undefined) return undefined;
  return 'The broker has retained nothing of the mission. It has lost it, or its nodes do not share what they retain.';
}

export function refusalOf(
  { why }: Extract<ElectionAction, { type: 'refuse' }>,
  { legacy, misfit }: FullTakeoverPlan,
  { url, prefix, state }: Record<'url' | 'prefix' | 'state', string>,
): InputError {
  if (why === 'rival') {
    return new InputError(
      `another controller is running on ${url} under the prefix ${prefix}. Stop it, or give --standby or another --prefix.`,
    );
  }
  if (misfit) return new InputError(`cannot adopt the mission: ${misfit}. Give the table that it was running.`);
  if (why === 'nothing-to-adopt')
    return new InputError('the broker holds no running mission to adopt. Leave out --adopt.');
  return new InputError(
    `the broker holds the mission ${quote(legacy?.mission)} at epoch ${legacy?.epoch}, which the state ` +
      `folder ${state} does not. Give --adopt to take it over, or --new-mission to start afresh.`,
  );
}
