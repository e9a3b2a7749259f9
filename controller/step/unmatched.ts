/** Faults that name no module. Some module may be faulty and at work, so each stays an alarm until it is settled. */
import { printable } from '../../tables/io/input-error.js';
import type { UnmatchedFault } from '../state/index.js';
import type { Turn } from './turn.js';

/** Anyone may report under any number of names. */
const MOST_UNMATCHED = 32;
const LONGEST_NAME = 128;

function keep(turn: Turn, faults: readonly UnmatchedFault[]): void {
  turn.add({ type: 'unmatched', faults: faults.length > 0 ? faults : undefined });
  turn.isReviewDue = true;
}

/** A module that has been removed may well go on reporting, and does no work. */
export function noteUnmatched(turn: Turn, given: string, fingerprint?: string): void {
  const { unmatched = [], removed } = turn.state.mission;
  if (unmatched.length >= MOST_UNMATCHED || removed?.includes(given)) return;
  // An operator must be able to type it.
  const name = [...printable(given)].slice(0, LONGEST_NAME).join('');
  if (!unmatched.some((other) => other.name === name && other.fingerprint === fingerprint))
    keep(turn, [...unmatched, { name, fingerprint }]);
}

/** Returns whether any was settled. */
export function settleUnmatched(turn: Turn, by: 'name' | 'fingerprint', value: string | undefined): boolean {
  const { unmatched } = turn.state.mission;
  if (value === undefined || !unmatched?.some((fault) => fault[by] === value)) return false;
  keep(
    turn,
    unmatched.filter((fault) => fault[by] !== value),
  );
  return true;
}
