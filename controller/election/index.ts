/** Leader election and failover: which controller is active, and what it takes over. Start at election.ts. */
export { Election, type ElectionAction, type ElectionInput } from './election.js';
export { KnownStandbys, type Peer } from './known-standbys.js';
export type { ClockSample, Observations, RetainedCheckpoint } from './observations.js';
export { outagesAtAdoption, outdatedLine, type RecalledOutage, Recollection, wasPutBack } from './recollection.js';
export { type StartupMode, startupActionOf } from './startup-action.js';
export { lostHandoverLines, openingAfterRetained, type RemainingTime, type Takeover, takeoverOf } from './takeover.js';
export { knownTermOf, type TakeoverPlan, takeoverPlanOf, unfitnessOf } from './takeover-plan.js';
