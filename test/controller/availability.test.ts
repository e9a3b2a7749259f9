/** Availability topics before the failure detector. The timeout is 1 s, so a hold-down is 2 s and a hold at most 10 s. */
import { setImmediate as granted } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { RefusedSubscription } from '../../controller/mqtt/connection.js';
import { plan } from '../../planner/index.js';
import { MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { paperTable } from '../support/models.js';
import { WatchHarness } from '../support/watch-harness.js';

const ALL = paperTable.moduleIds;
const TERM = { count: 1, run: 'run-1' };

const running = async (settings) =>
  (await WatchHarness.watching(undefined, settings)).say('online').open().connect(TERM).pass(500);

test('up never times out and confirms nothing; down is out within half a timeout, and back after the hold-down', async () => {
  const harness = (await running({ unconfirmed: 'fail' })).pass(20_000);
  expect([harness.out, harness.alarms, harness.controller.status().unconfirmed]).toEqual(['', [], []]);
  expect(harness.say('offline', 'm3').pass(400).mission.current).toMatchObject({ cause: 'silence', failed: ['m3'] });
  expect(harness.on('modules/m3/assignment').at(-1).why).toBe('silent');
  expect(harness.reasonOf('m3')).toBe('site/m3/status says "offline"');
  expect(harness.say('online', 'm3').pass(1900).out).toBe('m3');
  expect(harness.pass(300).mission.current).toMatchObject({ cause: 'rejoin', failed: [] });
  // The hold-down has doubled, and starts again at each down.
  harness.say('offline', 'm3').pass(400).say('online', 'm3').pass(3000).say('offline', 'm3').pass(100);
  expect([harness.say('online', 'm3').pass(3900).out, harness.pass(300).out]).toEqual(['m3', '']);
});

test('the will of a device that is already back moves nothing', async () => {
  const harness = (await running()).say('offline', 'm3').pass(100).say('online', 'm3').pass(3000);
  expect(harness.mission.current.epoch).toBe(1);
});

test('at the start a retained down counts at once, no value after a timeout, and heartbeats alone will do', async () => {
  const harness = await WatchHarness.watching();
  harness.beating.add('m1');
  harness.say('offline', 'm3').say('online', ALL.slice(3)).open().connect();
  expect([harness.pass(500).out, harness.pass(800).out, harness.pass(20_000).out]).toEqual(['m3', 'm2,m3', 'm2,m3']);
  expect(harness.reasonOf('m2')).toBe('no heartbeat, and no value on site/m2/status');
});

test('a word that is neither is logged, and changes nothing', async () => {
  const harness = (await running()).say('rebooting', 'm3').pass(3000);
  expect([harness.out, harness.logged('message-rejected')[0].message]).toEqual([
    '',
    expect.stringContaining('"rebooting"'),
  ]);
});

test('the wills of most modules are held, and those that come back late are spared', async () => {
  const harness = (await running()).say('offline').pass(5000);
  expect([harness.out, harness.alarms]).toEqual(['', ['mass-silence']]);
  for (const id of ALL.slice(1)) harness.say('online', id).pass(400);
  expect([harness.out, harness.pass(2500).out, harness.alarms]).toEqual(['', 'm1', []]);
});

test('after a reconnection a retained will has a whole timeout, and a value that is gone counts for nothing', async () => {
  const harness = await running();
  harness.retained.set('site/m1/status', 'offline').delete('site/m2/status');
  harness.reconnect().pass(900).say('online', 'm1');
  expect([harness.out, harness.pass(3000).out]).toEqual(['', 'm2']);
  expect(harness.say('offline', 'm3').pass(400).out).toBe('m2,m3');
});

test('a will that the broker dropped while the controller was behind is found after the gap', async () => {
  const harness = await running();
  harness.retained.set('site/m3/status', 'offline');
  expect(harness.pass(30_000).out).toBe('');
  harness.host.pass(800);
  expect(harness.pass(1000).out).toBe('m3');
});

test('frequent gaps raise module-unheard for a module that is down, and for none that is up', async () => {
  const harness = (await running()).say('offline', 'm3');
  harness.beating.add('m3');
  for (let k = 0; k < 12; k++) harness.reconnect().pass(400);
  expect([harness.out, harness.alarms]).toEqual(['', ['module-unheard m3']]);
});

const SUCCESSORS = { 'the same process': (harness) => harness, ...SUCCESSIONS };

test.each(Object.keys(SUCCESSORS))('a module that has shown both signs needs both, after %s', async (name) => {
  const first = await running({ policy: { workBetweenSnapshots: 1 } });
  first.beating = new Set(['m1', 'm2', 'm3']);
  first.pass(500).beating.delete('m1');
  expect(first.say('offline', ['m2', 'm4']).pass(1200).out).toBe('m1,m2,m4');
  first.beating.delete('m3');
  const harness = SUCCESSORS[name](first).pass(8000);
  expect([harness.out, harness.reasonOf('m4')]).toEqual(['m1,m2,m3,m4', 'site/m4/status says "offline"']);
  expect(harness.reasonOf('m3')).toMatch(/heartbeats have stopped/);
  harness.beating.add('m1');
  expect(harness.say('online', ['m2', 'm4']).pass(2500).out).toBe('m3');
});

test('restore stops asking for a sign that a module no longer gives, and warns of one that is down', async () => {
  const harness = await running();
  harness.beating.add('m1');
  harness.pass(500).beating.clear();
  harness
    .say('offline', 'm2')
    .pass(1200)
    .batch(request('restore', { module: 'm1' }), request('restore', { module: 'm2' }));
  expect(harness.on('response/restore').map(({ warning }) => warning)).toEqual([
    expect.stringMatching(/^m1 no longer beats/),
    expect.stringMatching(/^m2 is down: site\/m2\/status says "offline"/),
  ]);
  expect([harness.pass(800).out, harness.restart().connect().pass(5000).out]).toEqual(['', 'm2']);
});

test('without --watch again, heartbeats are enough, and a topic that the broker still sends is nothing', async () => {
  const harness = await running();
  harness.beating = new Set(ALL);
  harness.pass(500).settings = {};
  harness.restart().connect().subscribed.add('site/request/fail');
  expect(harness.publish('site/request/fail', '{"module":"m1"}').say('offline').pass(3000).out).toBe('');
});

test('a module that a table adds is in as soon as its value is read', async () => {
  const harness = (await running()).say('online', 'm13');
  harness.reload(plan({ ...paperTable.model, modules: [...ALL, 'm13', 'm14'] }));
  expect([harness.pass(200).out, harness.mission.current.m]).toEqual(['m14', 13]);
});

test('a source that gives nothing is an alarm until it does, and so is one that the broker refuses', async () => {
  const harness = (await WatchHarness.watching(['site/{id}/status', 'homie'])).say('online').open().connect();
  expect([harness.pass(900).alarms, harness.pass(500).alarms]).toEqual([[], ['watch-unheard homie']]);
  expect(harness.publish('homie/m1/$state', 'ready').pass(100).alarms).toEqual([]);
  harness.link.subscribe = () => Promise.reject(new RefusedSubscription());
  await granted(harness.reconnect());
  expect(harness.pass(1300).alarms).toEqual([
    'mass-silence',
    expect.stringMatching(/^watch-unheard homie, which the broker refused/),
  ]);
});

test('a standby that watches otherwise is an alarm', async () => {
  const harness = await running();
  const standby = (watch) => [
    'modules/$controller/heartbeat',
    { peer: 'p', name: 'right', sentMs: 0, takeoverAfterMs: 9000, table: harness.tableId, precedence: 1, watch },
  ];
  harness.batch(standby(undefined));
  expect(harness.pass(200).alarms).toEqual(['standby-watch-differs right']);
  harness.batch(standby(harness.lastProbe[1].match(/"watch":"(\w+)"/)[1]));
  expect(harness.pass(200).alarms).toEqual([]);
  expect(new MemoryHarness().open().connect().lastProbe[1]).not.toContain('watch');
});

test.each([
  ['firmware', {}, false, 300],
  ['an agent with no lease', { instance: '0123456789ab', leaseMs: 0 }, false, 300],
  ['an agent with a lease, once that has run out', { instance: '0123456789ab', leaseMs: 600 }, false, 1000],
  ['an agent of version 0.2, which may hold one', { instance: '0123456789ab' }, false, 1000],
  ['an agent whose heartbeats outlast its lease, and which so can be told', { leaseMs: 600 }, true, 900],
])('a last will takes out %s', async (_, beat, keepsBeating, afterMs) => {
  const harness = (await WatchHarness.watching()).open().say('online').connect();
  const beating = (id) => (id === 'm1' ? { epoch: 1, ...beat } : undefined);
  harness.listen(500, beating).say('offline', 'm1');
  const outAfter = (ms) => harness.listen(ms, keepsBeating ? beating : () => undefined).out;
  expect([outAfter(afterMs - 100), outAfter(100)]).toEqual(['', 'm1']);
});

test.each([
  ['a restart', (harness) => harness.restart().connect(), 1000],
  ['a restore', (harness) => harness.pass(1200).batch(request('restore', { module: 'm1' })), 800],
])('a will that comes before any heartbeat after %s still waits for the lease', async (_, disturb, afterMs) => {
  const harness = (await WatchHarness.watching()).open().say('online').connect();
  harness.listen(500, (id) => (id === 'm1' ? { epoch: 1, leaseMs: 600 } : undefined));
  disturb(harness);
  harness.pass(100).say('online', 'm1').say('offline', 'm1');
  expect([harness.pass(afterMs - 100).out, harness.pass(200).out]).toEqual(['', 'm1']);
});
