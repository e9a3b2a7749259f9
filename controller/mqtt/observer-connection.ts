/** How a controller reads the broker without taking its place there. Under the shared id it would evict a live one. */
import type { Message } from '../protocol/incoming.js';
import type { AccessCheck } from '../protocol/peer-schemas.js';
import type { Topics } from '../protocol/topics.js';
import type { BrokerAddress } from './broker-address.js';
import {
  atQos0,
  Connection,
  type ConnectionOptions,
  LinkError,
  RefusedSubscription,
  randomName,
} from './connection.js';

/** For a broker that passes a message on later than it answers what was sent after it. */
const STRAGGLER_MS = 500;

export interface Access {
  /** The first of the controllers' own topics that the ACL does not allow. */
  readonly denied?: string;
  /** The ACL does not let probes be both written and read. */
  readonly isDeaf: boolean;
  readonly roundTripMs?: number;
}

/** Some brokers answer a message that their ACL forbids by closing the connection. */
export class ClosedInCheck extends LinkError {}

export class ObserverConnection {
  readonly connection: Connection;

  readonly #node: BrokerAddress;
  readonly #topics: Topics;
  readonly #check = JSON.stringify({ check: randomName() } satisfies AccessCheck);
  /** The topics on which the check has come back. */
  readonly #echoed = new Set<string>();
  #onProbeEchoed = (): void => {};
  #retained: string[];

  constructor(node: BrokerAddress, topics: Topics, { onMessage, ...options }: ConnectionOptions) {
    this.#node = node;
    this.#topics = topics;
    this.#retained = [topics.configuration];
    const hear = (message: Message): void => {
      const { topic, payload } = message;
      if (payload.length !== this.#check.length || payload.toString() !== this.#check) onMessage?.(message);
      else if (this.#echoed.add(topic).has(topics.probe)) this.#onProbeEchoed();
    };
    this.connection = new Connection(node, { ...options, onMessage: hear });
  }

  /** Resolves when all that is retained has been asked for. Only with `triesCheckpoints` are their topics touched. */
  async open(triesCheckpoints: boolean): Promise<Access> {
    const { connection } = this;
    const { status, configuration, probe, ofControllers } = this.#topics;
    await connection.opened;
    await connection.subscribe(atQos0([status, configuration, probe]));
    const tried = triesCheckpoints ? ofControllers : [];
    await this.#sendChecks(tried).catch((error: unknown) => {
      if (!(error instanceof LinkError) || tried.length === 0) throw error;
      throw new ClosedInCheck(`${error.message}, perhaps because its ACL does not allow ${tried.join(', ')}`);
    });
    const denied = ofControllers.find((topic) => !this.#echoed.has(topic));
    if (denied === undefined) this.#retained = [...ofControllers, configuration];
    return { denied, isDeaf: !this.#echoed.has(probe), roundTripMs: this.#node.roundTrip.ms };
  }

  /** A broker sends what is retained for each subscription anew, and at QoS 0 no window holds it up. */
  async readAgain(): Promise<void> {
    await this.connection.subscribe(atQos0(this.#retained));
    await this.#hearOut();
  }

  /** An ACL may grant a subscription and acknowledge a message, and pass nothing on. Only an echo shows that it does. */
  async #sendChecks(topics: readonly string[]): Promise<void> {
    const { connection } = this;
    const { probe } = this.#topics;
    const echoed = new Promise<void>((resolve) => {
      this.#onProbeEchoed = resolve;
    });
    const granted = await (topics.length > 0 ? connection.subscribe(atQos0(topics)) : Promise.resolve()).then(
      () => topics,
      (error: unknown) => (error instanceof RefusedSubscription ? [] : Promise.reject(error)),
    );
    for (const topic of [...granted, probe]) connection.publish(topic, this.#check, { qos: 0, retain: false });
    await this.#hearOut();
    if (!(await connection.isDoneWithin(STRAGGLER_MS, echoed))) await this.#hearOut();
  }

  /** Retained messages have no end mark, but most brokers send them before the answer to a later subscription. */
  #hearOut(): Promise<void> {
    return this.connection.subscribe({ [this.#topics.status]: 0 });
  }
}
