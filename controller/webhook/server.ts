/** The webhook's HTTP face: who may post, how much and how slowly. */
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { codeOf, messageOf } from '../../tables/io/input-error.js';
import { formatBytes } from '../../tables/io/limits.js';
import type { Log } from '../log/index.js';
import type { Token } from './token.js';

export const PATH = '/alertmanager';

const MAX_BODY_BYTES = 4 * 1024 * 1024;
/** The limit on the sum of all the bodies that are being read or delivered. */
const MAX_HELD_BYTES = 4 * MAX_BODY_BYTES;
/** From a connection's start, or a request's first byte, to its last. */
const LEAST_REQUEST_TIMEOUT_MS = 10_000;
const MOST_CONNECTIONS = 256;

/** Alertmanager tries again soon after a 5xx, and after a 4xx only at the group's next interval. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(status: number, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

export interface Receiver {
  readonly token: Token | undefined;
  readonly log: Log;
  /** A request has so long to come, if that is more than the usual time. */
  readonly timeoutMs: number;
  /** Resolves to the text of the answer, or rejects with a Refusal. */
  receive(body: Buffer): Promise<string>;
  /** Why nothing can be delivered now, if that is known. */
  problem(): string | undefined;
}

function tooLarge(): Refusal {
  const cure = 'Group the alerts by module';
  return new Refusal(413, `the body is over the limit of ${formatBytes(MAX_BODY_BYTES)}. ${cure}`);
}

function admit({ url = '', method, headers }: IncomingMessage, token: Token | undefined): void {
  if (url.split('?')[0] !== PATH) throw new Refusal(404, `there is nothing here. Post to ${PATH}`);
  if (method !== 'POST') throw new Refusal(405, 'only POST is taken', { allow: 'POST' });
  if (token && !token.admits(headers.authorization))
    throw new Refusal(401, 'the bearer token is wrong or missing', { 'www-authenticate': 'Bearer' });
  // Any page that is open in a browser on this host can post to loopback.
  if (!token && headers.origin !== undefined) throw new Refusal(403, 'a web page may not post here');
  if (Number(headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
}

/** `hold` is told of each piece, and may throw. */
async function bodyOf(request: IncomingMessage, hold: (bytes: number) => void): Promise<Buffer> {
  const chunks: Buffer[] = [];
  // The connection must outlive a refusal, or the answer would never be read.
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    hold(chunk.length);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function answer(response: ServerResponse, status: number, text: string, headers = {}): void {
  response.writeHead(status, {
    'content-type': 'text/plain; charset=utf-8',
    'x-content-type-options': 'nosniff',
    ...headers,
  });
  response.end(`${text}\n`);
}

export function webhookServer({ token, log, timeoutMs, receive, problem }: Receiver): Server {
  const requestTimeout = Math.max(LEAST_REQUEST_TIMEOUT_MS, Math.ceil(timeoutMs));
  let heldBytes = 0;

  async function post(request: IncomingMessage): Promise<string> {
    let bytes = 0;
    const hold = (more: number): void => {
      [bytes, heldBytes] = [bytes + more, heldBytes + more];
      if (bytes > MAX_BODY_BYTES) throw tooLarge();
      if (heldBytes > MAX_HELD_BYTES) throw new Refusal(503, 'too many notifications are under way');
    };
    try {
      admit(request, token);
      return await receive(await bodyOf(request, hold));
    } finally {
      heldBytes -= bytes;
    }
  }

  function refuse(request: IncomingMessage, response: ServerResponse, error: unknown): void {
    const slowness = `the body did not come whole within ${requestTimeout / 1000} s`;
    const other = codeOf(error) === 'ECONNRESET' ? new Refusal(408, slowness) : new Refusal(500, messageOf(error));
    const { status, message, headers } = error instanceof Refusal ? error : other;
    const text = `${message.replace(/\.$/, '')}.`;
    const event = status >= 500 ? 'alert-undelivered' : 'notification-refused';
    log(event, `Answered ${status}: ${text}`, { status, kind: String(status), from: request.socket?.remoteAddress });
    answer(response, status, text, headers);
    request.resume();
  }

  const timeouts = { requestTimeout, headersTimeout: requestTimeout };
  const server = createServer({ ...timeouts, connectionsCheckingInterval: 500 }, (request, response) => {
    if (request.url === '/healthz') answer(response, problem() ? 503 : 200, problem() ?? 'ok');
    else {
      post(request).then(
        (text) => answer(response, 200, text),
        (error: unknown) => refuse(request, response, error),
      );
    }
  });
  server.maxConnections = MOST_CONNECTIONS;
  server.on('drop', () => log('notification-refused', `Dropped a connection: ${MOST_CONNECTIONS} are open.`));
  return server;
}
