/** Why a controller will not start, for the operator who started it. */
import { InputError, quote } from '../../tables/io/input-error.js';
import type { ElectionAction, TakeoverPlan } from '../election/index.js';

export function refusalOf(
  { why }: Extract<ElectionAction, { type: 'refuse' }>,
  { retained, misfit }: TakeoverPlan,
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
    `the broker holds the mission ${quote(retained?.mission)} at epoch ${retained?.epoch}, which the state ` +
      `folder ${state} does not. Give --adopt to take it over, or --new-mission to abandon it and start afresh.`,
  );
}
