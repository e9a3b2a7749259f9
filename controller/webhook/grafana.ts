/** Grafana notifies of its own troubles and of changes to its rules as it does of alerts, with the rule's labels. */
import { quote } from '../../tables/io/input-error.js';
import type { Notification } from './notification-schema.js';

const SOURCE_ALERTS = ['DatasourceNoData', 'DatasourceError'];
/** Given when the alert's state is not the result of its query. */
const STATE_REASON = 'grafana_state_reason';

/** Why the alert says nothing of its module, if it does not. */
export function whyNoEvidence({ status, labels, annotations }: Notification['alerts'][number]): string | undefined {
  if (SOURCE_ALERTS.includes(labels.alertname)) return "it is about Grafana's data source, and not about a module";
  const reason = Object(annotations)[STATE_REASON];
  if (typeof reason !== 'string' || reason === '') return undefined;
  // With KeepLast, it was firing for a true reason before the data stopped.
  const isBlind = /\b(NoData|Error)\b/.test(reason) && !reason.includes('KeepLast');
  if (status === 'firing' && !isBlind) return undefined;
  return `it is ${status} only because its ${STATE_REASON} is ${quote(reason)}`;
}
