export { type Estimate, type EstimateOptions, estimate } from './estimate/estimate.js';
export { type SimulateOptions, type Simulation, simulate } from './monte-carlo/simulate.js';
export { type Replay, type ReplayOptions, replay } from './replay/replay.js';
