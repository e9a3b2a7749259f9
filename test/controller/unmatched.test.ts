/** Faults and alerts that do not name a module as the model does. */
import { expect, test } from 'vitest';
import { ModuleNames } from '../../controller/detector/module-names.js';
import { readNotification } from '../../controller/webhook/notification.js';
import { plan } from '../../planner/index.js';
import { fault, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { idsUpTo, smallTable } from '../support/models.js';

const IDS = [
  'm6',
  'M7',
  'm7',
  'db.left.example',
  'db.right.example',
  'io.rack.example',
  '10',
  'fe80::1',
  'gw:1',
  'gw:2',
];

test.each([
  ['m6.rack.example:9100', 'm6'],
  ['M6.Rack.Example.', 'm6'],
  ['https://user@m6.rack.example:8443/health?x=1', 'm6'],
  ['io:9100', 'io.rack.example'],
  ['db.left', 'db.left.example'],
  ['[fe80::1]:9100', 'fe80::1'],
  ['gw:2', 'gw:2'],
  ['m7:9100', 'm7'],
  ['m7.rack', 'M7 m7'],
  ['db:9100', 'db.left.example db.right.example'],
  ['io.other.example', ''],
  ['m60.rack.example', ''],
  ['10.0.0.6:9100', ''],
  ['gw:3', ''],
])('the instance %s can mean "%s"', (instance, modules) =>
  expect(new ModuleNames(IDS).meantBy(instance).join(' ')).toBe(modules),
);

const running = () => new MemoryHarness({ table: smallTable }).open().connect({ count: 1, run: 'run-1' });

/** Returns the controller's answer. */
function notify(harness, labels, status = 'firing', fingerprint = 'f') {
  const alerts = [{ status, labels: { alertname: 'Hot', ...labels }, fingerprint, startsAt: '2031-05-04T00:00:00Z' }];
  const policy = { label: 'module', restoreOnResolve: true };
  const [{ verb, request: body }] = readNotification(Buffer.from(JSON.stringify({ alerts })), policy).alertRequests;
  harness.batch(request(verb, body));
  return harness.on(`response/${verb}`).at(-1);
}

test.each([
  [{ instance: 'm3.rack.example:9100' }, 'm3.rack.example'],
  [{ module: 'icmp', instance: 'm3:9100' }, 'icmp'],
  [{ module: 'a/b', instance: 'm3.rack.example' }, 'a/b'],
  [{ module: 'm3.rack.example', instance: 'm4:9100' }, 'm3.rack.example'],
])('%j takes m3 out, says that this is a guess, and puts it back', (labels, name) => {
  const harness = running();
  expect(notify(harness, labels).outcome).toBe(`No module is called "${name}", so it is taken for m3. m3 is out.`);
  expect(harness.mission.current.failed).toEqual(['m3']);
  notify(harness, labels, 'resolved');
  expect([harness.mission.current.failed, harness.alarms]).toEqual([[], []]);
});

test.each([
  [{ instance: 'm9.rack:9100' }, 'm9.rack'],
  [{ module: 'icmp', instance: '10.0.0.3' }, 'icmp@10.0.0.3'],
  [{}, 'Hot'],
  [{ module: 'a\0b' }, 'a\\x00b'],
])('%j is an alarm for %s until each such alert is resolved', (labels, name) => {
  const harness = running();
  for (const fingerprint of 'ffg') notify(harness, labels, 'firing', fingerprint);
  notify(harness, labels, 'resolved', 'f');
  expect([harness.alarms, harness.logged('fault-unmatched').length]).toEqual([[`fault-unmatched ${name}`], 1]);
  notify(harness, labels, 'resolved', 'g');
  expect([harness.alarms, harness.mission.current.epoch]).toEqual([[], 1]);
});

test.each(Object.keys(SUCCESSIONS))(
  'a fault of an unknown module is an alarm after %s, until it is dismissed',
  (name) => {
    const first = running();
    first.batch(fault('m9', { id: 'x' }), fault('cleared', ''));
    const harness = SUCCESSIONS[name](first);
    expect(harness.alarms).toEqual(['fault-unmatched m9']);
    for (let k = 0; k < 2; k++) harness.batch(request('restore', { module: 'm9' }));
    expect([harness.on('response/restore').map(({ ok }) => ok), harness.alarms]).toEqual([[true, false], []]);
  },
);

test('a module that a table has brought settles its own fault, and one that it has removed blames no other', () => {
  const harness = running();
  harness.batch(fault('m5'));
  harness.reload(plan({ ...smallTable.model, modules: ['m1', 'm2', 'm3', 'm5'] }));
  harness.batch();
  harness.batch(fault('m5'), fault('m4'));
  notify(harness, { module: 'm4', instance: 'm1:9100' });
  notify(harness, { instance: 'm4.rack:9100' });
  expect([harness.mission.current.failed, harness.alarms]).toEqual([['m5'], []]);
});

test('a flood of names stops being journaled', () => {
  const harness = running();
  const { entries } = harness.mission;
  for (const id of idsUpTo(100)) harness.batch(fault(`other-${id}`));
  expect(harness.mission.entries - entries).toBe(32);
});
