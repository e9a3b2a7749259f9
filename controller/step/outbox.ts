/** Tells the world what has been decided, as fast as the link takes it. */

import { memberAssignmentOf } from '../handover/index.js';
import { lastEpochOf, recordOf, whyOut } from '../mission/index.js';
import type { Now } from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import type { Outgoing } from './effects.js';
import { putPromotionsLast, withhold } from './handover-progress.js';
import { configurationOf } from './status.js';

/** Each assignment lists its whole cluster, so those of a large cluster are spread over several steps. */
const MOST_IDS_IN_A_STEP = 8192;

/** A broker that restarts may have forgotten anything, or gone back to an older save. So all is said again. */
export function sayAllAgain({ outbox, mission, removed }: ControllerState): void {
  outbox.hasConfiguration = outbox.hasOnline = true;
  outbox.checkpoints?.startOver();
  for (const module of [...mission.table.moduleIds, ...removed]) outbox.assignments.add(module);
}

/** Moves what is waiting to `messages`. Returns whether more is ready to go at once. */
export function drain(state: ControllerState, messages: Outgoing[], now: Now): boolean {
  const { link, checkpoints } = state.outbox;
  if (link !== 'up') return false;
  const { checkpoint, cachePart } = checkpoints?.isDue ? checkpoints.take(state.mission, now, state.isShared) : {};
  if (checkpoint) messages.push({ type: 'checkpoint', checkpoint });
  const hasMore = tellModules(state, messages, now.monotonicMs);
  if (cachePart) messages.push({ type: 'cache-part', cachePart });
  return hasMore;
}

function tellModules(state: ControllerState, messages: Outgoing[], nowMs: number): boolean {
  const { outbox, mission, detector } = state;
  const { handover } = mission;
  if (handover) putPromotionsLast(state);
  if (outbox.hasConfiguration) messages.push({ type: 'configuration', configuration: configurationOf(mission) });
  outbox.hasConfiguration = false;
  let ids = 0;
  for (const module of outbox.assignments) {
    if (ids >= MOST_IDS_IN_A_STEP) return true;
    const own = recordOf(mission.health, module).assignment ?? (handover && memberAssignmentOf(handover, module));
    // A module that is not in the table may have had a role in any epoch before this.
    const assignment = own ?? { epoch: lastEpochOf(mission), role: 'failed' };
    outbox.assignments.delete(module);
    if (handover && withhold(state, module, assignment)) continue;
    const why = own ? (own.role === 'failed' ? whyOut(mission.health, module) : undefined) : 'removed';
    const excused = outbox.excused.get(module);
    if (excused !== undefined) outbox.excused.delete(module);
    messages.push({ type: 'assignment', mission: mission.id, module, assignment, why, excused });
    detector.expect(module, assignment, nowMs);
    ids += assignment.cluster?.modules.length ?? 1;
  }
  if (outbox.hasOnline) messages.push({ type: 'online' });
  outbox.hasOnline = false;
  return false;
}
