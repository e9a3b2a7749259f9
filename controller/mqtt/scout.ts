/**
 * Tells a node that is far from one that is gone. Attempts at a node stay short, so that its return is found soon. Beside
 * them, one connection at a time waits ever longer for an answer, only to measure the round trip.
 */
import type { BrokerAddress } from './broker-address.js';
import { Connection } from './connection.js';

const WAIT_MS = { first: 30_000, longest: 600_000 };

export class Scout {
  readonly #node: BrokerAddress;
  #waitMs = WAIT_MS.first;
  #isOut = false;

  constructor(node: BrokerAddress) {
    this.#node = node;
  }

  /** After each failure at the node. Never rejects. */
  async sendIfDue(signal: AbortSignal): Promise<void> {
    const { roundTrip } = this.#node;
    if (this.#isOut || !roundTrip.isInDoubt) return;
    const openingMs = Math.max(this.#waitMs, 2 * roundTrip.openingLimitMs);
    this.#isOut = true;
    try {
      const connection = new Connection(this.#node, { signal, openingMs });
      // The connection corrects its measure by a ping, in case the broker had only stalled.
      await connection.opened.then(() => connection.ping()).finally(() => connection.close());
      this.#waitMs = WAIT_MS.first;
    } catch {
      this.#waitMs = Math.min(WAIT_MS.longest, 2 * this.#waitMs);
    }
    this.#isOut = false;
  }
}
