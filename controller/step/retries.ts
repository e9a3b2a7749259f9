/** Puts the waits and tries of `--retry-after` into a batch. Without that flag, nothing here runs. */
import { figure } from '../../tables/io/format.js';
import { dueRetries, retryNotesOf, waitMsAfter } from '../detector/index.js';
import { type Restoration, recordOf } from '../mission/index.js';
import { steadyWallMsOf } from '../state/index.js';
import { isJudging } from './controller-state.js';
import type { Turn } from './turn.js';

/** Follows a batch's inputs. In the first step of a process, the mission clock is still the last process's. */
export function planRetries(turn: Turn): void {
  const { state, entry, isReviewDue, downtimeMs, nowMs } = turn;
  const { retryAfterMs } = state.settings;
  if (retryAfterMs === undefined || !(entry || isReviewDue) || downtimeMs !== undefined || !isJudging(state)) return;
  const { health, clock } = state.mission;
  for (const note of retryNotesOf(health, retryAfterMs, steadyWallMsOf(clock, nowMs))) {
    turn.add(note);
    if (note.type !== 'retry-wait') continue;
    const { module } = note;
    const waitMs = waitMsAfter(recordOf(health, module).retry?.tries ?? 0, retryAfterMs);
    turn.log([
      'retry-planned',
      `${module} is tried again in ${figure(waitMs / 1000)} s, if it beats.`,
      { module, waitMs },
    ]);
  }
}

/** Follows a probe, which shows who is beating. */
export function retriesDue(turn: Turn): Restoration[] {
  const { settings, mission, detector } = turn.state;
  const { retryAfterMs, liveness } = settings;
  if (retryAfterMs === undefined) return [];
  const due = dueRetries(mission.health, retryAfterMs, steadyWallMsOf(mission.clock, turn.nowMs));
  return due.flatMap((module) => {
    if (!detector.livenessOf(module)?.isAlive(turn.nowMs, liveness.heartbeatTimeoutMs / 2)) return [];
    const tries = (recordOf(mission.health, module).retry?.tries ?? 0) + 1;
    turn.log(['module-retried', `Trying ${module} again after its fault. This is try ${tries}.`, { module, tries }]);
    return { type: 'restore', module, by: 'retry' };
  });
}
