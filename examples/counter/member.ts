/** Puts a replica on HTTP, and under an agent. Anyone who reaches the port may count, so keep it on the rack's network. */
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { type Agent, type AgentOptions, startAgent } from 'regroup-controller/controller';
import { type CopyRequest, type Count, Replica } from './replica.js';

export interface MemberOptions extends Omit<AgentOptions, 'apply'> {
  readonly host: string;
  readonly port: number;
  /** Assignments name members by their ids. This gives the `host:port` of each. */
  addressOf(id: string): string;
}

export interface CounterMember {
  readonly agent: Agent;
  readonly port: number;
  stop(): Promise<void>;
}

const CALL_TIMEOUT_MS = 500;

/** `path` is `increment` for a client. */
export async function call(address: string, path: string, body: object = {}): Promise<Count> {
  const request = { method: 'POST', body: JSON.stringify(body), signal: AbortSignal.timeout(CALL_TIMEOUT_MS) };
  const response = await fetch(`http://${address}/${path}`, request);
  if (!response.ok) throw new Error(await response.text());
  return response.json() as Promise<Count>;
}

async function answer(replica: Replica, request: IncomingMessage): Promise<Count> {
  if (request.method !== 'POST') throw new Error('use POST');
  if (request.url === '/increment') return replica.increment();
  const body = await json(request);
  if (request.url === '/copy') return replica.copyFor(body as CopyRequest);
  if (request.url !== '/push') throw new Error('no such path');
  replica.accept(body as Count);
  return body as Count;
}

export async function startMember({ host, port, addressOf, ...options }: MemberOptions): Promise<CounterMember> {
  const replica = new Replica(options.id, {
    push: (module, count) => call(addressOf(module), 'push', count),
    copy: (module, request) => call(addressOf(module), 'copy', request),
  });
  const server = createServer((request, response) =>
    answer(replica, request).then(
      (count) => response.end(JSON.stringify(count)),
      (error: Error) => response.writeHead(409).end(error.message),
    ),
  );
  await once(server.listen(port, host), 'listening');
  const agent = startAgent({ ...options, apply: (assignment, signal) => replica.apply(assignment, signal) });
  async function stop(): Promise<void> {
    await agent.stop();
    server.close().closeAllConnections();
  }
  return { agent, port: (server.address() as AddressInfo).port, stop };
}
