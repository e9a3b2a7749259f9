/** What the broker retains, against a death that was heard live. The timeout is 1 s, so a hold-down is 2 s. */
import { expect, test } from 'vitest';
import { replay } from '../../sim/index.js';
import { request, SUCCESSIONS } from '../support/memory-harness.js';
import { paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';
import { WatchHarness } from '../support/watch-harness.js';

const TOPIC = 'site/m3/status';
const RESTORE = request('restore', { module: 'm3' });
const IN_DOUBT = ['availability-in-doubt m3'];

const running = async () =>
  (await WatchHarness.watching()).say('online').open().connect({ count: 1, run: 'run-1' }).pass(500);

/** m3 is out for its will. */
async function bereaved({ retainsWill }) {
  const harness = await running();
  harness[retainsWill ? 'publish' : 'deliver'](TOPIC, 'offline');
  expect([harness.pass(500).out, harness.alarms]).toEqual(['m3', []]);
  return harness;
}

const ABSENCES = {
  ...SUCCESSIONS,
  'a reconnection': (harness) => harness.reconnect(),
  'a gap': (harness) => harness.host.pass(800) ?? harness,
};

test.each(Object.keys(ABSENCES))('after %s, an older word is an alarm, until the device speaks', async (name) => {
  const harness = ABSENCES[name](await bereaved({ retainsWill: false }));
  expect([harness.pass(5000).out, harness.alarms]).toEqual(['m3', IN_DOUBT]);
  expect([harness.say('online', 'm3').pass(2500).out, harness.alarms]).toEqual(['', []]);
  expect(harness.restart().connect().pass(2500).out).toBe('');
});

test.each(Object.keys(ABSENCES))('after %s, a word that has replaced a retained will is newer', async (name) => {
  const first = await bereaved({ retainsWill: true });
  first.retained.set(TOPIC, 'online');
  const harness = ABSENCES[name](first);
  expect([harness.pass(2500).out, harness.alarms]).toEqual(['', []]);
});

test.each([
  ['is another word', false, '{"state":"online","boots":8}', {}, ''],
  ['is on a broker that has lost everything', false, 'online', { retainsNothing: true }, ''],
  ['is on a broker that has the verdict', true, 'online', { retainedFailed: ['m3'] }, ''],
  ['is on a broker that has come back with an earlier save', true, 'online', { retainedFailed: [] }, 'm3'],
])('a retained up that %s', async (_, retainsWill, word, surroundings, out) => {
  const harness = await bereaved({ retainsWill });
  harness.retained.set(TOPIC, word);
  expect([harness.reconnect(surroundings).pass(2500).out, harness.alarms]).toEqual([out, out ? IN_DOUBT : []]);
  // By now the broker has been told of the verdict again.
  expect(harness.reconnect({ retainedFailed: [out] }).pass(2500).out).toBe(out);
});

test('a broker that has come back with an earlier save is believed again once it has retained a death', async () => {
  const harness = (await bereaved({ retainsWill: true })).reconnect({ retainedFailed: [] }).pass(500);
  harness.retained.set(TOPIC, 'online');
  harness.host.pass(800);
  expect([harness.pass(2500).out, harness.alarms]).toEqual(['', []]);
});

test('a death in a gap counts, though the topics are read again before the broker has said what it retains', async () => {
  const harness = await running();
  harness.retained.delete(TOPIC);
  harness.host.pass(800);
  harness.deliver(TOPIC, 'offline');
  harness.pass(200).deliver(TOPIC, 'online', true);
  expect([harness.pass(5000).out, harness.alarms]).toEqual(['m3', IN_DOUBT]);
});

test('an operator settles the doubt either way, and cannot revive a device that is known to be dead', async () => {
  const harness = await bereaved({ retainsWill: false });
  harness.batch(RESTORE);
  expect([harness.pass(1500).out, harness.reconnect().pass(5000).out, harness.alarms]).toEqual(['m3', 'm3', IN_DOUBT]);
  harness.batch(request('fail', { module: 'm3' }));
  expect(harness.alarms).toEqual([]);
  harness.batch(RESTORE);
  expect(harness.on('response/restore').at(-1).warning).toMatch(/^m3 is now taken to be up/);
  expect([harness.pass(1500).out, harness.restart().connect().pass(1500).out, harness.alarms]).toEqual(['', '', []]);
});

test('the wills that a broker sends as it stops are no deaths', async () => {
  const harness = await running();
  for (const id of paperTable.moduleIds) harness.deliver(`site/${id}/status`, 'offline');
  expect([harness.reconnect().pass(15_000).out, harness.alarms]).toEqual(['', []]);
});

test('a retained will that comes after the device is back changes nothing', async () => {
  const harness = (await running()).say('offline', 'm3').say('online', 'm3');
  harness.deliver(TOPIC, 'offline', true);
  expect(harness.pass(2000).mission.current.epoch).toBe(1);
});

test('no subscription has more than eight filters', async () => {
  const harness = await WatchHarness.watching(['site/{id}/status', 'sparkplug=rack']);
  const counts = [];
  harness.link.subscribe = async (filters) => counts.push(Object.keys(filters).length);
  harness.open().connect();
  expect(counts).toEqual([8, 4, 8, 8, 8]);
});

test(
  'a capture that has reconnected keeps the device down too, and says so',
  sandboxed((box) => {
    const says = (tst, payload, retain) => JSON.stringify({ tst: 1_900_000_000 + tst, topic: TOPIC, payload, retain });
    const lines = [says(0, 'online', 1), says(10, 'offline', 0), says(20, 'online', 1), says(90, 'online', 1)];
    const options = { watch: 'site/{id}/status', baselines: false };
    const { decisions, warnings } = replay(paperTable, box.write('capture', lines.join('\n')), options);
    expect(decisions.filter(({ cause }) => cause === 'rejoin')).toEqual([]);
    expect(warnings).toContainEqual(expect.stringMatching(/^Kept 1 module down/));
  }),
);
