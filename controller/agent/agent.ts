/** The module's side of the protocol: heartbeats out, assignments in, and faults repeated until they are acted on. */
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf, quote } from '../../tables/io/input-error.js';
import { moduleIdProblem } from '../../tables/model/names.js';
import type { Log } from '../core/log-events.js';
import { type BrokerOptions, brokerAddress } from '../mqtt/broker-address.js';
import { Connection, randomName } from '../mqtt/connection.js';
import { keepTrying } from '../mqtt/keep-trying.js';
import type { Message } from '../protocol/incoming.js';
import { KEPT_REASON_LENGTH, MAX_STATE_BYTES, peekPayload } from '../protocol/payload.js';
import type { AssignmentMessage, Fault, Heartbeat } from '../protocol/schemas.js';
import { DEFAULT_PREFIX, Topics } from '../protocol/topics.js';
import { validateAssignmentMessage } from '../validators.generated.js';

export interface AgentOptions extends BrokerOptions {
  /** The module's id in the model. */
  id: string;
  /** Default `regroup`. */
  prefix?: string;
  /** Default 1000. Keep it under half of the controller's heartbeat timeout. */
  heartbeatIntervalMs?: number;
  /**
   * Puts an assignment into effect. It is confirmed only if this succeeds, and tried again if not. Calls never overlap,
   * and the signal fires when the agent stops.
   */
  apply?(assignment: AssignmentMessage, signal: AbortSignal): void | Promise<void>;
  /** A health probe. It fails by throwing or by returning false. */
  check?(signal: AbortSignal): unknown;
  /** Default 5000. */
  checkIntervalMs?: number;
  /** How many failures in a row make a fault. Default 3. */
  checkFailures?: number;
  log?(event: string, message: string, fields?: Record<string, unknown>): void;
}

export interface Agent {
  /** Reports a permanent fault of this module, and repeats it until the controller has acted. */
  reportFault(reason?: string): void;
  /** Settles when the agent has stopped. It rejects only if the TLS files cannot be used. */
  readonly stopped: Promise<void>;
  /** Falls silent, which the controller takes for a failure. */
  stop(): Promise<void>;
}

const LONGEST_RETRY_MS = 30_000;

class ModuleAgent implements Agent {
  readonly stopped: Promise<void>;

  readonly #options: AgentOptions;
  readonly #topics: Topics;
  readonly #log: Log;
  readonly #intervalMs: number;
  readonly #stopping = new AbortController();
  #connection: Connection | undefined;
  #wanted: AssignmentMessage | undefined;
  #applied: AssignmentMessage | undefined;
  #applying: Promise<void> | undefined;
  #retryWait: AbortController | undefined;
  #fault: Fault | undefined;
  /** Why the health probe counts as failed, while it does. */
  #ailment: string | undefined;

  constructor(options: AgentOptions) {
    const { id, heartbeatIntervalMs = 1000, checkIntervalMs = 5000, checkFailures = 3 } = options;
    const problem = moduleIdProblem(id);
    if (problem) throw new InputError(`${quote(id)} cannot be a module id: ${problem}.`);
    for (const [name, value] of Object.entries({ heartbeatIntervalMs, checkIntervalMs, checkFailures })) {
      if (!(value >= 1 && value < 2 ** 31)) throw new InputError(`${name} must be from 1 to 2³¹, not ${quote(value)}.`);
    }
    this.#options = options;
    this.#topics = new Topics(options.prefix ?? DEFAULT_PREFIX);
    this.#log = options.log ?? (() => {});
    this.#intervalMs = heartbeatIntervalMs;
    const address = brokerAddress(options);
    address.secrets.read();
    const { signal } = this.#stopping;
    const timer = setInterval(() => this.#beat(), heartbeatIntervalMs);
    const checking = this.#keepChecking(checkIntervalMs, checkFailures);
    this.stopped = keepTrying(address, { log: this.#log, signal }, async (onConnected) => {
      const connection = new Connection(address, { signal, onMessage: (message) => this.#receive(message) });
      try {
        await connection.opened;
        await connection.subscribe({ [this.#topics.module(id, 'assignment')]: 1 });
        this.#connection = connection;
        onConnected();
        this.#beat();
        await connection.ended;
      } finally {
        this.#connection = undefined;
        await connection.close();
      }
    }).finally(async () => {
      clearInterval(timer);
      this.#stopping.abort();
      this.#retryWait?.abort();
      await Promise.all([checking, this.#applying]);
    });
  }

  reportFault(reason?: string): void {
    this.#fault = { kind: 'permanent', reason: reason?.slice(0, KEPT_REASON_LENGTH), id: randomName() };
    this.#log('fault-reported', `Reporting a fault${reason ? `: ${reason}` : '.'}`, { id: this.#fault.id });
    this.#beat();
  }

  stop(): Promise<void> {
    this.#stopping.abort();
    return this.stopped;
  }

  #beat(): void {
    if (this.#connection === undefined) return;
    const { publish } = this.#connection;
    const { id } = this.#options;
    if (this.#fault) {
      publish(this.#topics.module(id, 'fault'), JSON.stringify(this.#fault), { qos: 1, retain: false });
      // The broker's acknowledgement is not delivery. Only the assignment shows that the controller knows.
      if (this.#wanted?.role === 'failed') this.#fault = undefined;
    }
    const heartbeat: Partial<Heartbeat> = { mission: this.#applied?.mission, epoch: this.#applied?.epoch };
    publish(this.#topics.module(id, 'heartbeat'), JSON.stringify(heartbeat), { qos: 0, retain: false });
  }

  #receive({ payload }: Message): void {
    const assignment = peekPayload(payload, validateAssignmentMessage, MAX_STATE_BYTES);
    if (assignment === undefined) {
      if (payload.length > 0) this.#log('message-rejected', 'Ignored an assignment that is malformed.');
      return;
    }
    if (assignment.mission === this.#wanted?.mission && assignment.epoch <= this.#wanted.epoch) return;
    this.#wanted = assignment;
    // The controller would take the old id for a repeat, so a module that is put back while still ill reports anew.
    if (assignment.role !== 'failed' && this.#ailment !== undefined) this.reportFault(this.#ailment);
    this.#retryWait?.abort();
    this.#applying ??= this.#keepApplying().finally(() => {
      this.#applying = undefined;
    });
  }

  /** Works towards the latest assignment, skipping any that came and went meanwhile. */
  async #keepApplying(): Promise<void> {
    const { signal } = this.#stopping;
    for (let waitMs = this.#intervalMs; this.#applied !== this.#wanted && !signal.aborted; ) {
      const assignment = this.#wanted as AssignmentMessage;
      const { epoch, role } = assignment;
      try {
        await this.#options.apply?.(structuredClone(assignment), signal);
        this.#applied = assignment;
        this.#log('assignment-applied', `Applied epoch ${epoch}: ${role}.`, { ...assignment });
        this.#beat();
      } catch (error) {
        if (signal.aborted) return;
        this.#log('assignment-failed', `Could not apply epoch ${epoch}: ${messageOf(error)}`, { epoch });
        if (assignment !== this.#wanted) continue;
        this.#retryWait = new AbortController();
        await sleep(waitMs, undefined, { signal: this.#retryWait.signal }).catch(() => {});
        waitMs = Math.min(LONGEST_RETRY_MS, 2 * waitMs);
      }
    }
  }

  async #keepChecking(checkIntervalMs: number, checkFailures: number): Promise<void> {
    const { check } = this.#options;
    const { signal } = this.#stopping;
    for (let failures = 0; check && !signal.aborted; await sleep(checkIntervalMs, 0, { signal }).catch(() => {})) {
      try {
        if ((await check(signal)) === false) throw new Error('the health check failed');
        [failures, this.#ailment] = [0, undefined];
      } catch (error) {
        if (signal.aborted || this.#ailment !== undefined) continue;
        this.#log('check-failed', `Check ${++failures} of ${checkFailures} failed: ${messageOf(error)}`);
        if (failures < checkFailures) continue;
        this.#ailment = messageOf(error);
        this.reportFault(this.#ailment);
      }
    }
  }
}

/** Starts an agent, which connects and reconnects by itself. Throws an InputError for an option that cannot be used. */
export function startAgent(options: AgentOptions): Agent {
  return new ModuleAgent(options);
}
