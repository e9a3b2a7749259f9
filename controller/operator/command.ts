/** `regroup ctl`: from its words to a request, and from the answer to the terminal. */
import { numberIn, printJson, warn } from '../../tables/io/command-line.js';
import { InputError, printable, quote } from '../../tables/io/input-error.js';
import { type BrokerOptions, brokerNodes } from '../mqtt/broker-address.js';
import { KEPT_REASON_LENGTH } from '../protocol/payload.js';
import type { Request } from '../protocol/schemas.js';
import { Topics, type Verb } from '../protocol/topics.js';
import { sendRequest } from './ctl.js';
import { moduleText, statusText } from './status-text.js';

export interface CtlFlags extends BrokerOptions {
  prefix: string;
  timeout: number;
  json?: boolean;
  reason?: string;
  force?: boolean;
  all?: boolean;
}

const VERB_OF_FLAG = { reason: 'fail', force: 'new-mission', all: 'status' } as const;

function requestOf(verb: Verb, value: string | undefined, flags: CtlFlags): Request {
  for (const [flag, owner] of Object.entries(VERB_OF_FLAG)) {
    if (flag in flags && verb !== owner) throw new InputError(`--${flag} is for ${owner}, not for ${verb}.`);
  }
  if (verb === 'status') return {};
  const needs = { fail: 'a module id', restore: 'a module id', 'set-remaining': 'a time' }[verb as string];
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
  const response = await sendRequest(brokerNodes(flags), new Topics(flags.prefix), verb, request, flags.timeout);
  const { ok, error = '', warning, outcome = 'Done.', status } = response;
  if (flags.json) printJson(response);
  if (!ok) throw new InputError(`the controller refused: ${printable(error)}`);
  if (warning) warn(printable(warning));
  if (flags.json) return;
  if (status === undefined) process.stdout.write(`${printable(outcome)}\n`);
  else process.stdout.write(value === undefined ? statusText(status, flags.all) : moduleText(status, value));
}
