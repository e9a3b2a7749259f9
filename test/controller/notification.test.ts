/** What the webhook makes of a body. */
import { expect, test } from 'vitest';
import { readNotification } from '../../controller/webhook/notification.js';

const ALERT = { status: 'firing', fingerprint: 'f', startsAt: '2031-05-04T12:00:00.123456789+02:00', labels: {} };
const read = (alert, policy = {}, more = {}) =>
  readNotification(Buffer.from(JSON.stringify({ alerts: [{ ...ALERT, ...alert }], ...more })), {
    label: 'module',
    ...policy,
  });

test.each([
  [{ module: 'm3', instance: 'm4:9100' }, 'module', 'm3'],
  [{ module: '', instance: 'm4.rack:9100' }, 'module', 'm4.rack'],
  [{ module: 'a:1' }, 'module', 'a:1'],
  [{ instance: '[fe80::1]:9100' }, 'module', 'fe80::1'],
  [{ instance: 'fe80::1' }, 'module', 'fe80::1'],
  [{ module: 'http_2xx', instance: 'm4:80' }, 'instance', 'm4'],
  [{ module: 'm3', node: 'm5' }, 'node', 'm5'],
  [{ instance: 'm4' }, 'constructor', 'm4'],
])('%j with --label %s names %s', (labels, label, module) =>
  expect(read({ labels }, { label }).alertRequests.map(({ request }) => request.module)).toEqual([module]),
);

test.each([
  [{}, { module: '' }],
  [
    { module: 'icmp', instance: 'm4:80' },
    { module: 'icmp', instance: 'm4:80' },
  ],
  [{ module: '#'.repeat(99_999) }, { module: '#'.repeat(256) }],
])('the controller is told of an alert that may name no module: %#', (labels, names) =>
  expect(read({ labels }).alertRequests).toMatchObject([{ verb: 'alert', request: names }]),
);

test('a firing has its kind, a short reason and its start, whatever the zone', () => {
  const labels = { module: 'm3', alertname: 'BadMemory', regroup_kind: 'Fatal' };
  const { request } = read({ labels, annotations: { summary: 'x'.repeat(999) } }).alertRequests[0];
  expect(request).toEqual({
    module: 'm3',
    kind: 'fatal',
    reason: 'BadMemory: '.padEnd(256, 'x'),
    alert: { fingerprint: 'f', startsMs: Date.UTC(2031, 4, 4, 10, 0, 0, 123) },
  });
});

test('a kind that is none is permanent, and that is said, as are alerts that were left out', () => {
  const { alertRequests, lines } = read({ labels: { module: 'm3', regroup_kind: 'yes' } }, {}, { truncatedAlerts: 2 });
  expect([alertRequests[0].request.kind, lines.map(([event]) => event)]).toEqual([
    'permanent',
    ['alert-ignored', 'alert-guessed'],
  ]);
});

test('a start is the same however it is written', () => {
  const starts = [ALERT.startsAt, '2031-05-04 10:00:00.123Z'].map((startsAt) =>
    read({ startsAt, labels: { module: 'm3' } }),
  );
  expect(starts[1]).toEqual(starts[0]);
});

test('a resolution is sent only with --restore-on-resolve', () => {
  const resolved = { status: 'resolved', labels: { module: 'm3' } };
  expect([{}, { restoreOnResolve: true }].map((policy) => read(resolved, policy).alertRequests[0]?.verb)).toEqual([
    undefined,
    'resolve',
  ]);
});

test.each([
  [{ startsAt: '1' }, /startsAt: "1" is not a time/],
  [{ fingerprint: undefined }, /alerts\[0\].*add the key "fingerprint"/],
  [{ status: 'pending' }, /"pending" is not known/],
  [{ labels: { module: 3 } }, /must be text/],
])('an alert with %j is refused', (alert, message) => expect(() => read(alert)).toThrow(message));

test.each([
  ['firing', 'DatasourceNoData', undefined, []],
  ['firing', 'DatasourceError', undefined, []],
  ['resolved', 'DatasourceNoData', undefined, []],
  ['firing', 'Hot', 'NoData', []],
  ['firing', 'Hot', 'Error', []],
  ['firing', 'Hot', 'NoData, KeepLast', ['alert']],
  ...['Paused', 'Updated', 'RuleDeleted', 'MissingSeries', 'NoData', 'Error'].map((why) => [
    'resolved',
    'Hot',
    why,
    [],
  ]),
  ['resolved', 'Hot', '', ['resolve']],
])(
  "Grafana's %s %s with the state reason %s asks for %j, and what is ignored is said",
  (status, alertname, why, verbs) => {
    const alert = { status, labels: { module: 'm3', alertname }, annotations: { grafana_state_reason: why } };
    const { alertRequests, lines } = read(alert, { restoreOnResolve: true });
    expect([alertRequests.map(({ verb }) => verb), lines.map(([event]) => event)]).toEqual([
      verbs,
      verbs.length > 0 ? [] : ['alert-ignored'],
    ]);
  },
);
