/** From the body of a notification to requests for the controller. A label goes into a payload, and never into a topic. */
import { plural } from '../../tables/io/format.js';
import { InputError, quote } from '../../tables/io/input-error.js';
import { explainSchemaErrors, formatPath } from '../../tables/io/schema-errors.js';
import { decodeText } from '../../tables/io/text.js';
import { hostOf } from '../detector/index.js';
import type { LogLine } from '../log/index.js';
import { FAULT_KINDS } from '../mission/index.js';
import { keptReason } from '../protocol/payload.js';
import type { Request } from '../protocol/schemas.js';
import type { AlertVerb } from '../protocol/topics.js';
import { validateNotification } from '../webhook-validator.generated.js';
import { whyNoEvidence } from './grafana.js';
import type { Notification } from './notification-schema.js';

export interface Policy {
  readonly label: string;
  readonly restoreOnResolve?: boolean;
}

export interface AlertRequest {
  readonly verb: AlertVerb;
  /** The alert, for people. */
  readonly name: string;
  readonly request: Request;
}

type NotifiedAlert = Notification['alerts'][number];

const KIND_LABEL = 'regroup_kind';

function parse(body: Buffer): Notification {
  let data: unknown;
  try {
    data = JSON.parse(decodeText(body));
  } catch {
    throw new InputError('it is not JSON.');
  }
  if (validateNotification(data)) return data;
  const { path, problem } = explainSchemaErrors(validateNotification.errors ?? []);
  throw new InputError(`${path.length > 0 ? `${quote(formatPath(path))}: ` : ''}${problem}`);
}

/** To Prometheus, an empty label is no label. */
function labelOf({ labels }: NotifiedAlert, name: string): string | undefined {
  return (Object.hasOwn(labels, name) && labels[name]) || undefined;
}

/** Only the controller knows the modules, so it is told even of an alert that names none, and raises the alarm. */
function namesOf(alert: NotifiedAlert, label: string): Pick<Request, 'module' | 'instance'> {
  const instance = labelOf(alert, 'instance');
  const module = (label !== 'instance' && labelOf(alert, label)) || hostOf(instance ?? '');
  return { module: keptReason(module), instance: keptReason(instance) };
}

function timeOf(text: string, place: string): number {
  const ms = /^\d{4}-\d\d-\d\d[T ]/i.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(ms)) throw new InputError(`${place}: ${quote(text)} is not a time in RFC 3339.`);
  return ms;
}

function reasonOf(alert: NotifiedAlert): string | undefined {
  const { summary, description } = Object(alert.annotations) as Record<string, unknown>;
  const text = [summary, description].find((annotation) => typeof annotation === 'string' && annotation !== '');
  return keptReason([labelOf(alert, 'alertname'), text].filter(Boolean).join(': ') || undefined);
}

/** A slip in the kind must not keep a faulty module at work. */
function kindOf(alert: NotifiedAlert, name: string, lines: LogLine[]): string {
  const given = labelOf(alert, KIND_LABEL) ?? 'permanent';
  const kind = FAULT_KINDS.find((known) => known === given.trim().toLowerCase());
  if (kind === undefined)
    lines.push(['alert-guessed', `Took ${name} as permanent: its ${KIND_LABEL} is ${quote(given)}, which is no kind.`]);
  return kind ?? 'permanent';
}

/** `lines` say what is passed over or guessed. Throws an InputError for a body that is not Alertmanager's. */
export function readNotification(body: Buffer, policy: Policy): { alertRequests: AlertRequest[]; lines: LogLine[] } {
  const { alerts, truncatedAlerts = 0 } = parse(body);
  const lines: LogLine[] = [];
  if (truncatedAlerts > 0)
    lines.push(['alert-ignored', `Alertmanager left out ${plural(truncatedAlerts, 'alert')}. Raise its max_alerts.`]);
  const alertRequests = alerts.flatMap((alert, k): AlertRequest[] => {
    const { status, fingerprint, startsAt, endsAt = startsAt } = alert;
    const startsMs = timeOf(startsAt, `alerts[${k}].startsAt`);
    if (status === 'resolved' && !policy.restoreOnResolve) return [];
    const name = quote(labelOf(alert, 'alertname') ?? fingerprint);
    const names = namesOf(alert, policy.label);
    const why = whyNoEvidence(alert);
    if (why !== undefined) {
      lines.push(['alert-ignored', `Ignored ${name}: ${why}.`, { module: names.module, fingerprint }]);
      return [];
    }
    if (status === 'resolved') {
      const endsMs = timeOf(endsAt, `alerts[${k}].endsAt`);
      return [{ verb: 'resolve', name, request: { ...names, alert: { fingerprint, startsMs, endsMs } } }];
    }
    const [kind, reason] = [kindOf(alert, name, lines), reasonOf(alert)];
    return [{ verb: 'alert', name, request: { ...names, kind, reason, alert: { fingerprint, startsMs } } }];
  });
  return { alertRequests, lines };
}
