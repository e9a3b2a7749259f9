/** What an agent can be told, and which of it can be used. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { moduleIdProblem } from '../../tables/model/names.js';
import type { BrokerOptions } from '../mqtt/broker-address.js';
import type { AssignmentChange } from './change.js';

export interface AgentOptions extends BrokerOptions {
  /** The module's id in the model. */
  id: string;
  /** Default `regroup`. */
  prefix?: string;
  /** Default 1000, or a third of `fenceAfterMs` if that is less. Keep it under half of the controller's timeout. */
  heartbeatIntervalMs?: number;
  /**
   * Applies the role `failed` when the broker has acknowledged no heartbeat for so long, and on `stop`. Together with
   * the time that takes, keep it under the controller's timeout. By default a module that is cut off works on.
   */
  fenceAfterMs?: number;
  /** The classes in which a module that is cut off works on, since two copies are better than none. */
  fenceExcept?: string | readonly string[];
  /**
   * Puts an assignment into effect, and returns when the module is ready for its role. It is confirmed only if this
   * succeeds, and tried again if not. The signal fires when the agent stops, with fencing when the module must stand
   * down, and in a stateful class when a later assignment makes a running call pointless. Calls never overlap, but for
   * one case: with fencing, the role `failed` does not wait for a call that ignores the signal, and is applied again
   * when that call has ended.
   */
  apply?(assignment: AssignmentChange, signal: AbortSignal): void | Promise<void>;
  /** A health probe. It fails by throwing, by returning false, or by outlasting `checkTimeoutMs`. */
  check?(signal: AbortSignal): unknown;
  /** Default 5000. */
  checkIntervalMs?: number;
  /** Default 30,000. */
  checkTimeoutMs?: number;
  /** How many failures in a row make a fault. Default 3. */
  checkFailures?: number;
  /** Checks do not count while `apply` runs, for so long at most. Default 30,000. */
  checkGraceMs?: number;
  log?(event: string, message: string, fields?: Record<string, unknown>): void;
}

/** The options that are numbers, with their defaults. Throws an InputError for any option that cannot be used. */
export function numbersOf(options: AgentOptions): Required<Pick<AgentOptions, Defaulted>> & { fenceAfterMs?: number } {
  const { id, fenceAfterMs, checkIntervalMs = 5000, checkTimeoutMs = 30_000, checkFailures = 3 } = options;
  const {
    checkGraceMs = 30_000,
    heartbeatIntervalMs = Math.min(1000, (fenceAfterMs ?? Number.POSITIVE_INFINITY) / 3),
  } = options;
  const problem = moduleIdProblem(id);
  if (problem) throw new InputError(`${quote(id)} cannot be a module id: ${problem}.`);
  const numbers = { fenceAfterMs, heartbeatIntervalMs, checkIntervalMs, checkTimeoutMs, checkFailures, checkGraceMs };
  for (const [name, value = 1] of Object.entries(numbers)) {
    if (!(value >= 1 && value < 2 ** 31)) throw new InputError(`${name} must be from 1 to 2³¹, not ${quote(value)}.`);
  }
  if (fenceAfterMs !== undefined && fenceAfterMs <= heartbeatIntervalMs) {
    throw new InputError(
      'the lease would run out between heartbeats. Make --fence-after longer than --heartbeat-interval.',
    );
  }
  return numbers;
}

/** Commas separate names too, since a variable can be given only once. */
export function exceptedClassesOf({ fenceExcept = [], fenceAfterMs }: AgentOptions): Set<string> {
  const texts = [fenceExcept].flat();
  for (const text of texts) {
    if (typeof text !== 'string' || text.trim() === '')
      throw new InputError(`--fence-except takes the name of a class, not ${quote(text)}.`);
  }
  if (texts.length > 0 && fenceAfterMs === undefined)
    throw new InputError('--fence-except needs --fence-after. Without that, a module works on in every class.');
  return new Set(texts.flatMap((text) => [text, ...text.split(',').map((name) => name.trim())]));
}

type Defaulted = 'heartbeatIntervalMs' | 'checkIntervalMs' | 'checkTimeoutMs' | 'checkFailures' | 'checkGraceMs';
