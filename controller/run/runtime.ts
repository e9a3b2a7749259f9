/** The shell around the candidate: timers, servers and connections, and the order in which they start and stop. */
import { hostname } from 'node:os';
import { InputError, messageOf, quote } from '../../tables/io/input-error.js';
import { nameProblem } from '../../tables/model/names.js';
import type { WatchOptions } from '../availability/options.js';
import type { Watching } from '../availability/watching.js';
import { livenessSettings, probeIntervalMs } from '../detector/index.js';
import { type Log, naming } from '../log/index.js';
import { type BrokerAddress, type BrokerOptions, brokerNodes } from '../mqtt/broker-address.js';
import { NODE_PATIENCE_MS, patienceWith } from '../mqtt/cluster.js';
import { randomName, USUAL_PATIENCE_MS } from '../mqtt/connection.js';
import { keepTrying } from '../mqtt/keep-trying.js';
import { ClosedInCheck } from '../mqtt/observer-connection.js';
import { realHost } from '../process/host.js';
import { type Endpoint, parseEndpoint } from '../process/listen.js';
import { Topics } from '../protocol/topics.js';
import { deadlineMsOf } from '../state/index.js';
import { BrokerSession } from './broker-session.js';
import { Candidate, type CandidateOptions } from './candidate.js';
import type { Controller } from './controller.js';
import { Launcher, type LaunchOptions } from './launch.js';
import { Scheduler } from './scheduler.js';
import { Servers } from './servers.js';

/** Named as the flags of `regroup run`. Durations are in milliseconds. */
export interface RuntimeOptions
  extends LaunchOptions,
    BrokerOptions,
    WatchOptions,
    Pick<CandidateOptions, 'onDecided'> {
  readonly prefix: string;
  readonly name?: string;
  readonly takeoverAfter?: number;
  readonly listen?: string;
  readonly http?: string;
  readonly heartbeatTimeout: number;
  readonly holdDown?: number;
  readonly massSilenceHold?: number;
  readonly confirmTimeout: number;
  readonly unconfirmed?: 'alarm' | 'fail';
  readonly retryAfter?: number;
  readonly rejoin?: 'auto' | 'manual';
  readonly exitOnEnd?: boolean;
  readonly repeat?: boolean;
  readonly overtime?: boolean;
  readonly endWarning?: number;
  /** Called, perhaps more than once, when it is active or standing by, or only the broker is missing. */
  onReady?(): void;
}

function settingsOf(options: RuntimeOptions, log: Log): CandidateOptions {
  const { broker, standby, takeoverAfter, heartbeatTimeout, holdDown, massSilenceHold, rejoin } = options;
  const { state, speed, adopt, newMission, unconfirmed, name = hostname() || 'controller' } = options;
  if (adopt && newMission) throw new InputError('give --adopt or --new-mission, not both.');
  if (options.repeat && options.exitOnEnd) throw new InputError('give --repeat or --exit-on-end, not both.');
  if (options.overtime && (options.repeat || options.exitOnEnd))
    throw new InputError(`give --overtime or ${options.repeat ? '--repeat' : '--exit-on-end'}, not both.`);
  if (broker && options.listen) throw new InputError('give --broker or --listen, not both.');
  if (standby && !broker)
    throw new InputError('--standby needs --broker: the embedded one would be lost with its host.');
  if (takeoverAfter !== undefined && !standby) throw new InputError('--takeover-after needs --standby.');
  const problem = nameProblem(name);
  if (problem) throw new InputError(`${quote(name)} cannot name a controller: ${problem}. Give another --name.`);
  return {
    ...{ state, speed, adopt, newMission, unconfirmed, name, log },
    topics: new Topics(options.prefix),
    liveness: livenessSettings({
      heartbeatTimeoutMs: heartbeatTimeout,
      holdDownMs: holdDown,
      holdMs: massSilenceHold,
      rejoin,
    }),
    confirmTimeoutMs: options.confirmTimeout,
    retryAfterMs: options.retryAfter,
    repeats: options.repeat,
    overtime: options.overtime,
    endWarningMs: options.endWarning,
    onDecided: options.onDecided,
    takeoverAfterMs: standby ? (takeoverAfter ?? heartbeatTimeout) : undefined,
    isAlone: !broker,
    run: randomName(),
    host: realHost(),
  };
}

export class Runtime {
  readonly #options: RuntimeOptions;
  readonly #settings: CandidateOptions;
  readonly #stopping = new AbortController();
  readonly #log: Log;
  readonly #launcher: Launcher;
  readonly #scheduler: Scheduler;
  readonly #servers: Servers;
  #nodes: readonly BrokerAddress[];
  #candidate: Candidate | undefined;
  #session: BrokerSession | undefined;
  #wasClosedInCheck = false;
  #isStopping = false;
  #failure: unknown;

  constructor(options: RuntimeOptions, log: Log) {
    this.#options = options;
    this.#settings = settingsOf(options, log);
    this.#nodes = brokerNodes(options);
    this.#log = log;
    this.#launcher = new Launcher(options, this.#settings.host, log);
    this.#servers = new Servers(log, this.#stopping.signal);
    this.#scheduler = new Scheduler(this.#settings.host, () => this.#turn());
  }

  /** Undefined unless this process runs a mission. */
  get active(): Controller | undefined {
    return this.#candidate?.active;
  }

  /** Resolves after `stop`, and rejects if the controller cannot go on. */
  async run(): Promise<void> {
    this.#log('controller-started', `Started with the state folder ${this.#options.state}.`, { pid: process.pid });
    try {
      await this.#serve();
    } catch (error) {
      this.#log('controller-failed', messageOf(error));
      throw error;
    }
    this.#log('controller-stopped', 'Stopped.');
  }

  async #serve(): Promise<void> {
    const { broker, listen = '1883', http, onReady } = this.#options;
    try {
      const brokerEndpoint = broker ? undefined : parseEndpoint(listen, '--listen');
      const httpEndpoint = http === undefined ? undefined : parseEndpoint(http, '--http');
      const candidate = new Candidate(this.#launcher, { ...this.#settings, ...(await this.#loadWatching()) });
      this.#candidate = candidate;
      // Nothing but a doubt about the mission stops a resume. A new one is refused while its starter looks on.
      const isPatient = candidate.mission !== undefined;
      if (httpEndpoint) await this.#startHttp(httpEndpoint, candidate, isPatient);
      if (this.#nodes.length > 1) await this.#watchNodes(candidate);
      if (this.#options.standby) await this.#tryFolder(candidate);
      this.#turn();
      if (candidate.active) onReady?.();
      if (brokerEndpoint) await this.#startBroker(brokerEndpoint, isPatient);
      const allowedMs = this.#options.heartbeatTimeout / 2;
      const trying = { log: this.#log, signal: this.#stopping.signal, isPatient, allowedMs, onFailure: onReady };
      await keepTrying(this.#nodes, trying, (node, onConnected) => this.#connect(node, candidate, onConnected));
      if (this.#failure) throw this.#failure;
      candidate.stop();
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
    this.#candidate?.leave();
    this.#turn();
    void Promise.resolve(this.#session?.close()).then(() => this.#stopping.abort());
  }

  reload(): void {
    if (this.#stopping.signal.aborted) return;
    this.#candidate?.reload();
    this.#turn();
  }

  async #loadWatching(): Promise<Watching | undefined> {
    const { watch, watchUp, watchDown, watchField } = this.#options;
    if ((watch ?? watchUp ?? watchDown ?? watchField) === undefined) return undefined;
    return (await import('../availability/watching.js')).watchingOf(this.#options, this.#settings.topics);
  }

  async #startBroker(endpoint: Endpoint, isPatient: boolean): Promise<void> {
    const onProblem = (reason: string): void =>
      this.#log('broker-unreachable', `The embedded broker has not started: ${reason} Trying on.`, { reason });
    const [login] = this.#nodes;
    const broker = await this.#servers.startBroker(endpoint, login, isPatient ? onProblem : undefined);
    if (broker) this.#nodes = [{ ...brokerNodes({ ...this.#options, broker })[0], secrets: login.secrets }];
  }

  /** Resolves after the first try, so that the metrics miss no decision that they could have counted. */
  #startHttp(endpoint: Endpoint, candidate: Candidate, isPatient: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const report = (reason?: string): void => {
        candidate.report('http-unavailable', reason);
        this.#turn();
        resolve();
      };
      this.#servers.startHttp(endpoint, candidate, isPatient ? report : undefined).then(() => report(), reject);
    });
  }

  async #watchNodes(candidate: Candidate): Promise<void> {
    const { NodeWatch } = await import('../mqtt/node-watch.js');
    const { host, liveness, topics, run } = this.#settings;
    const watch = new NodeWatch(this.#nodes, () => host.monotonicMs(), {
      intervalMs: probeIntervalMs(liveness),
      topic: topics.probe,
      run,
      signal: this.#stopping.signal,
      onReport: (report, { lost, apart }) => {
        candidate.hearNodes(report);
        candidate.report('node-lost', lost.length > 0 ? naming(lost) : undefined);
        candidate.report('brokers-not-clustered', apart.length > 0 ? naming(apart) : undefined);
        this.#scheduler.soon();
      },
    });
    watch.run().catch((error: unknown) => this.#fail(error));
  }

  async #tryFolder(candidate: Candidate): Promise<void> {
    const { keepTryingFolder } = await import('../journal/trial.js');
    void keepTryingFolder(this.#options.state, {
      signal: this.#stopping.signal,
      isDue: () => candidate.active === undefined,
      moduleCount: () => candidate.moduleIds.length,
      onOutcome: (problem) => candidate.triedFolder(problem),
    });
  }

  get #patienceMs(): number | undefined {
    const { takeoverAfterMs } = this.#settings;
    const asStandby = takeoverAfterMs && Math.min(USUAL_PATIENCE_MS, Math.max(NODE_PATIENCE_MS, takeoverAfterMs));
    return patienceWith(this.#nodes) ?? asStandby;
  }

  async #connect(node: BrokerAddress, candidate: Candidate, onConnected: () => void): Promise<void> {
    const { topics, isAlone } = this.#settings;
    const session = new BrokerSession(node, candidate, {
      topics,
      signal: this.#stopping.signal,
      patienceMs: this.#patienceMs,
      // Only a standby needs them so much that it keeps trying an ACL that may forbid them.
      triesCheckpoints: !isAlone && (this.#options.standby === true || !this.#wasClosedInCheck),
      wake: (when) => (when === 'now' ? this.#turn() : this.#scheduler.soon()),
      onConnected: () => {
        onConnected();
        this.#options.onReady?.();
      },
    });
    this.#session = session;
    try {
      await session.run();
    } catch (error) {
      this.#wasClosedInCheck = error instanceof ClosedInCheck;
      throw error;
    } finally {
      const closed = session.close();
      this.#session = undefined;
      await closed;
      if (this.#isStopping) this.#stopping.abort();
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

  /** Drops the connections at once, so nothing more is acknowledged and the broker sends our will. */
  #fail(error: unknown): void {
    this.#failure ??= error;
    this.#stopping.abort();
  }

  #turn(): void {
    const candidate = this.#candidate;
    if (candidate === undefined || this.#stopping.signal.aborted) return;
    try {
      const { orders, turns, wakeMs } = candidate.turn();
      for (const { effects, tookMs, syncMs } of turns) this.#servers.metrics?.observe(effects, tookMs, syncMs);
      this.#scheduler.at(wakeMs, candidate.active !== undefined && wakeMs === deadlineMsOf(candidate.active.mission));
      for (const order of orders) {
        if (order.type === 'session-lost') this.#reportLostSession();
        else this.#session?.carryOut(order);
      }
      if (this.#options.exitOnEnd && !this.#isStopping && candidate.isDone) this.stop();
    } catch (error) {
      this.#fail(error);
    }
  }
}
