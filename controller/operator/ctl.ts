/** An operator's request, from the command line to its answer. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { BrokerAddress } from '../mqtt/broker-address.js';
import { LinkError } from '../mqtt/connection.js';
import { Conversation, lapseOf } from '../mqtt/conversation.js';
import { shareFirstRound } from '../mqtt/round-trip.js';
import { WITHOUT_CLOCK } from '../protocol/old-peers.js';
import type { Request, Response } from '../protocol/schemas.js';
import type { Topics, Verb } from '../protocol/topics.js';

/** A LinkError means that nothing but a `status` was sent. */
async function converse(
  conversation: Conversation,
  verb: Verb,
  request: Request,
  timeoutMs: number,
): Promise<Response> {
  const { place } = conversation;
  await conversation.open([verb]);
  if (conversation.isOffline) throw new Error(`the controller ${place} is offline. Nothing was sent.`);

  const endMs = performance.now() + timeoutMs;
  const first = await conversation.ask('status', verb === 'status' ? request : { ping: true }, endMs);
  if (first === undefined) {
    const fate = verb === 'status' ? '' : ' The request was not sent.';
    throw new Error(`no answer from a controller ${place}. Check --prefix and the broker's ACL.${fate}`);
  }
  if (verb === 'status') return first;

  const lapses = first.clock && lapseOf(first.clock, performance.now(), endMs);
  const response = await conversation.ask(verb, { ...request, lapses }, endMs).catch(() =>
    // The connection is lost, and the request may not be. It must have lapsed before that is said.
    sleep(Math.max(0, endMs - performance.now()), undefined),
  );
  if (response) return response;
  const fate = lapses ? 'Unless it has been carried out already, it never will be' : WITHOUT_CLOCK.request;
  throw new Error(`no answer to the request from the controller ${place}. ${fate}. Check with: regroup ctl status`);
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
  shareFirstRound(nodes, timeoutMs);
  for (const node of nodes) {
    const conversation = new Conversation(node, nodes, topics);
    try {
      return await converse(conversation, verb, request, timeoutMs);
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      failures.push(`${node.url}: ${error.message}`);
    } finally {
      await conversation.connection.close();
    }
  }
  const advice = nodes.some(({ roundTrip }) => roundTrip.isInDoubt) ? ' On a slow link, raise --timeout.' : '';
  throw new Error(`no connection to ${failures.join('; nor to ')}.${advice}`);
}
