export { type Estimate, type EstimateOptions, estimate } from './estimate/estimate.js';
export { type Replay, type ReplayOptions, replay } from './replay/replay.js';
export { type SimulateOptions, type Simulation, simulate } from './simulate.js';
