/** What the active controller leaves for a successor, and how it meets rivals and a cluster's losses. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { outagesAtAdoption } from '../../controller/election/index.js';
import { storedRecords } from '../../controller/mission/module-record.js';
import { Observer } from '../../controller/protocol/observer.js';
import { openMission } from '../../controller/state/apply.js';
import { cacheOf } from '../../controller/state/duplicate-cache.js';
import { plan } from '../../planner/index.js';
import { adoptionOf, fault, HOUR_MS, MemoryHarness, observerOf, request, topics } from '../support/memory-harness.js';
import { largestModel, longId, paperTable } from '../support/models.js';

const TERM = { count: 5, run: 'run-1' };

const successorTo = (published, table, wallMs) =>
  openMission(adoptionOf(published, table, { wallMs, monotonicMs: 0 }), () => table);

test('wherever the connection breaks, a successor knows the ids of just the faults that it has counted', () => {
  const harness = new MemoryHarness().open().connect(TERM);
  for (let k = 0; k < 120; k++)
    harness.batch([...fault(`m${1 + (k % 3)}`, { kind: 'transient', id: k }), { messageId: k + 1 }]);
  expect(harness.on('controllers/memory').length).toBeGreaterThan(2);
  for (let heard = 1; heard <= harness.published.length; heard++) {
    const { health, handled } = successorTo(harness.published.slice(0, heard), harness.table, harness.host.wall);
    const ids = [...health.faultIds.values()].reduce((sum, { size }) => sum + size, 0);
    expect([ids, handled.size]).toEqual([health.transients, health.transients]);
  }
  expect(cacheOf(successorTo(harness.published, harness.table, harness.host.wall))).toEqual(cacheOf(harness.mission));
});

test.for([
  ['takes its own outages out again', TERM, [['m3', 6]], []],
  ['only names them if there is no checkpoint', undefined, [], ['m3']],
])('--adopt beside a journal %s', ([, term, expected, named]) => {
  const own = new MemoryHarness().open().connect(TERM);
  own.batch(fault('m3'));
  const { retained } = observerOf(new MemoryHarness().open().connect(term).published, own.table);
  const { outages, lines } = outagesAtAdoption(own.mission, retained);
  expect([outages, lines.flatMap(([, , { modules }]) => modules)]).toEqual([expected, named]);
});

test('a checkpoint stays small however much is remembered', () => {
  const harness = new MemoryHarness().open().connect(TERM);
  for (let k = 0; k < 20; k++) {
    harness.batch(
      ...Array.from({ length: 1000 }, (_, n) => [
        ...fault('m1', { kind: 'transient', id: `${k}-${n}` }),
        { messageId: n + 1 },
      ]),
    );
  }
  harness.batch(fault('m2'));
  expect(JSON.stringify(harness.on('controllers/checkpoint').at(-1)).length).toBeLessThan(1500);
});

test('at the stated limits it fits the shipped broker, and nothing is acknowledged or answered before it has left', () => {
  const harness = new MemoryHarness({ table: plan(largestModel(longId)) }).open();
  const { moduleIds } = harness.table;
  for (let k = 0; k < 8; k++) {
    harness.batch(...moduleIds.map((id, n) => [...fault(id, { id: `${k}`.repeat(256) }), { messageId: n + 1 }]));
  }
  const waiting = [];
  harness.link.publish = (topic, payload, _, onAcknowledged) => {
    harness.published.push({ topic, payload });
    if (onAcknowledged) waiting.push(onAcknowledged);
  };
  harness.connect(TERM);
  expect(Math.max(...harness.published.map(({ payload }) => payload.length))).toBeLessThan(1.5 * 2 ** 20);

  harness.batch([...request('restore', { module: moduleIds[0] }), { messageId: 7 }]);
  expect([harness.acknowledged, harness.on('response/restore')]).toEqual([[], []]);
  for (const onAcknowledged of waiting) onAcknowledged();
  harness.batch();
  expect([harness.acknowledged, harness.on('response/restore')]).toEqual([
    [7],
    [{ ok: true, warning: expect.stringContaining('not beating') }],
  ]);
  expect(successorTo(harness.published, harness.table, harness.host.wall).current.failed).toEqual(moduleIds.slice(1));
});

test.each([
  [HOUR_MS / 2, 999.5, undefined],
  [5 * HOUR_MS, 995, true],
  [1001 * HOUR_MS, 1000, true],
  [-1000, 1000, undefined],
  [-HOUR_MS, 1000, true],
])('wall clocks that are %i ms apart leave %d h (in doubt: %s)', (gapMs, remaining, isTimeInDoubt) => {
  const harness = new MemoryHarness().open().connect(TERM);
  expect(successorTo(harness.published, harness.table, harness.host.wall + gapMs)).toMatchObject({
    remaining,
    isTimeInDoubt,
  });
});

test('a version 1 checkpoint is read whole', () => {
  const published = JSON.parse(readFileSync('test/fixtures/checkpoint-v1.json', 'utf8'));
  const mission = successorTo(published, paperTable, Date.UTC(2031, 4, 4, 0, 0, 30));
  expect(mission).toMatchObject({
    id: 'test',
    current: { earned: expect.closeTo(0.025, 2), failed: ['m1', 'm3'] },
  });
  expect(
    storedRecords(mission.health.modules).map(({ module, out = [], doubt = [] }) =>
      [module, out, doubt].flat().join(' '),
    ),
  ).toEqual(['m1 silence', 'm3 operator', 'm4 unreadable']);
  expect([mission.health.transients, mission.health.faultIds.get('transient/m2').size]).toEqual([40, 40]);
});

function probeOfRival(harness, count, epoch) {
  const [topic, own] = harness.lastProbe;
  const { reading, ...probe } = JSON.parse(own);
  return [topic, { ...probe, run: 'rival', term: { count, run: 'rival' }, reading: { ...reading, epoch } }];
}

test('of two that are active, the lower term gives way, and the higher makes every assignment anew, once', () => {
  const harness = new MemoryHarness().open().connect(TERM);
  expect(harness.batch(probeOfRival(harness, 6, 1)).effects.outrankedBy).toEqual({ count: 6, run: 'rival' });
  expect(harness.batch(probeOfRival(harness, 4, 9)).effects.outrankedBy).toBeUndefined();
  harness.batch(probeOfRival(harness, 4, 9));
  expect(harness.on('configuration').map(({ epoch }) => epoch)).toEqual([1, 1009]);
  expect(harness.table.moduleIds.map((id) => harness.on(`modules/${id}/assignment`).at(-1).epoch)).toEqual(
    new Array(12).fill(1009),
  );
  expect(harness.restart().mission.current.epoch).toBe(1009);
});

test.each([
  ['probe', (harness) => probeOfRival(harness, 6, 1)],
  ['claim', () => ['controllers/claim', { version: 1, term: { count: 6, run: 'rival' } }]],
])('a batch that holds the %s of a higher term publishes and acknowledges nothing', (_, wordOf) => {
  const harness = new MemoryHarness().open().connect(TERM);
  const word = wordOf(harness);
  harness.published = [];
  harness.host.pass(1000);
  harness.batch([...fault('m1'), { messageId: 1 }], word, [...request('fail', { module: 'm2' }), { messageId: 2 }]);
  expect([harness.published, harness.acknowledged]).toEqual([[], []]);
});

describe("a standby that hears a lower term's checkpoint after a higher one's", () => {
  function healed() {
    const [deposed, leader] = [4, 5].map((count) => new MemoryHarness().open().connect({ count, run: `run-${count}` }));
    leader.batch(fault('m1'));
    for (const module of ['m2', 'm3', 'm4']) deposed.batch(fault(module));
    const observer = new Observer(topics, 'standby');
    observer.readBack.limitTo({ hearsCheckpoints: true, hearsProbes: false });
    const hear = (messages, nowMs = 0) => {
      for (const { topic, payload } of messages)
        if (!/assignment$/.test(topic)) observer.hear({ topic, payload: Buffer.from(payload), retain: false }, nowMs);
    };
    const hearProbes = (harness, count, nowMs) =>
      hear(new Array(count).fill({ topic: topics.probe, payload: harness.lastProbe[1] }), nowMs);
    hear([...leader.published, ...deposed.published]);
    return { deposed, leader, observer, hear, hearProbes };
  }

  test('keeps the higher, and has the leader publish it again', () => {
    const { leader, observer, hear, hearProbes } = healed();
    hearProbes(leader, 1);
    expect([observer.retained, observer.isBrokerBehind]).toMatchObject([{ term: { count: 5 }, failed: ['m1'] }, true]);
    leader.published = [];
    const asking = ['modules/$controller/heartbeat', { peer: 'c', name: 'c', sentMs: 0, wantsCheckpoint: true }];
    for (let k = 0; k < 3; k++) leader.batch(asking);
    hear(leader.published);
    expect([leader.on('controllers/checkpoint').length, observer.isBrokerBehind]).toEqual([1, false]);
  });

  test('follows the lower once that has been the only one to probe for a while', () => {
    const { deposed, observer, hearProbes } = healed();
    hearProbes(deposed, 50, 1999);
    expect(observer.retained.failed).toEqual(['m1']);
    hearProbes(deposed, 1, 2000);
    expect(observer.retained.failed).toEqual(['m2', 'm3', 'm4']);
  });
});

test("a predecessor's late will is answered", () => {
  const harness = new MemoryHarness().open().connect(TERM);
  harness.batch(['status', 'offline']);
  expect(harness.published.filter(({ topic }) => topic === topics.status).map(({ payload }) => payload)).toEqual([
    'online',
    'online',
  ]);
});

test("a lost node's modules are spared until they have had time to move, and no longer", () => {
  const harness = new MemoryHarness().open().connect(TERM);
  const allBut =
    (...silent) =>
    (id) =>
      silent.includes(id) ? undefined : harness.confirming(id);
  const failedAfter = (ms, ...silent) => harness.listen(ms, allBut(...silent)).mission.current.failed;
  harness.listen(1000);
  harness.controller.take({ type: 'nodes', heardUpToMs: harness.host.monotonic, settledMs: -Infinity });
  expect(failedAfter(20_000, 'm1', 'm2')).toEqual([]);
  harness.controller.take({ type: 'nodes', heardUpToMs: Infinity, settledMs: harness.host.monotonic });
  expect(failedAfter(1000, 'm1', 'm2')).toEqual([]);
  expect(failedAfter(10_500, 'm1', 'm2', 'm3')).toEqual(['m3']);
  expect(failedAfter(1500, 'm1', 'm3')).toEqual(['m1', 'm3']);
});

test('so it does with every module out for alerts, each with the longest reason', () => {
  const harness = new MemoryHarness({ table: plan(largestModel(longId)) }).open();
  for (let k = 0; k < 8; k++) {
    const [reason, alert] = ['r'.repeat(256), { fingerprint: `${k}`.repeat(64), startsMs: Date.UTC(2031, 4) }];
    const requestOf = (module, n) => [...request('alert', { module, reason, alert }), { messageId: n + 1 }];
    harness.batch(...harness.table.moduleIds.map(requestOf));
  }
  harness.connect(TERM);
  expect(harness.on('controllers/checkpoint')[0].conditions).toHaveLength(2048);
  expect(Math.max(...harness.published.map(({ payload }) => payload.length))).toBeLessThan(1.5 * 2 ** 20);
});

/** The broker drops the connection over any message of more than 100 kB, until the controller has learnt that. */
function atPacketLimit(harness) {
  const { publish } = harness.link;
  harness.link.publish = (topic, payload, ...rest) => payload.length < 100_000 && publish(topic, payload, ...rest);
  for (let count = 1; count <= 3; count++) {
    harness.connect({ count, run: 'run-1' }).controller.disconnected();
    harness.batch();
  }
  return harness.connect(TERM).listen(100);
}

test('where the broker takes no whole checkpoint, a successor still learns of each fault that is acknowledged', () => {
  const harness = atPacketLimit(new MemoryHarness({ table: plan(largestModel(longId)) }).open());
  const [faulty, silent] = [longId('m7'), longId('m2048')];
  harness.listen(3300, (id) => (id === silent ? undefined : ''));
  harness.batch([...fault(faulty), { messageId: 1 }], [...fault(faulty, { kind: 'transient' }), { messageId: 2 }]);
  expect([harness.alarms, harness.acknowledged]).toEqual([['message-too-large'], [1, 2]]);
  expect(JSON.stringify(harness.on('controllers/checkpoint').at(-1)).length).toBeLessThan(1400);
  const { health } = successorTo(harness.published, harness.table, harness.host.wall);
  expect([health.transients, ...storedRecords(health.modules)]).toMatchObject([
    1,
    { module: silent, out: ['silence'] },
    { module: faulty, out: ['adoption'] },
  ]);
});

test('a node that has the last configuration and an older checkpoint keeps no silent module out for good', () => {
  const harness = new MemoryHarness().open().connect(TERM);
  const stale = harness.published.filter(({ topic }) => topic === topics.checkpoint);
  harness.batch(fault('m1'));
  harness.listen(3300, (id) => (id === 'm2' ? undefined : ''));
  const configurations = harness.published.filter(({ topic }) => topic === topics.configuration);
  const causesWith = (published) =>
    storedRecords(successorTo(published, paperTable, harness.host.wall).health.modules).map(({ out }) => out.join());
  expect([causesWith([...stale, ...configurations]), causesWith(configurations)]).toEqual([
    ['adoption', 'silence'],
    ['adoption', 'adoption'],
  ]);
});

test('a version 1 short checkpoint is read whole', () => {
  const published = JSON.parse(readFileSync('test/fixtures/short-checkpoint-v1.json', 'utf8'));
  const { current, health } = successorTo(published, paperTable, Date.UTC(2031, 4, 4, 0, 0, 30));
  expect([current.epoch, current.failed, health.modules.get('m10').out]).toEqual([1003, ['m3', 'm10'], ['silence']]);
});

test("a controller's own hang-ups say nothing about the broker's limit", () => {
  const harness = new MemoryHarness({ table: plan(largestModel(longId)) }).open();
  harness.link.publish = () => {};
  for (let count = 1; count <= 4; count++) {
    harness.connect({ count, run: 'run-1' }).controller.disconnected(false);
    harness.batch();
  }
  expect(harness.logged('message-too-large')).toEqual([]);
});

test("a peer's word takes a module out once, unless it was put back in a later term", () => {
  const harness = new MemoryHarness({ takeoverAfterMs: 1000 }).open().connect(TERM);
  const outAfter = (...messages) => harness.batch(...messages) && harness.mission.current.failed.join();
  const knows = (...outages) => ['modules/$controller/heartbeat', { peer: 'b', name: 'b', sentMs: 0, outages }];
  const restore = (module) => request('restore', { module });
  expect([
    outAfter(fault('m1'), fault('m2'), restore('m1'), restore('m2')),
    outAfter(knows(['m1', 5], ['m2', 6], ['m3', 2], ['stranger', 9])),
    outAfter(restore('m2'), knows(['m2', 6])),
  ]).toEqual(['', 'm2,m3', 'm3']);
  expect(harness.restart().connect(TERM) && outAfter(knows(['m1', 5], ['m2', 6]))).toBe('m3');
});
