/**
 * An operator's request, from the command line to its answer. The broker keeps a request for a controller that is away,
 * however long. So one that changes anything first asks the controller for the time on its own clock, and then says
 * when by that clock it lapses. No two hosts' clocks are ever compared.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { BrokerAddress } from '../mqtt/broker-address.js';
import { cleanQosOn, patienceWith } from '../mqtt/cluster.js';
import { Connection, LinkError, randomName } from '../mqtt/connection.js';
import type { Message } from '../protocol/incoming.js';
import { MAX_STATE_BYTES, peekPayload } from '../protocol/payload.js';
import type { Request, Response } from '../protocol/schemas.js';
import type { Topics, Verb } from '../protocol/topics.js';
import { validateResponse } from '../validators.generated.js';

const VERSION = 2;
/** The rest of the time is for the controller's disk and the answer's way back. */
const SHARE_BEFORE_LAPSE = 0.75;

class Conversation {
  readonly #topics: Topics;
  readonly #url: string;
  readonly #connection: Connection;
  readonly #waiting = new Map<Response['id'], (response: Response) => void>();
  #isOffline = false;

  constructor(address: BrokerAddress, topics: Topics, patienceMs: number | undefined) {
    this.#topics = topics;
    this.#url = address.url;
    this.#connection = new Connection(address, { patienceMs, onMessage: (message) => this.#receive(message) });
  }

  /** A LinkError means that nothing but a `status` was sent. */
  async request(verb: Verb, request: Request, timeoutMs: number, qos: 0 | 1): Promise<Response> {
    const topics = this.#topics;
    const place = `on ${this.#url} under the prefix ${topics.prefix}`;
    await this.#connection.opened;
    // Two round trips, so that the retained status has come before anything goes.
    await this.#connection.subscribe({ [topics.status]: 0 });
    await this.#connection.subscribe({ [topics.response('status')]: qos, [topics.response(verb)]: qos });
    if (this.#isOffline) throw new Error(`the controller ${place} is offline. Nothing was sent.`);

    const endMs = performance.now() + timeoutMs;
    const first = await this.#ask('status', verb === 'status' ? request : { ping: true }, endMs);
    if (first === undefined) {
      const fate = verb === 'status' ? '' : ' The request was not sent.';
      throw new Error(`no answer from a controller ${place}. Check --prefix and the broker's ACL.${fate}`);
    }
    if (verb === 'status') return first;

    // The clock was read before now, so this falls before the end.
    const { clock } = first;
    const lapses = clock && { run: clock.run, atMs: clock.atMs + SHARE_BEFORE_LAPSE * (endMs - performance.now()) };
    const response = await this.#ask(verb, { ...request, lapses }, endMs).catch(() =>
      // The connection is lost, and the request may not be. It must have lapsed before that is said.
      sleep(Math.max(0, endMs - performance.now()), undefined),
    );
    if (response) return response;
    const fate = lapses
      ? 'Unless it has been carried out already, it never will be'
      : 'This controller is of an earlier release, and may yet carry it out';
    throw new Error(`no answer to the request from the controller ${place}. ${fate}. Check with: regroup ctl status`);
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  async #ask(verb: Verb, request: Request, endMs: number): Promise<Response | undefined> {
    const id = randomName();
    const answered = new Promise<Response>((resolve) => this.#waiting.set(id, resolve));
    this.#connection.publish(this.#topics.request(verb), JSON.stringify({ id, ctl: VERSION, ...request }), {
      qos: 1,
      retain: false,
    });
    return (await this.#connection.isDoneWithin(Math.max(0, endMs - performance.now()), answered))
      ? answered
      : undefined;
  }

  #receive({ topic, payload }: Message): void {
    if (topic === this.#topics.status) this.#isOffline = payload.toString() === 'offline';
    else {
      const response = peekPayload(payload, validateResponse, MAX_STATE_BYTES);
      if (response) this.#waiting.get(response.id)?.(response);
    }
  }
}

/** Tries each node once. */
export async function sendRequest(
  nodes: readonly BrokerAddress[],
  topics: Topics,
  verb: Verb,
  request: Request,
  timeoutMs: number,
): Promise<Response> {
  const failures: string[] = [];
  for (const node of nodes) {
    const conversation = new Conversation(node, topics, patienceWith(nodes));
    try {
      return await conversation.request(verb, request, timeoutMs, cleanQosOn(nodes));
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      failures.push(`${node.url}: ${error.message}`);
    } finally {
      await conversation.close();
    }
  }
  throw new Error(`no connection to ${failures.join('; nor to ')}.`);
}
