/**
 * Whether the nodes in `--broker` pass messages to each other. A controller sends its probes to one of them, so each
 * should deliver them. Two brokers that do not would each come to have a controller, and modules in the same roles.
 */
import { NODE_PATIENCE_MS } from './cluster.js';

const PROBES_TO_MISS = 3;

export class ClusterCheck<Node> {
  /** The nodes that have failed the check. They stay in until all have passed it, since one that is down proves nothing. */
  readonly apart = new Set<Node>();

  readonly #nodeCount: number;
  /** By node that is subscribed to: the probes that only others have delivered, since its own last one. */
  readonly #missed = new Map<Node, { count: number; sinceMs: number; hasDelivered: boolean }>();

  constructor(nodeCount: number) {
    this.#nodeCount = nodeCount;
  }

  subscribed(node: Node): void {
    this.#missed.set(node, { count: 0, sinceMs: 0, hasDelivered: false });
  }

  lost(node: Node): void {
    this.#missed.delete(node);
  }

  /** The node has delivered one of our own probes. */
  delivered(node: Node, nowMs: number): void {
    for (const [other, missed] of this.#missed) {
      if (other === node) [missed.count, missed.hasDelivered] = [0, true];
      else if (missed.count++ === 0) missed.sinceMs = nowMs;
    }
    const isInStep = ({ count, hasDelivered }: { count: number; hasDelivered: boolean }): boolean =>
      hasDelivered && count < this.#nodeCount;
    if (this.#missed.size === this.#nodeCount && [...this.#missed.values()].every(isInStep)) this.apart.clear();
  }

  /** The node has answered a ping that was sent at this time, so it has delivered all that it had then. */
  answered(node: Node, sentMs: number): void {
    const missed = this.#missed.get(node);
    if (missed && missed.count >= PROBES_TO_MISS * this.#nodeCount && sentMs - missed.sinceMs >= NODE_PATIENCE_MS)
      this.apart.add(node);
  }
}
