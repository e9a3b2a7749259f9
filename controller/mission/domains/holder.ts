import type { Fate } from '../placement.js';
import type { DomainCounts } from './census.js';
import type { CrowdingSteps } from './costs.js';

/** A cluster, or the spares, while a flow chooses its domains. */
export interface Holder {
  /** The spares have none. */
  readonly fate?: Fate;
  readonly size: number;
  readonly steps: CrowdingSteps;
  /** Its healthy members before, and the domain of the functioning one, or −1. */
  readonly had: DomainCounts;
  readonly head: number;
  /** The same object as `had` until it changes. */
  held: DomainCounts;
  /** By domain, the members of its class. */
  readonly ofClass: Int32Array;
}
