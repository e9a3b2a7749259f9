/** An acknowledgement can be lost, and the broker then sends a message again. Taking it twice could undo a later one. */

import { forgetOldest } from '../../tables/io/bounded.js';
import { REMEMBERED_MESSAGES } from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import type { Delivery } from './inputs.js';

export function earlierOutcomeOf(
  state: ControllerState,
  delivery: Delivery | undefined,
): { error?: string } | undefined {
  if (!delivery?.isRepeat) return undefined;
  const cache = [state.unrecorded, state.mission.handled].find((seen) => seen.has(delivery.fingerprint));
  return cache && { error: cache.get(delivery.fingerprint) };
}

export function remember({ unrecorded }: ControllerState, delivery: Delivery | undefined, error?: string): void {
  if (delivery) forgetOldest(unrecorded.set(delivery.fingerprint, error), REMEMBERED_MESSAGES);
}
