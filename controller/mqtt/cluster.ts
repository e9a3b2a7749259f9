/** What a client does differently when its broker has several nodes. */
import type { BrokerAddress } from './broker-address.js';

/** A node whose host has lost its power closes no connection. */
export const NODE_PATIENCE_MS = 2000;

/** How long the broker may be silent before a client moves on, if there is a node to move to. */
export function patienceWith(nodes: readonly BrokerAddress[]): number | undefined {
  return nodes.length > 1 ? NODE_PATIENCE_MS : undefined;
}

/**
 * The QoS at which a client with no lasting session subscribes. For one at QoS 1 a cluster replicates a queue, which
 * takes NATS a second at best, and fails while it elects a leader. The queue would end with the connection anyway.
 */
export function cleanQosOn(nodes: readonly BrokerAddress[]): 0 | 1 {
  return nodes.length > 1 ? 0 : 1;
}
