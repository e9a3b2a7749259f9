/** The topics under a prefix. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { nameProblem } from '../../tables/model/names.js';

export const DEFAULT_PREFIX = 'regroup';
/** Probes travel as this module's heartbeats, so that an ACL which hides heartbeats hides probes too. */
export const PROBE_ID = '$controller';

export const VERBS = [
  'status',
  'fail',
  'drain',
  'restore',
  'set-remaining',
  'release',
  'reload',
  'new-mission',
] as const;
export type Verb = (typeof VERBS)[number];
/** The verbs of `regroup webhook`, which an ACL can allow without the operator's. */
export const ALERT_VERBS = ['alert', 'resolve'] as const;
export type AlertVerb = (typeof ALERT_VERBS)[number];

export class Topics {
  readonly prefix: string;
  readonly configuration: string;
  readonly status: string;
  readonly probe: string;
  readonly claim: string;
  readonly checkpoint: string;
  readonly memory: string;

  constructor(prefix: string) {
    const problem = /[+#]|^[$/]|\/\/|\/$/.test(prefix)
      ? 'it cannot hold + or #, start with $, or have an empty level'
      : nameProblem(prefix);
    if (problem) throw new InputError(`${quote(prefix)} cannot be a topic prefix: ${problem}. Give another --prefix.`);
    this.prefix = prefix;
    this.configuration = `${prefix}/configuration`;
    this.status = `${prefix}/status`;
    this.probe = this.module(PROBE_ID, 'heartbeat');
    this.claim = `${prefix}/controllers/claim`;
    this.checkpoint = `${prefix}/controllers/checkpoint`;
    this.memory = `${prefix}/controllers/memory`;
  }

  /** The topics that controllers alone use, and that the ACL of version 0.1 does not allow. */
  get ofControllers(): string[] {
    return [this.claim, this.checkpoint, this.memory];
  }

  module(id: string, leaf: 'heartbeat' | 'fault' | 'assignment'): string {
    return `${this.prefix}/modules/${id}/${leaf}`;
  }

  request(verb: string): string {
    return `${this.prefix}/request/${verb}`;
  }

  response(verb: string): string {
    return `${this.prefix}/response/${verb}`;
  }
}

export type Address =
  | { readonly prefix: string; readonly kind: 'heartbeat' | 'fault' | 'request'; readonly name: string }
  | { readonly prefix: string; readonly kind: 'configuration' };

interface OutcomeAddress {
  readonly kind: 'assignment' | 'response';
  readonly name: string;
}

/** Takes apart a topic that bears on decisions. `name` is a module's id or a verb. */
export function addressOf(topic: string): Address | undefined {
  const ofModule = /^(.+)\/modules\/([^/]*)\/(heartbeat|fault)$/s.exec(topic);
  if (ofModule) return { prefix: ofModule[1], kind: ofModule[3] as 'heartbeat' | 'fault', name: ofModule[2] };
  const other = /^(.+)\/(?:request\/([^/]*)|configuration)$/s.exec(topic);
  if (!other) return undefined;
  const [, prefix, name] = other;
  return name === undefined ? { prefix, kind: 'configuration' } : { prefix, kind: 'request', name };
}

/** Takes apart a topic on which the controller under `prefix` says what came of something. */
export function outcomeAddressOf(topic: string, prefix: string): OutcomeAddress | undefined {
  const rest = topic.startsWith(prefix) ? topic.slice(prefix.length) : '';
  const [, module, verb] = /^\/(?:modules\/([^/]+)\/assignment|response\/([^/]+))$/s.exec(rest) ?? [];
  if (module !== undefined) return { kind: 'assignment', name: module };
  return verb === undefined ? undefined : { kind: 'response', name: verb };
}
