/** Leader election and failover: which controller is active, and what it takes over. Start at election.ts. */
export { Election, type ElectionAction, type ElectionInput } from './election.js';
export { KnownStandbys, type Peer } from './known-standbys.js';
export { type Retained, type StartupMode, startupActionOf } from './startup-action.js';
export { remainsOf, type Takeover, type Time, takeoverOf } from './takeover.js';
export { type FullTakeoverPlan, refusalOf, takeoverPlanOf, unfitnessOf } from './takeover-plan.js';
