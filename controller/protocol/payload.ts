/** Reads what others publish. Nothing here trusts it. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { formatBytes } from '../../tables/io/limits.js';
import { unpack } from '../../tables/io/message-pack.js';
import { explainSchemaErrors, formatPath, suggest, type Validator } from '../../tables/io/schema-errors.js';
import type { Beat } from '../detector/index.js';
import { type FaultEvent, faultIdOf, type OutsideEvent } from '../mission/index.js';
import { validateFault, validateHolding, validateRequest } from '../validators.generated.js';
import { isAgentInstance } from './old-peers.js';
import type { Request } from './schemas.js';
import { type AlertVerb, VERBS } from './topics.js';

const MAX_PAYLOAD_BYTES = 16 * 1024;
/** For what the controller itself publishes, which lists every module. */
export const MAX_STATE_BYTES = 4 * 1024 * 1024;
export const KEPT_REASON_LENGTH = 256;

const OPENING_BRACE = 0x7b;

function isMessagePackMap(first: number): boolean {
  return (first >= 0x80 && first <= 0x8f) || first === 0xde || first === 0xdf;
}

/** Firmware in C may send its text's closing NUL, or the whole buffer that holds it. */
function textOf(payload: Buffer): string {
  const text = payload.toString();
  const end = text.indexOf('\0');
  return text.slice(text[0] === '\ufeff' ? 1 : 0, end < 0 ? undefined : end);
}

function decode(payload: Buffer, limitBytes: number): unknown {
  if (payload.length > limitBytes) throw new InputError(`the payload is over the limit of ${formatBytes(limitBytes)}.`);
  try {
    return isMessagePackMap(payload[0]) ? unpack(payload) : JSON.parse(textOf(payload));
  } catch {
    throw new InputError('the payload is neither JSON nor a MessagePack map.');
  }
}

function isMap(data: unknown): data is Record<string, unknown> {
  return typeof data === 'object' && data !== null && !Array.isArray(data);
}

/** Many encoders write null for a key that is not set, and an id may be a number too long for a double. */
function tidied(data: unknown): unknown {
  if (!isMap(data)) return data;
  const entries = Object.entries(data).filter(([, value]) => value !== null);
  return Object.fromEntries(entries.map(([key, value]) => [key, typeof value === 'bigint' ? String(value) : value]));
}

function ifValid<T>(decoded: unknown, validate: Validator<T>): T | undefined {
  if (validate(decoded)) return decoded;
  const data = tidied(decoded);
  return validate(data) ? data : undefined;
}

/** Throws an InputError that says what is wrong. */
function checked<T>(decoded: unknown, validate: Validator<T>): T {
  const data = ifValid(decoded, validate);
  if (data !== undefined) return data;
  const { path, problem } = explainSchemaErrors(validate.errors ?? []);
  throw new InputError(`${path.length > 0 ? formatPath(path) : 'the payload'}: ${problem}`);
}

/** Empty for a payload that is no map. */
function peekMap(payload: Buffer, limitBytes = MAX_PAYLOAD_BYTES): Record<string, unknown> {
  if (payload.length === 0) return {};
  if (payload[0] !== OPENING_BRACE && !isMessagePackMap(payload[0]) && !payload.includes(OPENING_BRACE)) return {};
  try {
    const data = decode(payload, limitBytes);
    return isMap(data) ? data : {};
  } catch {
    return {};
  }
}

/** For a payload that may be anything. `validate` must need some key. */
export function peekPayload<T>(payload: Buffer, validate: Validator<T>, limitBytes = MAX_PAYLOAD_BYTES): T | undefined {
  return ifValid(peekMap(payload, limitBytes), validate);
}

/** For a payload that is either data or plain text. Too large a one is an empty map. */
export function readValue(payload: Buffer): unknown {
  if (payload.length > MAX_PAYLOAD_BYTES) return {};
  const text = textOf(payload);
  try {
    // A bare word stays as it is written, though it may look like a number.
    return isMessagePackMap(payload[0]) || /^\s*["{[]/.test(text) ? decode(payload, MAX_PAYLOAD_BYTES) : text;
  } catch {
    return text;
  }
}

const MAX_INSTANCE_LENGTH = 64;

function namesAnEpoch(data: unknown): data is Beat['ignores'] {
  return isMap(data) && typeof data.mission === 'string' && Number.isSafeInteger(data.epoch);
}

/** A controller counts on from these numbers, so they must leave it room. */
const HIGHEST_SERIAL = 2 ** 52;

function holdingIn(data: unknown): Beat['holds'] {
  return validateHolding(data) && Math.max(data.generation, data.joined) < HIGHEST_SERIAL ? data : undefined;
}

/** Key by key, since a heartbeat may be anything, and firmware may have its own use for one of these names. */
export function readBeat(payload: Buffer): Beat {
  const { epoch, mission, instance, fenced, leaving, leaseMs, ignores, holds, failing } = peekMap(payload);
  const isNamed = instance !== undefined && typeof instance !== 'object';
  return {
    epoch: Number.isSafeInteger(epoch) ? (epoch as number) : undefined,
    mission: typeof mission === 'string' ? mission : undefined,
    instance: isNamed ? String(instance).slice(0, MAX_INSTANCE_LENGTH) : undefined,
    isFenced: fenced === true,
    isLeaving: leaving === true,
    isFailing: failing === true,
    leaseMs: Number.isFinite(leaseMs) && (leaseMs as number) >= 0 ? (leaseMs as number) : undefined,
    ignores: namesAnEpoch(ignores) ? ignores : undefined,
    isAgent: isAgentInstance(instance),
    holds: holds === undefined ? undefined : holdingIn(holds),
  };
}

/** A reason is only for people to read, so no fault is refused over its type. */
function reasonText(reason: unknown): string | undefined {
  try {
    return typeof reason === 'object' ? JSON.stringify(reason) : String(reason);
  } catch {
    return undefined;
  }
}

/** A fault as firmware writes it, with capitals, or a code for its reason. */
function asMeant(data: unknown): unknown {
  if (!isMap(data)) return data;
  const { kind, id, reason, source } = data;
  return {
    kind: typeof kind === 'string' ? kind.trim().toLowerCase() || undefined : kind,
    id,
    source,
    reason: reason === undefined || reason === null ? undefined : reasonText(reason),
  };
}

/** The journal holds UTF-8, so a text must be the same after a round trip through it. */
function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}

export function keptReason(reason: string | undefined): string | undefined {
  return reason === undefined ? undefined : wellFormed(reason.slice(0, KEPT_REASON_LENGTH));
}

export function readFault(module: string, payload: Buffer): FaultEvent {
  const {
    kind = 'permanent',
    id,
    reason,
    source,
  } = checked(asMeant(decode(payload, MAX_PAYLOAD_BYTES)), validateFault);
  return {
    type: 'fault',
    module,
    kind,
    id: id === undefined || id === '' ? undefined : wellFormed(String(id)),
    reason: keptReason(reason),
    source: source === 'check' ? source : undefined,
  };
}

function eventOfAlert(verb: AlertVerb, { module: label, kind: given, reason, alert: named }: Request): OutsideEvent {
  if (label === undefined || named === undefined) throw new InputError('add the keys "module" and "alert".');
  const module = wellFormed(label);
  const alert = { fingerprint: wellFormed(named.fingerprint), startsMs: named.startsMs };
  const id = faultIdOf(alert);
  if (verb === 'resolve') return { type: 'resolve', module, id, alert: { ...alert, endsMs: named.endsMs } };
  const { kind = 'permanent' } = checked(asMeant({ kind: given }), validateFault);
  return { type: 'fault', kind, module, id, reason: keptReason(reason), by: 'alert', alert };
}

function eventOfRequest(verb: string, request: Request): OutsideEvent | undefined {
  const { module, remaining, reason } = request;
  switch (verb) {
    case 'status':
    case 'release':
    case 'reload':
    case 'new-mission':
      return undefined;
    case 'set-remaining':
      if (remaining === undefined) throw new InputError('add the key "remaining".');
      return { type: 'set-remaining', to: remaining };
    case 'fail':
    case 'drain':
    case 'restore':
      if (module === undefined) throw new InputError('add the key "module".');
      return verb !== 'restore'
        ? { type: 'fault', kind: 'permanent', module, by: 'operator', reason: keptReason(reason) }
        : { type: 'restore', module };
    case 'alert':
    case 'resolve':
      return eventOfAlert(verb, request);
    default:
      throw new InputError(`${quote(verb)} is not a verb. ${suggest(verb, VERBS)}`);
  }
}

export function readRequest(
  verb: string,
  payload: Buffer,
): Pick<Request, 'id' | 'ping' | 'lapses' | 'force' | 'instance' | 'module'> & { event: OutsideEvent | undefined } {
  const request = payload.length > 0 ? checked(decode(payload, MAX_PAYLOAD_BYTES), validateRequest) : {};
  const { id, ping, lapses, force, module } = request;
  return {
    id,
    ping,
    lapses,
    force,
    module,
    instance: keptReason(request.instance),
    event: eventOfRequest(verb, request),
  };
}
