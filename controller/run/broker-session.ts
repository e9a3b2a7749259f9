/**
 * One stay at one node of the broker: an observer's connection, and if the candidate so orders, the leader's
 * connection under the shared id. The loss of either ends it.
 */
import { crc32 } from 'node:zlib';
import type { BrokerAddress } from '../mqtt/broker-address.js';
import { Connection, LinkError, USUAL_PATIENCE_MS } from '../mqtt/connection.js';
import { type Access, ObserverConnection } from '../mqtt/observer-connection.js';
import type { Message } from '../protocol/incoming.js';
import type { Topics } from '../protocol/topics.js';
import type { Candidate, Order } from './candidate.js';

export interface BrokerSessionOptions {
  readonly topics: Topics;
  readonly signal: AbortSignal;
  /** How long the broker may be silent, if there is another node or another controller to turn to. */
  readonly patienceMs?: number;
  readonly triesCheckpoints: boolean;
  /** The candidate is standing by or active. */
  onConnected(): void;
  /** The candidate needs a turn. */
  wake(when: 'now' | 'soon'): void;
}

export class BrokerSession {
  readonly #node: BrokerAddress;
  readonly #candidate: Candidate;
  readonly #options: BrokerSessionOptions;
  readonly #observerLink: ObserverConnection;
  #leaderLink: Connection | undefined;
  #isActive = false;
  #closed: Promise<unknown> | undefined;
  #onSeize: (wipes: boolean) => void = () => {};
  #onLead = (): void => {};

  constructor(node: BrokerAddress, candidate: Candidate, options: BrokerSessionOptions) {
    const { topics, signal, patienceMs = USUAL_PATIENCE_MS, wake } = options;
    this.#node = node;
    this.#candidate = candidate;
    this.#options = options;
    const onMessage = (message: Message): void => {
      if (!this.#closed && candidate.observe(message)) wake('soon');
    };
    this.#observerLink = new ObserverConnection(node, topics, { signal, patienceMs, onMessage });
  }

  /** Rejects with what has ended it. `close` must follow. */
  async run(): Promise<never> {
    const { connection: observerLink } = this.#observerLink;
    const { triesCheckpoints, wake } = this.#options;
    const due = new Promise<boolean>((resolve) => {
      this.#onSeize = resolve;
    });
    const active = new Promise<void>((resolve) => {
      this.#onLead = resolve;
    });
    const access = await this.#observerLink.open(triesCheckpoints);
    if (this.#closed) return observerLink.ended;
    this.#candidate.observing(observerLink, this.#node.url, access);
    wake('now');
    if (await observerLink.during(due)) await this.#wipe();
    const leaderLink = this.#seize();
    await leaderLink.during(observerLink.during(this.#read(leaderLink, access).then(() => active)));
    void observerLink.close();
    return leaderLink.ended;
  }

  carryOut(order: Order): void {
    if (order.type === 'seize') this.#onSeize(order.wipes);
    else if (order.type === 'hang-up') {
      for (const connection of [this.#leaderLink, this.#observerLink.connection]) connection?.drop(order.reason);
      void this.close();
    } else if (order.type !== 'session-lost') this.#options.onConnected();
    if (order.type !== 'lead') return;
    this.#isActive = true;
    this.#onLead();
  }

  /** Resolves when both connections are closed. */
  close(): Promise<unknown> {
    if (this.#closed) return this.#closed;
    const lastWords = this.#isActive ? { topic: this.#options.topics.status, payload: 'offline' } : undefined;
    this.#closed = Promise.all([this.#leaderLink?.close(lastWords), this.#observerLink.connection.close()]);
    this.#candidate.disconnected(this.#leaderLink?.isLost === true);
    this.#options.wake('now');
    return this.#closed;
  }

  /** The broker keeps faults for this id while no controller holds it, on any host. */
  get #clientId(): string {
    return `regroup${crc32(this.#options.topics.prefix).toString(16)}`;
  }

  /** A clean connection under the id discards what the broker has kept for it. */
  async #wipe(): Promise<void> {
    const wipe = new Connection(this.#node, { clientId: this.#clientId, signal: this.#options.signal });
    await this.#observerLink.connection.during(wipe.opened).finally(() => wipe.close());
  }

  #seize(): Connection {
    const { topics, signal, patienceMs, wake } = this.#options;
    if (this.#closed) throw new LinkError('stopped');
    const onMessage = (message: Message): void => {
      if (!this.#closed) wake(this.#candidate.receive(message) ? 'now' : 'soon');
    };
    const will = { topic: topics.status, payload: Buffer.from('offline'), qos: 1, retain: true } as const;
    const identity = { clientId: this.#clientId, clean: false, will };
    this.#leaderLink = new Connection(this.#node, {
      ...identity,
      signal,
      patienceMs,
      onMessage,
      acknowledgesLater: true,
    });
    this.#candidate.seizing(this.#leaderLink);
    return this.#leaderLink;
  }

  async #read(leaderLink: Connection, { denied }: Access): Promise<void> {
    const { topics, patienceMs, wake } = this.#options;
    this.#candidate.sessionOpened((await leaderLink.opened).sessionPresent);
    // Heartbeats at QoS 0, so that they never fill the broker's queue and push out a fault.
    const [heartbeats, faults] = [topics.module('+', 'heartbeat'), topics.module('+', 'fault')];
    // The will of another controller, or of our own connection to another node, may come after our `online`.
    const wills = patienceMs === undefined ? {} : ({ [topics.status]: 0 } as const);
    // A cluster that is split may give the shared id twice, and a rival's claim is the first that is heard of it.
    const claims = denied === undefined ? ({ [topics.claim]: 0 } as const) : {};
    const work = { [faults]: 1, [topics.request('+')]: 1, [heartbeats]: 0 } as const;
    const subscribed = leaderLink.subscribe({ ...work, ...wills, ...claims });
    await Promise.all([subscribed, this.#observerLink.readAgain()]);
    if (this.#closed) return;
    this.#candidate.read();
    wake('now');
  }
}
