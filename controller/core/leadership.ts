/** Which mission a controller may fly, given its own flight and the configuration that the broker has retained. */
import { type Cause, endsMission, type State } from './events.js';
import { isOver } from './mission.js';
import type { Flight } from './state.js';

/** What the broker says is being flown. */
export interface Claim {
  readonly mission: string;
  readonly epoch: number;
  readonly state: State;
  readonly cause: Cause;
  readonly wallMs: number;
}

/** What the operator has allowed. `adopt` holds only until this process has flown. */
export type Mandate = 'adopt' | 'new-mission' | 'none';

export type Course = 'fly-on' | 'adopt' | 'start' | 'nothing-to-adopt' | 'not-ours';

function isUnderWay(claim: Claim | undefined): claim is Claim {
  return claim !== undefined && !endsMission(claim);
}

/** Whether some other controller has flown on since this flight's. */
function isSuperseded(flight: Flight, claim: Claim | undefined): boolean {
  if (claim?.mission === flight.mission) return claim.epoch > flight.current.epoch;
  if (!isUnderWay(claim) || claim.mission === flight.replaces) return false;
  return isOver(flight) || claim.wallMs > flight.openedWallMs;
}

export function courseOf(own: Flight | undefined, claim: Claim | undefined, mandate: Mandate): Course {
  if (own && !isSuperseded(own, claim)) return 'fly-on';
  if (mandate === 'adopt') return isUnderWay(claim) ? 'adopt' : 'nothing-to-adopt';
  return own || (isUnderWay(claim) && mandate !== 'new-mission') ? 'not-ours' : 'start';
}
