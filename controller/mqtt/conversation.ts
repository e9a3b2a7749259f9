/**
 * Requests to the controller, and their answers. The broker keeps a request for a controller that is away, however long.
 * So one that changes anything first asks the controller for the time on its own clock, and then says when by that clock
 * it lapses. No two hosts' clocks are ever compared.
 */
import type { Message } from '../protocol/incoming.js';
import { MAX_STATE_BYTES, peekPayload } from '../protocol/payload.js';
import type { Request, Response } from '../protocol/schemas.js';
import type { AlertVerb, Topics, Verb } from '../protocol/topics.js';
import { validateResponse } from '../validators.generated.js';
import type { BrokerAddress } from './broker-address.js';
import { cleanQosOn, patienceWith } from './cluster.js';
import { Connection, randomName } from './connection.js';

const VERSION = 3;
/** The rest of the time is for the controller's disk and the answer's way back. */
const SHARE_BEFORE_LAPSE = 0.75;

/** For a request whose sender waits until `endMs`. The clock was read by `readMs`, so this falls before the end. */
export function lapseOf(clock: NonNullable<Response['clock']>, readMs: number, endMs: number): Request['lapses'] {
  const nowMs = performance.now();
  return { run: clock.run, atMs: clock.atMs + (nowMs - readMs) + SHARE_BEFORE_LAPSE * (endMs - nowMs) };
}

export class Conversation {
  readonly connection: Connection;
  /** For messages to people. */
  readonly place: string;
  /** By the status that the broker retains. */
  isOffline = false;

  readonly #topics: Topics;
  readonly #qos: 0 | 1;
  readonly #waiting = new Map<Response['id'], (response: Response) => void>();

  /** `node` is one of `nodes`. */
  constructor(node: BrokerAddress, nodes: readonly BrokerAddress[], topics: Topics, signal?: AbortSignal) {
    this.place = `on ${node.url} under the prefix ${topics.prefix}`;
    this.#topics = topics;
    this.#qos = cleanQosOn(nodes);
    const onMessage = (message: Message): void => this.#receive(message);
    this.connection = new Connection(node, { patienceMs: patienceWith(nodes), signal, onMessage });
  }

  /** Resolves when `status` and these verbs can be asked. */
  async open(verbs: readonly (Verb | AlertVerb)[]): Promise<void> {
    const topics = this.#topics;
    await this.connection.opened;
    // Two round trips, so that the retained status has come before anything goes.
    await this.connection.subscribe({ [topics.status]: 0 });
    await this.connection.subscribe(
      Object.fromEntries(['status', ...verbs].map((verb) => [topics.response(verb), this.#qos])),
    );
  }

  /** Resolves to nothing at `endMs`, by `performance.now()`. Rejects if the connection ends. */
  async ask(verb: Verb | AlertVerb, request: Request, endMs: number): Promise<Response | undefined> {
    const id = randomName();
    const answered = new Promise<Response>((resolve) => this.#waiting.set(id, resolve));
    const payload = JSON.stringify({ id, ctl: VERSION, ...request });
    this.connection.publish(this.#topics.request(verb), payload, { qos: 1, retain: false });
    const isAnswered = await this.connection
      .isDoneWithin(Math.max(0, endMs - performance.now()), answered)
      .finally(() => this.#waiting.delete(id));
    return isAnswered ? answered : undefined;
  }

  #receive({ topic, payload }: Message): void {
    if (topic === this.#topics.status) this.isOffline = payload.toString() === 'offline';
    else if (this.#waiting.size > 0) {
      const response = peekPayload(payload, validateResponse, MAX_STATE_BYTES);
      if (response) this.#waiting.get(response.id)?.(response);
    }
  }
}
