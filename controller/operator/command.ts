/** `regroup ctl`: from its words to a request, and from the answer to the terminal. */
import { numberIn, printJson, warn } from '../../tables/io/command-line.js';
import { InputError, printable, quote } from '../../tables/io/input-error.js';
import { type BrokerOptions, brokerNodes } from '../mqtt/broker-address.js';
import { KEPT_REASON_LENGTH } from '../protocol/payload.js';
import type { Request, Response } from '../protocol/schemas.js';
import { Topics, type Verb } from '../protocol/topics.js';
import { sendRequest } from './ctl.js';
import { followDrain } from './drain.js';
import { moduleText, statusText } from './status-text.js';

export interface CtlFlags extends BrokerOptions {
  prefix: string;
  timeout: number;
  json?: boolean;
  reason?: string;
  force?: boolean;
  all?: boolean;
}

const VERBS_OF_FLAG: Record<string, Verb[]> = { reason: ['fail', 'drain'], force: ['new-mission'], all: ['status'] };

function requestOf(verb: Verb, value: string | undefined, flags: CtlFlags): Request {
  for (const [flag, owners] of Object.entries(VERBS_OF_FLAG)) {
    if (flag in flags && !owners.includes(verb))
      throw new InputError(`--${flag} is for ${owners.join(' and ')}, not for ${verb}.`);
  }
  if (verb === 'status') return {};
  const needs = { fail: 'a module id', drain: 'a module id', restore: 'a module id', 'set-remaining': 'a time' }[
    verb as string
  ];
  if (needs === undefined && value !== undefined) throw new InputError(`${verb} takes no value.`);
  if (needs !== undefined && value === undefined) throw new InputError(`${verb} needs ${needs}.`);
  if (verb !== 'set-remaining')
    return { module: value, reason: flags.reason?.slice(0, KEPT_REASON_LENGTH), force: flags.force };
  try {
    return { remaining: numberIn(0)(value as string) };
  } catch {
    throw new InputError(`${quote(value)} is not a time. Give a number of at least 0, in the model's unit.`);
  }
}

export async function ctl(verb: Verb, value: string | undefined, flags: CtlFlags): Promise<void> {
  const request = requestOf(verb, value, flags);
  const [nodes, topics] = [brokerNodes(flags), new Topics(flags.prefix)];
  const response = await sendRequest(nodes, topics, verb, request, flags.timeout);
  if (response.drain) {
    const ask = (): Promise<Response> =>
      sendRequest(nodes, topics, 'status', { ping: true, module: value }, flags.timeout);
    const say = (message: string): unknown =>
      (flags.json ? process.stderr : process.stdout).write(`${printable(message)}\n`);
    response.drain = await followDrain(response.drain, ask, say);
  }
  const { ok, error = '', warning, drain, outcome = drain?.message ?? 'Done.', status } = response;
  if (flags.json) printJson(response);
  if (!ok) throw new InputError(`the controller refused: ${printable(error)}`);
  if (drain?.state === 'in') throw new Error(`the drain was called off: ${printable(drain.message)}`);
  if (warning) warn(printable(warning));
  if (flags.json) return;
  if (status === undefined) process.stdout.write(`${printable(outcome)}\n`);
  else process.stdout.write(value === undefined ? statusText(status, flags.all) : moduleText(status, value, flags.all));
}
