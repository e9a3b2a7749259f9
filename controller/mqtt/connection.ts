/**
 * One MQTT connection, never reused. The library's own reconnection replays stale publishes, can acknowledge the wrong
 * message, and gives up on a refusal, so each attempt gets a new client and `keepTrying` makes the attempts.
 *
 * `acknowledge`, `flush` and `drain` lean on the inside of MQTT.js. So package.json pins its version, and
 * test/controller/connection.test.ts tests each assumption.
 */
import type { ClientRequest } from 'node:http';
import { isIP, isIPv6, type Socket } from 'node:net';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import { codeOf, messageOf } from '../../tables/io/input-error.js';
import type { Message } from '../protocol/incoming.js';
import type { BrokerAddress } from './broker-address.js';
import { OpeningTimer } from './opening-timer.js';
import { ANSWER_TIMEOUT_MS, type RoundTrip } from './round-trip.js';
import { SecretError } from './secrets.js';

/** A broker may refuse a long keepalive, or none, and MQTT 3.1.1 cannot say which it would take. */
const KEEPALIVE_MS = 10_000;
/** As long as MQTT's own keepalive takes to tell that the broker is gone. */
export const USUAL_PATIENCE_MS = 1.5 * KEEPALIVE_MS;
/** The longest wait that a timer can hold. */
const NEVER_MS = 2 ** 31 - 1;
/** An answer may wait behind large messages on a slow link, for so many timeouts in each of which something arrives. */
const MOST_BUSY_TIMEOUTS = 60;
/** So many pings with nothing heard in between end a connection. */
const PINGS_IN_PATIENCE = 4;
const FAREWELL_MS = 500;
/** A round trip within this lengthens no wait. */
const QUICK_MS = 100;
/** Mosquitto gives this code for a keepalive above its limit, too. */
const IDENTIFIER_REJECTED = 2;

const PUBACK = 0x40;
/** MQTT.js reads on, and sends no acknowledgement, if the callback for a message is given an error. */
const NOT_YET = new Error('to be acknowledged later');

export type Publish = (
  topic: string,
  payload: string | Buffer,
  options: { qos: 0 | 1; retain: boolean },
  onAcknowledged?: () => void,
) => void;

/** The connection failed or ended. Worth another try. */
export class LinkError extends Error {}

export class RefusedSubscription extends LinkError {}

export interface ConnectionOptions extends Pick<IClientOptions, 'clientId' | 'clean' | 'will'> {
  /** Drops the connection. */
  signal?: AbortSignal;
  /** The message is acknowledged when this returns. If it throws, the connection ends with that error instead. */
  onMessage?(message: Message): void;
  /** Leaves each acknowledgement to `acknowledge`, so that many messages can be read before any is. */
  acknowledgesLater?: boolean;
  /** Ends the connection when the broker has sent nothing for so long, or longer on a slow link. At most the usual. */
  patienceMs?: number;
  /** The least time for each stage of opening. */
  openingMs?: number;
}

export function randomName(): string {
  return Array.from({ length: 3 }, () => Math.random().toString(16).slice(2, 6).padEnd(4, '0')).join('');
}

export function atQos0(topics: readonly string[]): Record<string, 0> {
  return Object.fromEntries(topics.map((topic) => [topic, 0]));
}

function reasonOf(error: Error & { code?: unknown }, keepaliveS: number): string | undefined {
  if (error.code !== IDENTIFIER_REJECTED) return error.message || codeOf(error);
  return `${error.message}. The broker does not allow this client id, or a keepalive of ${keepaliveS} s`;
}

export class Connection {
  readonly opened: Promise<{ readonly sessionPresent: boolean }>;
  /** Never resolves: it rejects with what ended the connection. */
  readonly ended: Promise<never>;
  /** The connection has ended, and not by our own doing. */
  isLost = false;

  readonly #client: MqttClient;
  readonly #roundTrip: RoundTrip;
  readonly #opening: OpeningTimer;
  #pingTimer: NodeJS.Timeout | undefined;
  /** Counts what arrives, even in the middle of a packet. */
  #chunks = 0;
  #isGivenUp = false;
  /** Rejects each wait that is under way. Undefined once the connection has ended. */
  #waits: Set<(error: unknown) => void> | undefined = new Set();

  constructor({ url, secrets, roundTrip, ...address }: BrokerAddress, options: ConnectionOptions = {}) {
    const { signal, onMessage, acknowledgesLater, patienceMs, openingMs = 0, ...identity } = options;
    signal?.throwIfAborted();
    const credentials = secrets.read();
    const isWebSocket = address.protocol.startsWith('ws');
    // The broker hears nothing from us for one round trip after it has taken the connection.
    const keepalive = Math.ceil(Math.max(KEEPALIVE_MS, roundTrip.ms) / 1000);
    // MQTT.js gives a ping only 5 s, even one that is behind a large message. Where that may not do, we ping ourselves.
    let isPinging = false;
    try {
      this.#client = connect({
        ...address,
        ...credentials,
        // The library takes a path for a Unix socket unless the protocol is a WebSocket.
        path: isWebSocket ? address.path : undefined,
        // The library writes a WebSocket's host into a URL as it is.
        host: isWebSocket && isIPv6(address.host) ? `[${address.host}]` : address.host,
        wsOptions: {
          finishRequest: (request: ClientRequest) =>
            request.once('socket', (socket) => this.#opening.follow(socket)).end(),
        },
        clientId: `regroup${randomName()}`,
        keepalive,
        timerVariant: {
          set: (tick: () => void, ms: number) => (isPinging ? 0 : (setInterval(tick, ms) as unknown as number)),
          clear: clearInterval,
        },
        ...identity,
        connectTimeout: NEVER_MS,
        reconnectPeriod: 0,
        queueQoSZero: false,
        // Otherwise the library keeps a buffer for each of the 65,536 message numbers, at several MiB.
        writeCache: false,
      });
    } catch (error) {
      throw new SecretError(`cannot connect to ${url}: ${messageOf(error)}. Check --ca, --cert and --key.`);
    }
    const client = this.#client;
    (client.stream as Partial<Socket>).setNoDelay?.(true);
    client.stream.setMaxListeners(0).on('data', () => this.#chunks++);
    this.#roundTrip = roundTrip;
    this.#opening = new OpeningTimer(roundTrip, !isIP(address.host), openingMs, (problem) => this.drop(problem));
    this.#opening.follow(client.stream);
    client.once('packetreceive', () => {
      this.#opening.answered();
      isPinging = patienceMs !== undefined || roundTrip.limit(0) > ANSWER_TIMEOUT_MS;
    });

    this.ended = new Promise<never>((_, reject) => {
      let isEnded = false;
      const end = (error: unknown): void => {
        isEnded = true;
        this.#stopTiming();
        signal?.removeEventListener('abort', abort);
        client.end(true);
        reject(error);
      };
      const abort = (): void => end(new LinkError('stopped'));
      signal?.addEventListener('abort', abort);
      const lose = (reason: string | undefined): void => {
        this.isLost ||= !isEnded && !this.#isGivenUp;
        end(new LinkError(reason));
      };
      client.on('error', (error) => lose(reasonOf(error, keepalive)));
      client.on('close', () => lose('the connection was closed'));
      client.handleMessage = (packet, readOn) => {
        if (isEnded) return;
        try {
          onMessage?.(packet as Message);
        } catch (error) {
          end(error);
          return;
        }
        readOn(acknowledgesLater && packet.qos === 1 ? NOT_YET : undefined);
      };
    });
    this.ended.catch((error: unknown) => {
      for (const reject of this.#waits ?? []) reject(error);
      this.#waits = undefined;
    });
    this.opened = this.during(new Promise((resolve) => client.once('connect', resolve)));
    this.opened.then(
      () => {
        if (roundTrip.ms > QUICK_MS) this.#measureAgain();
        if (isPinging) this.#keepPinging(patienceMs ?? USUAL_PATIENCE_MS);
      },
      () => {},
    );
  }

  /** A broker may be slow only to admit a client, and one that then dies must still be found out quickly. */
  #measureAgain(): void {
    const sentMs = performance.now();
    this.ping().then(
      () => this.#roundTrip.measured(Math.min(this.#roundTrip.ms, performance.now() - sentMs)),
      () => {},
    );
  }

  /** Pings are counted, and not time, so that a pause of our own is not taken for the broker's. */
  #keepPinging(patienceMs: number): void {
    const intervalMs = patienceMs / PINGS_IN_PATIENCE;
    let [chunks, unanswered] = [this.#chunks, 0];
    const ping = (): void => {
      unanswered = chunks === this.#chunks ? unanswered + 1 : 0;
      chunks = this.#chunks;
      if (unanswered * intervalMs >= this.#roundTrip.limit(patienceMs)) this.drop('the broker has fallen silent');
      else this.#client.sendPing();
    };
    if (this.#isOpen) this.#pingTimer = setInterval(ping, intervalMs);
  }

  #stopTiming(): void {
    this.#opening.stop();
    clearInterval(this.#pingTimer);
  }

  get #isOpen(): boolean {
    return this.#client.connected && !this.#client.disconnecting;
  }

  readonly publish: Publish = (topic, payload, options, onAcknowledged) => {
    if (!this.#isOpen) return;
    this.#client.publish(topic, payload, options, onAcknowledged && ((error) => error || onAcknowledged()));
  };

  /** The library has no call for this, so the four bytes of each PUBACK are written here. */
  acknowledge(messageIds: readonly number[]): void {
    if (!this.#isOpen || messageIds.length === 0) return;
    this.#client.stream.write(Buffer.from(messageIds.flatMap((id) => [PUBACK, 2, id >> 8, id & 0xff])));
  }

  /** Sends what has been published at once. The library holds it back until the running code returns. */
  flush(): void {
    const { stream } = this.#client;
    while (stream.writableCorked > 0) stream.uncork();
  }

  /** Waits for `work`, unless the connection ends first. */
  during<T>(work: Promise<T>): Promise<T> {
    const waits = this.#waits;
    // Only now is a race safe: until `ended` settles, it would keep every one that it has been in.
    if (waits === undefined) return Promise.race([work, this.ended]);
    return new Promise((resolve, reject) => {
      waits.add(reject);
      void work.then(resolve, reject).then(() => waits.delete(reject));
    });
  }

  /** Waits for `work` for at most some time, and resolves to whether it was done. */
  async isDoneWithin(timeoutMs: number, work: Promise<unknown>): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    // Timers fire before sockets are read, so after a stall an answer that is waiting must get its turn.
    const expiry = new Promise<boolean>((resolve) => {
      timer = setTimeout(() => setImmediate(resolve, false), timeoutMs);
    });
    return this.during(Promise.race([work.then(() => true), expiry])).finally(() => clearTimeout(timer));
  }

  async subscribe(filters: Record<string, 0 | 1>): Promise<void> {
    const topics = Object.fromEntries(Object.entries(filters).map(([filter, qos]) => [filter, { qos }]));
    const granted = this.#client.subscribeAsync(topics).catch((error: unknown) => {
      if (!this.#isOpen) return this.ended;
      const names = Object.keys(filters).join(', ');
      throw new RefusedSubscription(`the broker refused to subscribe to ${names} (${messageOf(error)}). Check its ACL`);
    });
    await this.answerTo(granted);
  }

  /** Resolves at the next answer to any ping. */
  ping(): Promise<void> {
    const client = this.#client;
    const answered = new Promise<void>((resolve) => {
      const onPacket = ({ cmd }: { cmd: string }): void => {
        if (cmd !== 'pingresp') return;
        client.off('packetreceive', onPacket);
        resolve();
      };
      client.on('packetreceive', onPacket);
    });
    if (this.#isOpen) client.sendPing();
    return this.during(answered);
  }

  /** Waits for the broker's answer, or ends with a LinkError. */
  async answerTo(work: Promise<unknown>): Promise<void> {
    for (let timeouts = 0, chunks = -1; timeouts < MOST_BUSY_TIMEOUTS && chunks !== this.#chunks; timeouts++) {
      chunks = this.#chunks;
      if (await this.isDoneWithin(this.#roundTrip.limit(ANSWER_TIMEOUT_MS), work)) return;
    }
    throw new LinkError('the broker does not answer');
  }

  /** Waits a moment for the broker to acknowledge what has been published. */
  async drain(): Promise<void> {
    const client = this.#client;
    const isDrained = (): boolean => Object.keys(client.outgoing).length === 0;
    if (isDrained()) return;
    // The library says `outgoingEmpty` only while it is ending, and tells of a packet before it has handled it.
    let onPacket = (): void => {};
    const acknowledged = new Promise<void>((resolve) => {
      onPacket = () => queueMicrotask(() => isDrained() && resolve());
    });
    client.on('packetreceive', onPacket);
    await this.isDoneWithin(this.#roundTrip.limit(FAREWELL_MS), acknowledged).catch(() => {});
    client.off('packetreceive', onPacket);
  }

  /** Ends the connection at once, as if it had failed. */
  drop(reason: string): void {
    this.#isGivenUp = true;
    this.#client.emit('error', new Error(reason));
  }

  /** Says goodbye if the broker is there to hear it, and drops the connection in any case. */
  async close(lastWords?: { topic: string; payload: string }): Promise<void> {
    const client = this.#client;
    this.#isGivenUp = true;
    const farewell = async (): Promise<void> => {
      if (lastWords) await client.publishAsync(lastWords.topic, lastWords.payload, { qos: 1, retain: true });
      await client.endAsync();
    };
    if (this.#isOpen) await this.isDoneWithin(FAREWELL_MS, farewell()).catch(() => {});
    this.#stopTiming();
    client.end(true);
    client.stream.destroy();
  }
}
