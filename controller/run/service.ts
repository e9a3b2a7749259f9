/** The shell around the controller: the connection, the timer, and the order in which things start and stop. */
import { crc32 } from 'node:zlib';
import { InputError } from '../../tables/io/input-error.js';
import type { Flight } from '../core/flight.js';
import { livenessSettings } from '../core/judge.js';
import { isSuperseded, isUnderWay, refusalToStartOver } from '../core/leadership.js';
import type { Log } from '../core/log-events.js';
import type { Metrics } from '../http/metrics.js';
import { type BrokerAddress, type BrokerOptions, brokerAddress } from '../mqtt/broker-address.js';
import { Connection, keepTrying, randomName } from '../mqtt/connection.js';
import { scout } from '../mqtt/scout.js';
import { realHost } from '../process/host.js';
import { parseEndpoint } from '../process/listen.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import { Topics } from '../protocol/topics.js';
import { Controller, type ControllerOptions, type Message } from './controller.js';
import { Launcher, type LaunchOptions } from './launch.js';

const LAST_MOMENT_MS = 2;
const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(4));

/** Named as the flags of `regroup run`. Durations are in milliseconds. */
export interface ServiceOptions extends LaunchOptions, BrokerOptions {
  readonly prefix: string;
  readonly listen?: string;
  readonly http?: string;
  readonly heartbeatTimeout: number;
  readonly holdDown?: number;
  readonly massSilenceHold?: number;
  readonly confirmTimeout: number;
  readonly rejoin?: 'auto' | 'manual';
  readonly exitOnEnd?: boolean;
  /** Called each time that the controller has taken its place on the broker. */
  onConnected?(): void;
}

export class Service {
  readonly #options: ServiceOptions;
  readonly #topics: Topics;
  readonly #settings: Omit<ControllerOptions, 'isResumed'>;
  readonly #stopping = new AbortController();
  readonly #log: Log;
  readonly #launcher: Launcher;
  #address: BrokerAddress;
  #metrics: Metrics | undefined;
  #controller: Controller | undefined;
  #connection: Connection | undefined;
  #hasFlownHere = false;
  #timer: NodeJS.Timeout | undefined;
  #soon: NodeJS.Immediate | undefined;
  #failure: unknown;

  constructor(options: ServiceOptions, log: Log) {
    if (options.adopt && options.newMission) throw new InputError('give --adopt or --new-mission, not both.');
    if (options.broker && options.listen) throw new InputError('give --broker or --listen, not both.');
    const { heartbeatTimeout, holdDown, massSilenceHold, rejoin } = options;
    this.#options = options;
    this.#topics = new Topics(options.prefix);
    this.#address = brokerAddress(options);
    this.#log = (event, message, fields) => {
      this.#metrics?.logged(event);
      log(event, message, fields);
    };
    this.#settings = {
      topics: this.#topics,
      liveness: livenessSettings({
        heartbeatTimeoutMs: heartbeatTimeout,
        holdDownMs: holdDown,
        holdMs: massSilenceHold,
        rejoin,
      }),
      confirmTimeoutMs: options.confirmTimeout,
      run: randomName(),
      host: realHost(),
      log: this.#log,
      onDecision: (configuration, latencyMs) => this.#metrics?.decided(configuration.cause, latencyMs),
    };
    this.#launcher = new Launcher(options, this.#settings.host, this.#log);
  }

  /** Resolves after `stop`, and rejects if the controller cannot go on. */
  async run(): Promise<void> {
    const servers: { close(): Promise<void> }[] = [];
    try {
      if (!this.#options.broker) servers.push(await this.#startBroker());
      if (this.#options.http !== undefined) servers.push(await this.#startHttp(this.#options.http));
      const resumed = this.#launcher.resume();
      if (resumed) this.#fly(resumed.flight, resumed.decided, true);
      await keepTrying(this.#address, this.#log, this.#stopping.signal, (onConnected) => this.#connect(onConnected));
      if (this.#failure) throw this.#failure;
      if (this.#controller?.flight.mission.isOver === false) this.#controller.commit({ type: 'tick' });
    } finally {
      this.#stopping.abort();
      clearTimeout(this.#timer);
      await Promise.all(servers.map((server) => server.close()));
      this.#launcher.close();
    }
  }

  stop(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    this.#controller?.disconnected();
    const farewell = connection?.close({ topic: this.#topics.status, payload: 'offline' }) ?? Promise.resolve();
    void farewell.then(() => this.#stopping.abort());
  }

  reload(): void {
    this.#guard(() => this.#launcher.reload(this.#controller));
    this.#tick();
  }

  async #startBroker(): Promise<{ close(): Promise<void> }> {
    const { startEmbeddedBroker } = await import('../mqtt/embedded-broker.js');
    const broker = await startEmbeddedBroker(parseEndpoint(this.#options.listen ?? '1883', '--listen'), this.#address);
    this.#address = brokerAddress({ ...this.#options, broker: broker.url });
    this.#log('embedded-broker', `The embedded broker is at ${broker.url}.`, { url: broker.url });
    return broker;
  }

  async #startHttp(endpoint: string): Promise<{ close(): Promise<void> }> {
    const { startHttp } = await import('../http/server.js');
    const server = await startHttp(parseEndpoint(endpoint, '--http'), {
      controller: () => this.#controller,
      isJournalWritable: () => this.#launcher.journal.isWritable,
    });
    this.#metrics = server.metrics;
    this.#log('http-listening', `The status page is at ${server.url}.`, { url: server.url });
    return server;
  }

  #fly(flight: Flight, decided: readonly ConfigurationMessage[], isResumed: boolean): Controller {
    const controller = new Controller(flight, { ...this.#settings, isResumed });
    this.#controller = controller;
    for (const configuration of decided) {
      controller.announce(configuration);
      this.#metrics?.decided(configuration.cause);
    }
    this.#tick();
    return controller;
  }

  /** The broker keeps faults for this id while the controller is away, on this host or any other. */
  get #clientId(): string {
    return `regroup${crc32(this.#topics.prefix).toString(16)}`;
  }

  async #controllerFor(retained: ConfigurationMessage | undefined): Promise<Controller> {
    const { adopt, newMission, state } = this.#options;
    if (this.#controller && !isSuperseded(this.#controller.flight, retained)) return this.#controller;
    if (adopt && !this.#hasFlownHere) {
      if (!isUnderWay(retained))
        throw new InputError('the broker holds no running mission to adopt. Leave out --adopt.');
      const flight = this.#launcher.adopt(retained);
      return this.#fly(flight, flight.recent, true);
    }
    if (retained && (this.#controller || (isUnderWay(retained) && !newMission)))
      throw refusalToStartOver(retained, state);

    // A clean connection under our id discards the faults that the broker has kept for an earlier mission.
    const wipe = new Connection(this.#address, { clientId: this.#clientId, signal: this.#stopping.signal });
    await wipe.opened.finally(() => wipe.close());
    this.#stopping.signal.throwIfAborted();
    const flight = this.#launcher.startAfresh(retained?.mission);
    return this.#fly(flight, flight.recent, false);
  }

  async #connect(onConnected: () => void): Promise<void> {
    const topics = this.#topics;
    const { signal } = this.#stopping;
    const controller = await this.#controllerFor(await scout(this.#address, topics, this.#settings.run, signal));
    this.#hasFlownHere = true;

    let isUp = false;
    const comeUp = (): void => {
      if (isUp) return;
      isUp = true;
      this.#connection = connection;
      controller.connected(connection.publish);
      onConnected();
      this.#options.onConnected?.();
    };
    const onMessage = (message: Message): void => {
      // What the broker has kept for us arrives before the subscription is answered.
      comeUp();
      if (controller.receive(message)) this.#soon ??= setImmediate(() => this.#tick());
    };
    const will = { topic: topics.status, payload: Buffer.from('offline'), qos: 1, retain: true } as const;
    const connection = new Connection(this.#address, {
      clientId: this.#clientId,
      clean: false,
      will,
      signal,
      onMessage,
    });
    try {
      await connection.opened;
      // Heartbeats at QoS 0, so that they never fill the broker's queue and push out a fault.
      const [heartbeats, faults] = [topics.module('+', 'heartbeat'), topics.module('+', 'fault')];
      await connection.subscribe({ [faults]: 1, [topics.request('+')]: 1, [heartbeats]: 0 });
      comeUp();
      this.#tick();
      await connection.ended;
    } finally {
      // `stop` has taken the connection away if it is the one that ended it.
      if (isUp && this.#connection === undefined) this.#stopping.abort();
      this.#connection = undefined;
      controller.disconnected();
      await connection.close({ topic: topics.status, payload: 'offline' });
    }
  }

  #tick(): void {
    const controller = this.#controller;
    clearTimeout(this.#timer);
    clearImmediate(this.#soon);
    this.#soon = undefined;
    if (controller === undefined) return;
    this.#guard(() => {
      const untilSwitchMs = (): number => controller.untilDeadlineMs(this.#settings.host.monotonicMs());
      // Timers count whole milliseconds and tend to be late, so the last moment before a switch is slept through.
      if (untilSwitchMs() <= LAST_MOMENT_MS) Atomics.wait(NEVER_SIGNALLED, 0, 0, untilSwitchMs());
      const waitMs = Math.min(controller.tick(), untilSwitchMs() - LAST_MOMENT_MS);
      this.#timer = setTimeout(() => this.#tick(), Math.max(1, Math.ceil(waitMs)));
      if (this.#options.exitOnEnd && controller.flight.mission.isOver && this.#connection) this.stop();
    });
  }

  /** A failure drops the connection at once, so nothing more is acknowledged and the broker sends our will. */
  #guard(work: () => void): void {
    if (this.#stopping.signal.aborted) return;
    try {
      work();
    } catch (error) {
      this.#failure ??= error;
      this.#stopping.abort();
    }
  }
}
