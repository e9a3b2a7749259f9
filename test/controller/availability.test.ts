/** Levels before the judge. The timeout is 1 s, so a hold-down is 2 s and a hold at most 10 s. */
import { setImmediate as granted } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { RefusedSubscription } from '../../controller/mqtt/connection.js';
import { plan } from '../../planner/index.js';
import { Desk, request } from '../support/memory-harness.js';
import { paperTable } from '../support/models.js';
import { certificate, Fleet } from '../support/watch-harness.js';

const ALL = paperTable.moduleIds;
const TERM = { count: 1, run: 'run-1' };

const flying = async (settings) =>
  (await Fleet.watching(undefined, settings)).say('online').open().connect(TERM).pass(500);

test('up never times out and confirms nothing; down is out within half a timeout, and back after the hold-down', async () => {
  const fleet = (await flying({ unconfirmed: 'fail' })).pass(20_000);
  expect([fleet.out, fleet.alarms, fleet.controller.status().unconfirmed]).toEqual(['', [], []]);
  expect(fleet.say('offline', 'm3').pass(400).mission.current).toMatchObject({ cause: 'silence', failed: ['m3'] });
  expect(fleet.on('modules/m3/assignment').at(-1).why).toBe('silent');
  expect(fleet.reasonOf('m3')).toBe('site/m3/status says "offline"');
  expect(fleet.say('online', 'm3').pass(1900).out).toBe('m3');
  expect(fleet.pass(300).mission.current).toMatchObject({ cause: 'rejoin', failed: [] });
  // The hold-down has doubled, and starts again at each down.
  fleet.say('offline', 'm3').pass(400).say('online', 'm3').pass(3000).say('offline', 'm3').pass(100);
  expect([fleet.say('online', 'm3').pass(3900).out, fleet.pass(300).out]).toEqual(['m3', '']);
});

test('the will of a device that is already back moves nothing', async () => {
  const fleet = (await flying()).say('offline', 'm3').pass(100).say('online', 'm3').pass(3000);
  expect(fleet.mission.current.epoch).toBe(1);
});

test('at the start a retained down counts at once, no value after a timeout, and heartbeats alone will do', async () => {
  const fleet = await Fleet.watching();
  fleet.beating.add('m1');
  fleet.say('offline', 'm3').say('online', ALL.slice(3)).open().connect();
  expect([fleet.pass(500).out, fleet.pass(800).out, fleet.pass(20_000).out]).toEqual(['m3', 'm2,m3', 'm2,m3']);
  expect(fleet.reasonOf('m2')).toBe('no heartbeat, and no value on site/m2/status');
});

test('a word that is neither is logged, and changes nothing', async () => {
  const fleet = (await flying()).say('rebooting', 'm3').pass(3000);
  expect([fleet.out, fleet.logged('message-rejected')[0].message]).toEqual([
    '',
    expect.stringContaining('"rebooting"'),
  ]);
});

test('the wills of most modules are held, and those that come back late are spared', async () => {
  const fleet = (await flying()).say('offline').pass(5000);
  expect([fleet.out, fleet.alarms]).toEqual(['', ['mass-silence']]);
  for (const id of ALL.slice(1)) fleet.say('online', id).pass(400);
  expect([fleet.out, fleet.pass(2500).out, fleet.alarms]).toEqual(['', 'm1', []]);
});

test('after a reconnection a retained will has a whole timeout, and a value that is gone counts for nothing', async () => {
  const fleet = await flying();
  fleet.retained.set('site/m1/status', 'offline').delete('site/m2/status');
  fleet.reconnect().pass(900).say('online', 'm1');
  expect([fleet.out, fleet.pass(3000).out]).toEqual(['', 'm2']);
  expect(fleet.say('offline', 'm3').pass(400).out).toBe('m2,m3');
});

test('a will that the broker dropped while the controller was behind is found after the gap', async () => {
  const fleet = await flying();
  fleet.retained.set('site/m3/status', 'offline');
  expect(fleet.pass(30_000).out).toBe('');
  fleet.host.pass(800);
  expect(fleet.pass(1000).out).toBe('m3');
});

test('frequent gaps raise module-unheard for a module that is down, and for none that is up', async () => {
  const fleet = (await flying()).say('offline', 'm3');
  fleet.beating.add('m3');
  for (let k = 0; k < 12; k++) fleet.reconnect().pass(400);
  expect([fleet.out, fleet.alarms]).toEqual(['', ['module-unheard m3']]);
});

const SUCCESSIONS = {
  'the same process': async (fleet) => fleet,
  'a restart': async (fleet) => fleet.restart().connect(),
  'a takeover': async (fleet) => {
    const { retained, beating } = fleet;
    return Object.assign(await Fleet.watching(), { retained, beating })
      .succeed(fleet)
      .connect();
  },
  'a new mission': async (fleet) => {
    fleet.batch(request('new-mission', { force: true }));
    return fleet.restart().connect();
  },
};

test.each(Object.keys(SUCCESSIONS))('a module that has shown both signs needs both, after %s', async (name) => {
  const first = await flying({ policy: { workBetweenSnapshots: 1 } });
  first.beating = new Set(['m1', 'm2', 'm3']);
  first.pass(500).beating.delete('m1');
  expect(first.say('offline', ['m2', 'm4']).pass(1200).out).toBe('m1,m2,m4');
  first.beating.delete('m3');
  const fleet = (await SUCCESSIONS[name](first)).pass(8000);
  expect([fleet.out, fleet.reasonOf('m4')]).toEqual(['m1,m2,m3,m4', 'site/m4/status says "offline"']);
  expect(fleet.reasonOf('m3')).toMatch(/heartbeats have stopped/);
  fleet.beating.add('m1');
  expect(fleet.say('online', ['m2', 'm4']).pass(2500).out).toBe('m3');
});

test('restore stops asking for a sign that a module no longer gives, and warns of one that is down', async () => {
  const fleet = await flying();
  fleet.beating.add('m1');
  fleet.pass(500).beating.clear();
  fleet
    .say('offline', 'm2')
    .pass(1200)
    .batch(request('restore', { module: 'm1' }), request('restore', { module: 'm2' }));
  expect(fleet.on('response/restore').map(({ warning }) => warning)).toEqual([
    expect.stringMatching(/^m1 no longer beats/),
    expect.stringMatching(/^m2 is down: site\/m2\/status says "offline"/),
  ]);
  expect([fleet.pass(800).out, fleet.restart().connect().pass(5000).out]).toEqual(['', 'm2']);
});

test('without --watch again, heartbeats are enough, and a topic that the broker still sends is nothing', async () => {
  const fleet = await flying();
  fleet.beating = new Set(ALL);
  fleet.pass(500).settings = {};
  fleet.restart().connect().subscribed.add('site/request/fail');
  expect(fleet.publish('site/request/fail', '{"module":"m1"}').say('offline').pass(3000).out).toBe('');
});

test('a module that a table adds is in as soon as its value is read', async () => {
  const fleet = (await flying()).say('online', 'm13');
  fleet.reload(plan({ ...paperTable.model, modules: [...ALL, 'm13', 'm14'] }));
  expect([fleet.pass(200).out, fleet.mission.current.m]).toEqual(['m14', 13]);
});

test('a source that gives nothing is an alarm until it does, and so is one that the broker refuses', async () => {
  const fleet = (await Fleet.watching(['site/{id}/status', 'homie'])).say('online').open().connect();
  expect([fleet.pass(900).alarms, fleet.pass(500).alarms]).toEqual([[], ['watch-unheard homie']]);
  expect(fleet.publish('homie/m1/$state', 'ready').pass(100).alarms).toEqual([]);
  fleet.link.subscribe = () => Promise.reject(new RefusedSubscription());
  await granted(fleet.reconnect());
  expect(fleet.pass(1300).alarms).toEqual([
    'mass-silence',
    expect.stringMatching(/^watch-unheard homie, which the broker refused/),
  ]);
});

test('a standby that watches otherwise is an alarm', async () => {
  const fleet = await flying();
  const standby = (watch) => [
    'modules/$controller/heartbeat',
    { peer: 'p', name: 'right', sentMs: 0, takeoverAfterMs: 9000, table: fleet.tableId, precedence: 1, watch },
  ];
  fleet.batch(standby(undefined));
  expect(fleet.pass(200).alarms).toEqual(['standby-watch-differs right']);
  fleet.batch(standby(fleet.lastProbe[1].match(/"watch":"(\w+)"/)[1]));
  expect(fleet.pass(200).alarms).toEqual([]);
  expect(new Desk().open().connect().lastProbe[1]).not.toContain('watch');
});

async function sparkplugFleet() {
  const fleet = (await Fleet.watching('sparkplug=rack')).open();
  /** Those that are asked for a rebirth, of which the living give one. */
  const answer = async (living = ALL) => {
    await granted();
    const asked = fleet.published
      .filter(({ topic }) => topic.includes('/NCMD/'))
      .map(({ topic }) => topic.split('/')[3]);
    fleet.published = fleet.published.filter(({ topic }) => !topic.includes('/NCMD/'));
    for (const id of asked) if (living.includes(id)) fleet.deliver(`spBv1.0/rack/NBIRTH/${id}`, certificate(0));
    return asked;
  };
  return { fleet: fleet.connect(), answer };
}

test('Sparkplug nodes are asked for a rebirth on each connection, and again if they give none', async () => {
  const { fleet, answer } = await sparkplugFleet();
  expect(await answer(ALL.slice(1))).toEqual(ALL);
  fleet.pass(600);
  expect([await answer(), fleet.pass(5000).out, await answer()]).toEqual([['m1'], '', []]);
  fleet.reconnect();
  expect([await answer(ALL.slice(1)), fleet.pass(2000).out]).toEqual([ALL, 'm1']);
});

test('a late death of a node whose sessions all have one bdSeq is put right by a rebirth', async () => {
  const { fleet, answer } = await sparkplugFleet();
  await answer();
  fleet.pass(500);
  for (const id of ['m1', 'm2']) fleet.deliver(`spBv1.0/rack/NDEATH/${id}`, certificate(0));
  fleet.pass(100);
  expect([await answer(['m1']), fleet.pass(500).out]).toEqual([['m1', 'm2'], 'm2']);
});

test('after a gap, a Sparkplug node that does not answer is taken to have died in it', async () => {
  const { fleet, answer } = await sparkplugFleet();
  await answer();
  fleet.pass(500).host.pass(800);
  fleet.pass(200);
  expect([await answer(ALL.slice(1)), fleet.pass(1500).out]).toEqual([ALL, 'm1']);
});
