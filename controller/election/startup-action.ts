/** The start-up action: which mission a controller may run, given its own journal and what the broker has retained. */

import { isFinal, lastEpochOf } from '../mission/index.js';
import { isAbove, type MissionState } from '../state/index.js';
import type { RetainedCheckpoint } from './observations.js';

/**
 * What the operator has allowed. `adopt` and `new-mission` hold only until this process has led. A `standby` may do
 * either, and a `successor` is a standby that knows of a mission, and so must not start another.
 */
export type StartupMode = 'adopt' | 'new-mission' | 'none' | 'standby' | 'successor';

/** `follow` starts the mission after one that is over, and keeps its health. */
export type StartupAction = 'resume' | 'adopt' | 'start' | 'follow' | 'wait' | 'nothing-to-adopt' | 'not-ours';

function isUnderWay(retained: RetainedCheckpoint | undefined): retained is RetainedCheckpoint {
  return retained !== undefined && !isFinal(retained);
}

/** Whether some other controller has led since this journal was last written. */
function isSuperseded(mission: MissionState, retained: RetainedCheckpoint | undefined): boolean {
  if (mission.term && isAbove(retained?.term, mission.term)) return true;
  if (retained?.mission === mission.id) return retained.epoch > lastEpochOf(mission);
  if (!isUnderWay(retained) || retained.mission === mission.replaces) return false;
  return isFinal(mission.current) || retained.wallMs > mission.openedWallMs;
}

export function startupActionOf(
  own: MissionState | undefined,
  retained: RetainedCheckpoint | undefined,
  mode: StartupMode,
): StartupAction {
  if (own && !isSuperseded(own, retained)) return 'resume';
  if (mode === 'adopt') return isUnderWay(retained) ? 'adopt' : 'nothing-to-adopt';
  if (mode === 'standby' || mode === 'successor') {
    // Nobody may be looking on, and a new mission would put every failed module back to work.
    return isUnderWay(retained) ? 'adopt' : retained || mode === 'successor' ? 'wait' : 'start';
  }
  return own || (isUnderWay(retained) && mode !== 'new-mission') ? 'not-ours' : 'start';
}
