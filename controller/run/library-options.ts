/** The options of `startController`, and how they become those that the command line gives the runtime. */
import { InputError, quote, within } from '../../tables/io/input-error.js';
import { bytesOf, lengthMsOf, timerMsOf } from '../../tables/io/quantities.js';
import { suggest } from '../../tables/io/schema-errors.js';
import { Table } from '../../tables/table/table.js';
import type { WatchOptions } from '../availability/options.js';
import type { MissionDecision } from '../mission/index.js';
import type { BrokerOptions } from '../mqtt/broker-address.js';
import { LOG_LEVELS } from '../process/logger.js';
import { DEFAULT_PREFIX } from '../protocol/topics.js';
import { LEAST_STATE_BYTES, REJOIN_MODES, RUN_DEFAULTS, SPEEDS, UNCONFIRMED_ACTIONS } from './defaults.js';
import type { RuntimeOptions } from './runtime.js';

/** Milliseconds, or text such as `'3s'`. */
type Duration = number | string;

/** After the first three, each option is the flag of `regroup run` that has the same name. */
export interface StartOptions extends BrokerOptions, WatchOptions {
  /** A table, or the path of its file. */
  table: Table | string;
  /** Told of each decision, in order, once it is in the journal. Nothing waits for it. */
  onDecision?(decision: MissionDecision): unknown;
  /** Takes every log line. Without it, the lines of `logLevel` and above go to standard error as JSON. */
  log?(event: string, message: string, fields?: Record<string, unknown>): unknown;
  /** Default `error`. */
  logLevel?: 'info' | 'warn' | 'error' | 'silent';
  /** The state folder. Default `regroup-state`. */
  state?: string;
  /** Bytes, or text such as `'64MiB'`. */
  maxStateSize?: number | string;
  prefix?: string;
  /** Where the embedded broker listens, if no `broker` is given. 0 takes a free port. */
  listen?: number | string;
  http?: number | string;
  heartbeatTimeout?: Duration;
  rejoin?: 'auto' | 'manual';
  holdDown?: Duration;
  retryAfter?: Duration;
  massSilenceHold?: Duration;
  confirmTimeout?: Duration;
  unconfirmed?: 'alarm' | 'fail';
  speed?: number;
  standby?: boolean;
  name?: string;
  takeoverAfter?: Duration;
  adopt?: boolean;
  newMission?: boolean;
  repeat?: boolean;
  overtime?: boolean;
  endWarning?: Duration;
  /** Stops the controller when the mission is over. The process goes on. */
  exitOnEnd?: boolean;
}

type OptionReader = (value: never) => unknown;

function accepting(
  wanted: string,
  matches: (value: unknown) => boolean,
  read: OptionReader = (value) => value,
): OptionReader {
  return (value) => {
    if (!matches(value)) throw new InputError(`give ${wanted}, not ${quote(value)}.`);
    return read(value);
  };
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isAmount = (value: unknown): boolean => isText(value) || typeof value === 'number';
const isSpeed = (value: unknown): boolean => typeof value === 'number' && value >= SPEEDS[0] && value <= SPEEDS[1];

const text = accepting('text', isText);
const texts = accepting('text, or a list of texts', (value) => [value].flat().every(isText));
const flag = accepting('true or false', (value) => typeof value === 'boolean');
const callback = accepting('a function', (value) => typeof value === 'function');
const timer = accepting('a duration', isAmount, timerMsOf);
const endpoint = accepting('a port, or HOST:PORT', isAmount, String);
const oneOf = (choices: readonly unknown[]): OptionReader =>
  accepting(choices.join(' or '), (value) => choices.includes(value));

const READERS: Record<keyof StartOptions, OptionReader> = {
  table: accepting('a table or its path', (value) => isText(value) || value instanceof Table),
  onDecision: callback,
  log: callback,
  logLevel: oneOf(LOG_LEVELS),
  state: text,
  maxStateSize: accepting('a size', isAmount, (size) => bytesOf(size, LEAST_STATE_BYTES)),
  prefix: text,
  listen: endpoint,
  http: endpoint,
  heartbeatTimeout: timer,
  rejoin: oneOf(REJOIN_MODES),
  holdDown: timer,
  retryAfter: timer,
  massSilenceHold: timer,
  confirmTimeout: timer,
  unconfirmed: oneOf(UNCONFIRMED_ACTIONS),
  speed: accepting(`a number from ${SPEEDS.join(' to ')}`, isSpeed),
  standby: flag,
  name: text,
  takeoverAfter: timer,
  adopt: flag,
  newMission: flag,
  repeat: flag,
  overtime: flag,
  endWarning: accepting('a duration', isAmount, lengthMsOf),
  exitOnEnd: flag,
  broker: text,
  username: text,
  // A value of the wrong type is not quoted, since it may be the secret.
  password: (value) => {
    if (!isText(value)) throw new InputError('give text.');
    return value;
  },
  passwordFile: text,
  ca: text,
  cert: text,
  key: text,
  watch: texts,
  watchUp: texts,
  watchDown: texts,
  watchField: text,
};

/** @internal Throws an InputError that names the option at fault. */
export function runtimeOptionsOf(options: StartOptions): RuntimeOptions {
  const given = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  const all = { ...RUN_DEFAULTS, prefix: DEFAULT_PREFIX, table: undefined, ...Object.fromEntries(given) };
  const read = Object.entries(all).map(([name, value]) => {
    if (!Object.hasOwn(READERS, name))
      throw new InputError(`there is no option ${quote(name)}. ${suggest(name, Object.keys(READERS))}`);
    return [name, within(name, () => READERS[name as keyof StartOptions](value as never))];
  });
  return Object.fromEntries(read);
}
