/** What a mission keeps of the way that the one before it ended. */
import { type Decision, endsMission } from '../mission/index.js';
import type { Now, PreviousMission } from './entry.js';

/** `last` is that mission's last decision, or the broker's last word on it. */
export function previousOf(
  last: Pick<Decision, 'state' | 'outcome' | 'cause'> & { readonly reward?: number },
  { wallMs }: Now,
): PreviousMission {
  const { state, reward } = last;
  const ended = state === 'crashed' || state === 'starved' ? state : 'complete';
  return { outcome: endsMission(last) ? (last.outcome ?? ended) : 'abandoned', reward, replacedMs: wallMs };
}
