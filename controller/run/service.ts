/** The shell around the controller: the connection, and the order in which things start and stop. */
import { crc32 } from 'node:zlib';
import { InputError, quote } from '../../tables/io/input-error.js';
import { deadlineMsOf } from '../core/clock.js';
import type { Input } from '../core/inputs.js';
import { livenessSettings } from '../core/judge.js';
import { courseOf } from '../core/leadership.js';
import type { Log } from '../core/log-events.js';
import { isOver } from '../core/mission.js';
import type { Flight } from '../core/state.js';
import type { Metrics } from '../http/metrics.js';
import { type BrokerAddress, type BrokerOptions, brokerAddress } from '../mqtt/broker-address.js';
import { Connection, randomName } from '../mqtt/connection.js';
import { keepTrying } from '../mqtt/keep-trying.js';
import { scout } from '../mqtt/scout.js';
import { realHost } from '../process/host.js';
import { parseEndpoint } from '../process/listen.js';
import { claimOf } from '../protocol/configuration.js';
import type { Message } from '../protocol/incoming.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import { Topics } from '../protocol/topics.js';
import { Controller, type ControllerOptions } from './controller.js';
import { Launcher, type LaunchOptions } from './launch.js';
import { Scheduler } from './scheduler.js';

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
  readonly #settings: ControllerOptions;
  readonly #stopping = new AbortController();
  readonly #log: Log;
  readonly #launcher: Launcher;
  readonly #scheduler: Scheduler;
  #address: BrokerAddress;
  #metrics: Metrics | undefined;
  #controller: Controller | undefined;
  #connection: Connection | undefined;
  #hasFlownHere = false;
  #isStopping = false;
  #failure: unknown;

  constructor(options: ServiceOptions, log: Log) {
    if (options.adopt && options.newMission) throw new InputError('give --adopt or --new-mission, not both.');
    if (options.broker && options.listen) throw new InputError('give --broker or --listen, not both.');
    const { heartbeatTimeout, holdDown, massSilenceHold, rejoin } = options;
    this.#options = options;
    this.#topics = new Topics(options.prefix);
    this.#address = brokerAddress(options);
    this.#log = log;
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
      log,
    };
    this.#launcher = new Launcher(options, this.#settings.host, log);
    this.#scheduler = new Scheduler(this.#settings.host, () => this.#turn());
  }

  /** Resolves after `stop`, and rejects if the controller cannot go on. */
  async run(): Promise<void> {
    const servers: { close(): Promise<void> }[] = [];
    try {
      if (!this.#options.broker) servers.push(await this.#startBroker());
      if (this.#options.http !== undefined) servers.push(await this.#startHttp(this.#options.http));
      this.#resume();
      await keepTrying(this.#address, { log: this.#log, signal: this.#stopping.signal }, (onConnected) =>
        this.#connect(onConnected),
      );
      if (this.#failure) throw this.#failure;
      this.#controller?.take({ type: 'stop' });
      this.#controller?.turn();
    } finally {
      this.#stopping.abort();
      this.#scheduler.cancel();
      await Promise.all(servers.map((server) => server.close()));
      this.#launcher.close();
    }
  }

  stop(): void {
    this.#isStopping = true;
    this.#turn();
    const farewell = this.#leave() ?? Promise.resolve();
    void farewell.then(() => this.#stopping.abort());
  }

  reload(): void {
    if (this.#stopping.signal.aborted) return;
    // What is waiting comes first, since it may change how much time the table must cover.
    this.#turn();
    this.#turn(this.#launcher.reload(this.#controller?.flight));
  }

  async #startBroker(): Promise<{ close(): Promise<void> }> {
    const { startEmbeddedBroker } = await import('../mqtt/embedded-broker.js');
    const broker = await startEmbeddedBroker(parseEndpoint(this.#options.listen ?? '1883', '--listen'), this.#address);
    this.#address = { ...brokerAddress({ ...this.#options, broker: broker.url }), secrets: this.#address.secrets };
    this.#log('embedded-broker', `The embedded broker is at ${broker.url}.`, { url: broker.url });
    return broker;
  }

  async #startHttp(endpoint: string): Promise<{ close(): Promise<void> }> {
    const { startHttp } = await import('../http/server.js');
    const server = await startHttp(parseEndpoint(endpoint, '--http'), () => this.#controller);
    this.#metrics = server.metrics;
    this.#log('http-listening', `The status page is at ${server.url}.`, { url: server.url });
    return server;
  }

  #resume(): void {
    const flight = this.#launcher.resume();
    if (flight === undefined) return;
    this.#fly(flight, true, { type: 'resume', speed: this.#options.speed, boot: this.#settings.host.boot });
    if (!this.#failure) this.#turn(this.#launcher.tableAtStart(flight));
  }

  #fly(flight: Flight, isResumed: boolean, first: Input): Controller {
    this.#controller = new Controller(flight, this.#launcher.journal, isResumed, this.#settings);
    this.#turn(first);
    return this.#controller;
  }

  /** The broker keeps faults for this id while the controller is away, on this host or any other. */
  get #clientId(): string {
    return `regroup${crc32(this.#topics.prefix).toString(16)}`;
  }

  async #controllerFor(retained: ConfigurationMessage | undefined): Promise<Controller> {
    const { adopt, newMission, state } = this.#options;
    const mandate = adopt && !this.#hasFlownHere ? 'adopt' : newMission ? 'new-mission' : 'none';
    switch (courseOf(this.#controller?.flight, retained && claimOf(retained), mandate)) {
      case 'fly-on':
        return this.#controller as Controller;
      case 'adopt':
        return this.#fly(this.#launcher.adopt(retained as ConfigurationMessage), true, { type: 'open' });
      case 'nothing-to-adopt':
        throw new InputError('the broker holds no running mission to adopt. Leave out --adopt.');
      case 'not-ours':
        throw new InputError(
          `the broker holds the mission ${quote(retained?.mission)} at epoch ${retained?.epoch}, which the state ` +
            `folder ${state} does not. Give --adopt to take it over, or --new-mission to start afresh.`,
        );
    }
    // A clean connection under our id discards the faults that the broker has kept for an earlier mission.
    const wipe = new Connection(this.#address, { clientId: this.#clientId, signal: this.#stopping.signal });
    await wipe.opened.finally(() => wipe.close());
    this.#stopping.signal.throwIfAborted();
    return this.#fly(this.#launcher.startAfresh(retained?.mission), false, { type: 'open' });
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
      controller.connected(connection);
      this.#turn();
      onConnected();
      this.#options.onConnected?.();
    };
    const onMessage = (message: Message): void => {
      // What the broker has kept for us arrives before the subscription is answered.
      comeUp();
      if (this.#connection !== connection) return;
      controller.receive(message);
      if (controller.isFull) this.#turn();
      else this.#scheduler.soon();
    };
    const will = { topic: topics.status, payload: Buffer.from('offline'), qos: 1, retain: true } as const;
    const connection = new Connection(this.#address, {
      clientId: this.#clientId,
      clean: false,
      will,
      signal,
      onMessage,
      acknowledgesLater: true,
    });
    try {
      await connection.opened;
      // Heartbeats at QoS 0, so that they never fill the broker's queue and push out a fault.
      const [heartbeats, faults] = [topics.module('+', 'heartbeat'), topics.module('+', 'fault')];
      await connection.subscribe({ [faults]: 1, [topics.request('+')]: 1, [heartbeats]: 0 });
      comeUp();
      await connection.ended;
    } finally {
      if (this.#isStopping) this.#stopping.abort();
      await (this.#leave() ?? connection.close());
    }
  }

  get #isDone(): boolean {
    return this.#options.exitOnEnd === true && this.#controller !== undefined && isOver(this.#controller.flight);
  }

  /** Gives up the connection, if there is one. Resolves when it is closed. */
  #leave(): Promise<void> | undefined {
    const connection = this.#connection;
    if (connection === undefined) return undefined;
    this.#connection = undefined;
    this.#controller?.disconnected();
    this.#turn();
    return connection.close({ topic: this.#topics.status, payload: 'offline' });
  }

  /** A failure drops the connection at once, so nothing more is acknowledged and the broker sends our will. */
  #turn(input?: Input): void {
    const controller = this.#controller;
    if (controller === undefined || this.#stopping.signal.aborted) return;
    try {
      if (input) controller.take(input);
      const { effects, tookMs, syncMs, wakeMs } = controller.turn();
      this.#metrics?.observe(effects, tookMs, syncMs);
      this.#scheduler.at(wakeMs, wakeMs === deadlineMsOf(controller.flight));
      if (this.#isDone && controller.hasSaidAll && !this.#isStopping) this.stop();
    } catch (error) {
      this.#failure ??= error;
      this.#stopping.abort();
    }
  }
}
