/** The module's side of the protocol: the shell that gives the follower a clock, a connection and the user's code. */
import { messageOf } from '../../tables/io/input-error.js';
import type { Log } from '../log/index.js';
import { type BrokerAddress, brokerNodes } from '../mqtt/broker-address.js';
import { cleanQosOn, patienceWith } from '../mqtt/cluster.js';
import { Connection, randomName } from '../mqtt/connection.js';
import { keepTrying } from '../mqtt/keep-trying.js';
import type { Message } from '../protocol/incoming.js';
import { KEPT_REASON_LENGTH, MAX_STATE_BYTES, peekPayload } from '../protocol/payload.js';
import { DEFAULT_PREFIX, Topics } from '../protocol/topics.js';
import { validateAssignmentMessage } from '../validators.generated.js';
import type { HookRun } from './applier.js';
import { isStateful } from './change.js';
import { HealthChecks } from './checks.js';
import { type Action, Follower, type FollowerInput } from './follower.js';
import { type AgentOptions, exceptedClassesOf, numbersOf } from './options.js';

export interface Agent {
  /** Reports a permanent fault of this module, and repeats it until the module is out for it. */
  reportFault(reason?: string): void;
  /**
   * Settles when the agent has stopped. It rejects only if the TLS files cannot be used at the start, or if an agent
   * with fencing could not stand down.
   */
  readonly stopped: Promise<void>;
  /** Falls silent, which the controller takes for a failure. With fencing, it first stands down and says goodbye. */
  stop(): Promise<void>;
}

class ModuleAgent implements Agent {
  readonly stopped: Promise<void>;

  readonly #options: AgentOptions;
  readonly #topics: Topics;
  readonly #nodes: readonly BrokerAddress[];
  readonly #log: Log;
  readonly #follower: Follower;
  readonly #checks: HealthChecks | undefined;
  readonly #stopping = new AbortController();
  readonly #closing = new AbortController();
  #working = new AbortController();
  /** Cancels the running hook of a stateful role. */
  #cancel: (() => void) | undefined;
  #applying: Promise<void> | undefined;
  #connection: Connection | undefined;
  #timer: NodeJS.Timeout | undefined;
  #onFinished: (error: string | undefined) => void = () => {};

  constructor(options: AgentOptions) {
    const numbers = numbersOf(options);
    this.#options = options;
    this.#topics = new Topics(options.prefix ?? DEFAULT_PREFIX);
    this.#nodes = brokerNodes(options);
    this.#nodes[0].secrets.read();
    this.#log = options.log ?? (() => {});
    this.#follower = new Follower(
      { ...numbers, excepted: exceptedClassesOf(options) },
      randomName(),
      performance.now(),
      options.id,
    );
    const { check } = options;
    this.#checks = check && new HealthChecks({ ...numbers, check }, this.#log);
    this.#step({ type: 'tick' });
    void this.#checks?.run(
      this.#stopping.signal,
      (reason) => this.#report(reason, 'check'),
      (isFailing) => this.#step({ type: 'checked', isFailing }),
    );
    this.stopped = this.#live();
  }

  reportFault(reason?: string): void {
    this.#report(reason);
  }

  #report(reason?: string, source?: 'check'): void {
    const fault = {
      kind: 'permanent',
      reason: reason?.slice(0, KEPT_REASON_LENGTH),
      id: randomName(),
      source,
    } as const;
    this.#log('fault-reported', `Reporting a fault${reason ? `: ${reason}` : '.'}`, { id: fault.id });
    this.#step({ type: 'fault', fault });
  }

  stop(): Promise<void> {
    this.#stopping.abort();
    this.#step({ type: 'stop' });
    return this.stopped;
  }

  async #live(): Promise<void> {
    const finished = new Promise<string | undefined>((resolve) => {
      this.#onFinished = resolve;
    });
    const { fenceAfterMs, heartbeatIntervalMs } = this.#options;
    const trying = { log: this.#log, signal: this.#closing.signal, allowedMs: fenceAfterMs ?? heartbeatIntervalMs };
    const linked = keepTrying(this.#nodes, trying, (node, onConnected) => this.#connect(node, onConnected));
    linked.catch(() => this.stop()).catch(() => {});
    const error = await finished;
    // A goodbye or a fault may be on its way.
    await this.#connection?.drain();
    this.#closing.abort();
    if (this.#follower.hasUnsentFault)
      this.#log('fault-unsent', 'Stopped with a fault that has not reached the broker.');
    await Promise.all([linked, this.#applying]);
    if (error !== undefined) throw new Error(`could not stand down, so the work may be running: ${error}`);
  }

  async #connect(node: BrokerAddress, onConnected: () => void): Promise<void> {
    const { signal } = this.#closing;
    const onMessage = (message: Message): void => this.#receive(message);
    const connection = new Connection(node, { signal, onMessage, patienceMs: patienceWith(this.#nodes) });
    try {
      await connection.opened;
      await connection.subscribe({ [this.#topics.module(this.#options.id, 'assignment')]: cleanQosOn(this.#nodes) });
      this.#connection = connection;
      onConnected();
      this.#step({ type: 'connected' });
      await connection.ended;
    } finally {
      this.#connection = undefined;
      this.#step({ type: 'disconnected' });
      await connection.close();
    }
  }

  #receive({ topic, payload, retain }: Message): void {
    if (topic === this.#topics.status) {
      this.#step({ type: 'controller', status: payload.toString() === 'offline' ? 'offline' : 'online' });
      return;
    }
    const assignment = peekPayload(payload, validateAssignmentMessage, MAX_STATE_BYTES);
    if (assignment) this.#step({ type: 'assignment', assignment, isRetained: retain });
    else if (payload.length > 0) this.#log('message-rejected', 'Ignored an assignment that is malformed.');
  }

  #step(input: FollowerInput): void {
    for (const action of this.#follower.step(input, performance.now())) this.#carryOut(action);
    clearTimeout(this.#timer);
    const waitMs = Math.ceil(this.#follower.wakeMs - performance.now());
    if (waitMs < Number.POSITIVE_INFINITY)
      this.#timer = setTimeout(() => this.#step({ type: 'tick' }), Math.max(1, waitMs));
  }

  #carryOut(action: Action): void {
    switch (action.type) {
      case 'heartbeat': {
        const { heartbeat, sentMs } = action;
        this.#publish(
          'heartbeat',
          heartbeat,
          sentMs === undefined ? undefined : { type: 'heartbeat-acknowledged', sentMs },
        );
        break;
      }
      case 'fault':
        this.#publish('fault', action.fault, { type: 'fault-acknowledged', fault: action.fault });
        break;
      case 'apply':
        this.#applying = this.#apply(action.attempt);
        break;
      case 'interrupt':
        this.#working.abort();
        this.#working = new AbortController();
        break;
      case 'cancel':
        this.#cancel?.();
        break;
      case 'watch-controller':
        // An ACL may hide the status. Repeats then only back off.
        this.#connection?.subscribe({ [this.#topics.status]: 0 }).catch(() => {});
        break;
      case 'hang-up':
        this.#connection?.drop('no heartbeat was acknowledged in time');
        this.#connection = undefined;
        break;
      case 'recount-checks':
        this.#checks?.retryIfIll();
        break;
      case 'log':
        this.#log(...action.line);
        break;
      case 'stopped':
        this.#onFinished(action.error);
    }
  }

  #publish(leaf: 'heartbeat' | 'fault', body: object, acknowledged: FollowerInput | undefined): void {
    const connection = this.#connection;
    connection?.publish(
      this.#topics.module(this.#options.id, leaf),
      JSON.stringify(body),
      { qos: acknowledged ? 1 : 0, retain: false },
      acknowledged && (() => connection === this.#connection && this.#step(acknowledged)),
    );
  }

  #cancellable(shared: AbortSignal): AbortSignal {
    const own = new AbortController();
    this.#cancel = () => own.abort(new Error('a later assignment has replaced this one'));
    return AbortSignal.any([shared, own.signal]);
  }

  async #apply(attempt: HookRun): Promise<void> {
    const withFencing = attempt.assignment.role === 'failed' ? this.#closing : this.#working;
    const shared = this.#options.fenceAfterMs === undefined ? this.#stopping : withFencing;
    const signal = isStateful(attempt.assignment) ? this.#cancellable(shared.signal) : shared.signal;
    const endChange = this.#options.apply && this.#checks?.beginChange();
    // The user's code may call the agent, so it runs once this step is over.
    const error = await Promise.resolve()
      .then(() => this.#options.apply?.(structuredClone(attempt.told), signal))
      .then(() => undefined, messageOf);
    endChange?.();
    this.#step({ type: 'ended', attempt, error });
  }
}

/** Starts an agent, which connects and reconnects by itself. Throws an InputError for an option that cannot be used. */
export function startAgent(options: AgentOptions): Agent {
  return new ModuleAgent(options);
}
