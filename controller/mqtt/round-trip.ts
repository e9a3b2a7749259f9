/** What the connections to one node have learnt of the link to it. Their time limits follow from that. */
import { limitOnLink } from '../detector/index.js';

export const ANSWER_TIMEOUT_MS = 5000;

export class RoundTrip {
  /** As it was last measured, or 0. */
  ms = 0;
  /** What the user's own timeouts allow the first attempt, which has no measure to go by. */
  firstAllowedMs = 0;
  /** The last attempt was given up before the node had answered. The node is gone, or further away than was thought. */
  isInDoubt = false;

  /** For each stage of opening a connection. */
  get openingLimitMs(): number {
    return this.limit(Math.max(ANSWER_TIMEOUT_MS, this.firstAllowedMs));
  }

  limit(usualMs: number): number {
    return limitOnLink(usualMs, this.ms);
  }

  measured(ms: number): void {
    [this.ms, this.firstAllowedMs, this.isInDoubt] = [ms, 0, false];
  }

  unanswered(): void {
    [this.firstAllowedMs, this.isInDoubt] = [0, true];
  }
}

/** Allows the first attempts at these nodes so long in all. */
export function shareFirstRound(nodes: readonly { readonly roundTrip: RoundTrip }[], allowedMs: number): void {
  for (const { roundTrip } of nodes) roundTrip.firstAllowedMs = allowedMs / nodes.length;
}
