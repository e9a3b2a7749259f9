/** The servers inside the controller's process. Each loads only if it is asked for, and none may stop a resume. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../tables/io/input-error.js';
import type { Metrics } from '../http/metrics.js';
import type { Observed } from '../http/server.js';
import type { Log } from '../log/index.js';
import type { BrokerAddress } from '../mqtt/broker-address.js';
import type { Endpoint } from '../process/listen.js';

const RETRY_MS = 1000;

interface Server {
  close(): Promise<void>;
}

/** Given each new reason for which a server cannot start. Without one, the first failure is thrown. */
type OnProblem = ((reason: string) => void) | undefined;

export class Servers {
  metrics: Metrics | undefined;

  readonly #log: Log;
  readonly #signal: AbortSignal;
  readonly #started: Promise<Server | undefined>[] = [];

  constructor(log: Log, signal: AbortSignal) {
    this.#log = log;
    this.#signal = signal;
  }

  /** Resolves to its URL, unless the signal comes first. */
  async startBroker(endpoint: Endpoint, address: BrokerAddress, onProblem: OnProblem): Promise<string | undefined> {
    const start = async () => (await import('../mqtt/embedded-broker.js')).startEmbeddedBroker(endpoint, address);
    const url = (await this.#start(start, onProblem))?.url;
    if (url) this.#log('embedded-broker', `The embedded broker is at ${url}.`, { url });
    return url;
  }

  async startHttp(endpoint: Endpoint, observed: Observed, onProblem: OnProblem): Promise<void> {
    const start = async () => (await import('../http/server.js')).startHttp(endpoint, observed);
    const server = await this.#start(start, onProblem);
    this.metrics = server?.metrics;
    if (server) this.#log('http-listening', `The status page is at ${server.url}.`, { url: server.url });
  }

  /** The signal must have come. */
  async close(): Promise<void> {
    await Promise.all(this.#started.map(async (server) => (await server)?.close()));
  }

  #start<S extends Server>(start: () => Promise<S>, onProblem: OnProblem): Promise<S | undefined> {
    const server = this.#keepStarting(start, onProblem);
    this.#started.push(server.catch(() => undefined));
    return server;
  }

  async #keepStarting<S>(start: () => Promise<S>, onProblem: OnProblem): Promise<S | undefined> {
    const signal = this.#signal;
    for (let lastReason = ''; !signal.aborted; await sleep(RETRY_MS, 0, { signal }).catch(() => {})) {
      try {
        return await start();
      } catch (error) {
        if (onProblem === undefined) throw error;
        if (messageOf(error) !== lastReason) onProblem(messageOf(error));
        lastReason = messageOf(error);
      }
    }
    return undefined;
  }
}
