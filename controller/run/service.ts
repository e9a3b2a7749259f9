/** The shell around the controller: the connection, and the order in which things start and stop. */
import { hostname } from 'node:os';
import { crc32 } from 'node:zlib';
import { InputError, quote } from '../../tables/io/input-error.js';
import { deadlineMsOf } from '../core/clock.js';
import { type Input, trouble } from '../core/inputs.js';
import { livenessSettings } from '../core/judge.js';
import { courseOf } from '../core/leadership.js';
import type { Log } from '../core/log-events.js';
import { isOver } from '../core/mission.js';
import type { Flight } from '../core/state.js';
import { type BrokerAddress, type BrokerOptions, brokerNodes } from '../mqtt/broker-address.js';
import { Connection, randomName } from '../mqtt/connection.js';
import { keepTrying } from '../mqtt/keep-trying.js';
import { scout } from '../mqtt/scout.js';
import { realHost } from '../process/host.js';
import { type Endpoint, parseEndpoint } from '../process/listen.js';
import { claimOf } from '../protocol/configuration.js';
import type { Message } from '../protocol/incoming.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import { Topics } from '../protocol/topics.js';
import { Controller, type ControllerOptions } from './controller.js';
import { Launcher, type LaunchOptions } from './launch.js';
import { Scheduler } from './scheduler.js';
import { Servers } from './servers.js';

/** Named as the flags of `regroup run`. Durations are in milliseconds. */
export interface ServiceOptions extends LaunchOptions, BrokerOptions {
  readonly prefix: string;
  readonly listen?: string;
  readonly http?: string;
  readonly heartbeatTimeout: number;
  readonly holdDown?: number;
  readonly massSilenceHold?: number;
  readonly confirmTimeout: number;
  readonly unconfirmed?: 'alarm' | 'fail';
  readonly rejoin?: 'auto' | 'manual';
  readonly exitOnEnd?: boolean;
  /** Called, perhaps more than once, when a mission is flying or only the broker is missing. */
  onReady?(): void;
}

export class Service {
  readonly #options: ServiceOptions;
  readonly #topics: Topics;
  readonly #settings: ControllerOptions;
  readonly #stopping = new AbortController();
  readonly #log: Log;
  readonly #launcher: Launcher;
  readonly #scheduler: Scheduler;
  readonly #servers: Servers;
  #nodes: readonly BrokerAddress[];
  #httpTrouble = trouble('http-unavailable');
  #controller: Controller | undefined;
  #connection: Connection | undefined;
  #hasFlownHere = false;
  #expectsSession = false;
  #isStopping = false;
  #failure: unknown;

  constructor(options: ServiceOptions, log: Log) {
    if (options.adopt && options.newMission) throw new InputError('give --adopt or --new-mission, not both.');
    if (options.broker && options.listen) throw new InputError('give --broker or --listen, not both.');
    const { heartbeatTimeout, holdDown, massSilenceHold, rejoin } = options;
    this.#options = options;
    this.#topics = new Topics(options.prefix);
    this.#nodes = brokerNodes(options);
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
      unconfirmed: options.unconfirmed,
      run: randomName(),
      name: hostname(),
      host: realHost(),
      log,
    };
    this.#launcher = new Launcher(options, this.#settings.host, log);
    this.#servers = new Servers(log, this.#stopping.signal);
    this.#scheduler = new Scheduler(this.#settings.host, () => this.#turn());
  }

  /** Resolves after `stop`, and rejects if the controller cannot go on. */
  async run(): Promise<void> {
    const { broker, listen = '1883', http, onReady } = this.#options;
    try {
      const brokerEndpoint = broker ? undefined : parseEndpoint(listen, '--listen');
      const httpEndpoint = http === undefined ? undefined : parseEndpoint(http, '--http');
      // Nothing but a doubt about the mission stops a resume. A new one is refused while its starter looks on.
      const flight = this.#launcher.resume();
      const isPatient = flight !== undefined;
      if (httpEndpoint) await this.#startHttp(httpEndpoint, isPatient);
      if (flight) this.#resume(flight);
      if (brokerEndpoint) await this.#startBroker(brokerEndpoint, isPatient);
      const trying = { log: this.#log, signal: this.#stopping.signal, isPatient, onFailure: onReady };
      await keepTrying(this.#nodes, trying, (node, onConnected) => this.#connect(node, onConnected));
      if (this.#failure) throw this.#failure;
      this.#controller?.take({ type: 'stop' });
      this.#controller?.turn();
    } finally {
      this.#stopping.abort();
      this.#scheduler.cancel();
      await this.#servers.close();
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
    this.#turn(...this.#launcher.reload(this.#controller?.flight));
  }

  async #startBroker(endpoint: Endpoint, isPatient: boolean): Promise<void> {
    const onProblem = (reason: string): void =>
      this.#log('broker-unreachable', `The embedded broker has not started: ${reason} Trying on.`, { reason });
    const [login] = this.#nodes;
    const broker = await this.#servers.startBroker(endpoint, login, isPatient ? onProblem : undefined);
    if (broker) this.#nodes = [{ ...brokerNodes({ ...this.#options, broker })[0], secrets: login.secrets }];
  }

  /** Resolves after the first try, so that the metrics miss no decision that they could have counted. */
  #startHttp(endpoint: Endpoint, isPatient: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const report = (reason?: string): void => {
        this.#httpTrouble = trouble('http-unavailable', reason);
        this.#turn(this.#httpTrouble);
        resolve();
      };
      this.#servers
        .startHttp(endpoint, () => this.#controller, isPatient ? report : undefined)
        .then(() => report(), reject);
    });
  }

  #resume(flight: Flight): void {
    this.#fly(flight, true, { type: 'resume', speed: this.#options.speed, boot: this.#settings.host.boot });
    if (this.#stopping.signal.aborted) return;
    this.#turn(...this.#launcher.tableAtStart(flight));
    this.#options.onReady?.();
  }

  #fly(flight: Flight, isResumed: boolean, first: Input): Controller {
    this.#expectsSession = isResumed;
    this.#controller = new Controller(flight, this.#launcher.journal, isResumed, this.#settings);
    // Even if it is stopping: the last turn must not count time by the clock of an earlier boot.
    this.#controller.take(first);
    this.#turn(this.#httpTrouble);
    return this.#controller;
  }

  /** The broker keeps faults for this id while the controller is away, on this host or any other. */
  get #clientId(): string {
    return `regroup${crc32(this.#topics.prefix).toString(16)}`;
  }

  async #controllerFor(node: BrokerAddress, retained: ConfigurationMessage | undefined): Promise<Controller> {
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
    const wipe = new Connection(node, { clientId: this.#clientId, signal: this.#stopping.signal });
    await wipe.opened.finally(() => wipe.close());
    this.#stopping.signal.throwIfAborted();
    return this.#fly(this.#launcher.startAfresh(retained), false, { type: 'open' });
  }

  async #connect(node: BrokerAddress, onConnected: () => void): Promise<void> {
    const topics = this.#topics;
    const { signal } = this.#stopping;
    const controller = await this.#controllerFor(node, await scout(node, topics, this.#settings.run, signal));
    this.#hasFlownHere = true;

    let isUp = false;
    const comeUp = (): void => {
      if (isUp) return;
      isUp = true;
      this.#connection = connection;
      controller.connected(connection);
      this.#turn();
      onConnected();
      this.#options.onReady?.();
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
    const connection = new Connection(node, {
      clientId: this.#clientId,
      clean: false,
      will,
      signal,
      onMessage,
      acknowledgesLater: true,
    });
    try {
      const { sessionPresent } = await connection.opened;
      if (this.#expectsSession && !sessionPresent) this.#reportLostSession();
      this.#expectsSession = true;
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

  #reportLostSession(): void {
    this.#servers.metrics?.sessionLost();
    this.#log(
      'session-lost',
      "The broker has lost the controller's session, so faults and requests that were sent meanwhile may be lost. " +
        'Agents repeat their faults. Check detectors that do not.',
    );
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
  #turn(...inputs: Input[]): void {
    const controller = this.#controller;
    if (controller === undefined || this.#stopping.signal.aborted) return;
    try {
      for (const input of inputs) controller.take(input);
      const { effects, tookMs, syncMs, wakeMs } = controller.turn();
      this.#servers.metrics?.observe(effects, tookMs, syncMs);
      this.#scheduler.at(wakeMs, wakeMs === deadlineMsOf(controller.flight));
      if (this.#isDone && controller.hasSaidAll && !this.#isStopping) this.stop();
    } catch (error) {
      this.#failure ??= error;
      this.#stopping.abort();
    }
  }
}
