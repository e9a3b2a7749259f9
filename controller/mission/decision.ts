/** What the paper's rule decides: an entry of the table, with a module for each of its places. */
import type { Configuration } from '../../tables/model/system.js';
import type { PoolCounts } from '../../tables/table/entry.js';
import type { Placement } from './cluster.js';

export const STATES = ['running', 'starved', 'crashed', 'complete', 'overtime'] as const;

export type State = (typeof STATES)[number];

export const OUTCOMES = ['complete', 'starved', 'crashed'] as const;

export const CAUSES = [
  'start',
  'fault',
  'silence',
  'switch-time',
  'rejoin',
  'restore',
  'set-remaining',
  'table',
  'adopt',
  'end',
] as const;

export type Cause = (typeof CAUSES)[number];

export interface Decision extends Placement {
  readonly epoch: number;
  readonly state: State;
  /** How the mission ended. Given only if failures are still handled: in overtime, or for its essential classes. */
  readonly outcome?: (typeof OUTCOMES)[number];
  readonly cause: Cause;
  /** The first of `modules` that `cause` is true of. */
  readonly module?: string;
  /** All the modules that went out or came back. */
  readonly modules?: readonly string[];
  /** How many failures the decision answers. */
  readonly losses: number;
  readonly remaining: number;
  /** The reward of the whole mission until then. */
  readonly earned: number;
  /** The remaining time at which this entry gives way, if it does. */
  readonly nextSwitch: number | null;
  readonly m: number;
  /** With pools: the healthy modules of each. */
  readonly pools?: PoolCounts;
  readonly j: number;
  readonly n: readonly number[];
  readonly r: readonly number[];
  /** With `clusterSizes: any`: by class, the size of each cluster, largest first. */
  readonly sizes?: Configuration['sizes'];
  readonly rewardRate: number;
  readonly crashProbability: number;
  readonly failed: readonly string[];
}

type Standing = Pick<Decision, 'state' | 'outcome' | 'cause'>;

/** Nothing more is earned. Also true of a mission that ran out of time while starved, whose state does not show it. */
export function endsMission({ state, outcome, cause }: Standing): boolean {
  return state === 'crashed' || state === 'complete' || cause === 'end' || outcome !== undefined;
}

/** No decision follows this one. */
export function isFinal(decision: Standing): boolean {
  return decision.outcome === undefined && endsMission(decision);
}

/** Its state is `overtime`, or `starved` for as long as modules are too few. */
export function isInOvertime({ outcome }: Pick<Decision, 'outcome'>): boolean {
  return outcome === 'complete' || outcome === 'starved';
}
