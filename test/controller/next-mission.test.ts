/** The end of a mission, and the start of the next. */
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { replay } from '../../sim/index.js';
import { PowerCut } from '../support/memory-disk.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { idsUpTo, paper, paperTable, serviceTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

const running = (settings) =>
  new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 }, ...settings }).open().connect().listen(200);
const setRemaining = (remaining) => request('set-remaining', { remaining });
const forced = [...request('new-mission', { force: true }), { messageId: 5 }];

test.each([
  ['a day before a long one', {}, 24],
  ['a tenth before a short one', { speed: 1000 }, 100],
  ['when it is told to', { endWarningMs: 168 * HOUR_MS }, 168],
])('the end is an alarm, and so is its approach: %s', (_, settings, hours) => {
  const harness = running(settings);
  const alarmsAt = (remaining) => harness.batch(setRemaining(remaining)) && harness.alarms;
  expect([hours + 0.01, hours - 0.01, 500, 1, 0].map(alarmsAt)).toEqual([
    [],
    ['mission-ending'],
    [],
    ['mission-ending'],
    ['mission-over'],
  ]);
  expect(['mission-ending', 'mission-over'].map((event) => harness.logged(event).length)).toEqual([2, 1]);
  expect(harness.restart().connect().alarms).toEqual(['mission-over']);
});

test('the next mission keeps health, fault ids and placement, and starts all else afresh', () => {
  const harness = running();
  harness.batch(fault('m1', { id: 'a' }), request('restore', { module: 'm1' }), fault('m2', { kind: 'transient' }));
  harness.batch(request('fail', { module: 'm3', reason: 'new fan' }));
  harness.listen(1200, (id) => (id === 'm4' ? undefined : harness.confirming(id)));
  harness.batch(request('new-mission'));
  const before = harness.controller.status();
  harness.batch(forced);
  expect(harness.on('response/new-mission')).toEqual([
    { ok: false, error: 'a mission is running. To abandon it, give --force.' },
    { ok: true, outcome: expect.stringMatching(/^Started the mission mission-2, .* Out: m3, m4\.$/) },
  ]);
  const { clusters, out, silent } = before;
  const next = {
    mission: 'mission-2',
    epoch: 1,
    cause: 'start',
    remaining: 1000,
    reward: 0,
    transients: 0,
    clusters,
    out,
    silent,
  };
  expect([harness.controller.status(), harness.logged('mission-abandoned').length]).toMatchObject([next, 1]);
  expect(idsUpTo(12).map((id) => harness.on(`modules/${id}/assignment`).at(-1))).toMatchObject(
    idsUpTo(12).map(() => ({ mission: 'mission-2', epoch: 1 })),
  );
  expect(harness.restart().connect().controller.status()).toMatchObject(next);

  harness.batch(fault('m1', { id: 'a' }), [...forced.slice(0, 2), { messageId: 5, dup: true }]);
  harness.listen(2500);
  expect(harness.controller.status()).toMatchObject({
    mission: 'mission-2',
    failed: ['m3'],
    unconfirmed: [],
    alarms: [],
  });
});

test('what fails between two missions is out in the next', () => {
  const harness = running();
  harness.batch(setRemaining(0));
  const sent = harness.published.length;
  harness.batch(fault('m1', { reason: 'smoke' }));
  const beatOf = (id) => (id === 'm2' ? undefined : {});
  harness.restart().connect().listen(1500, beatOf);
  expect(
    harness.published
      .slice(sent)
      .filter(({ payload }) => payload.includes('"failed"') && !payload.includes('"failed":[]')),
  ).toEqual([]);
  expect(harness.controller.status().out).toMatchObject([{ module: 'm1', reason: 'smoke' }]);
  harness.batch(request('new-mission'));
  expect([harness.mission.current.failed, harness.alarms]).toEqual([['m1'], []]);
  expect(harness.listen(100, beatOf).mission.current.failed).toEqual(['m1', 'm2']);
});

test('the next mission runs the table file as it is now, or is refused', () => {
  const harness = running();
  harness.problem = 'file: damaged';
  harness.batch(forced);
  expect([harness.on('response/new-mission'), harness.mission.id]).toEqual([
    [{ ok: false, error: 'file: damaged' }],
    'test',
  ]);
  harness.problem = undefined;
  harness
    .put(serviceTable)
    .batch(fault('m12'), fault('m6'), request('new-mission', { force: true }), request('new-mission', { force: true }));
  expect(harness.on('configuration').at(-1)).toMatchObject({ epoch: 1, remaining: null, m: 5, failed: ['m6'] });
  expect(harness.on('modules/m7/assignment').at(-1)).toMatchObject({ mission: harness.mission.id, why: 'removed' });
  expect(harness.on('response/new-mission').map(({ ok }) => ok)).toEqual([false, false, true]);
  harness.put(paperTable).batch(request('new-mission', { force: true }));
  expect(harness.controller.status()).toMatchObject({ remaining: 1000, m: 5, silent: idsUpTo(12).slice(6) });
});

test.each([1, 2, 3])('a power cut at write %d of a new mission leaves it begun once', (write) => {
  const harness = running();
  const last = harness.disk.writes.length + write - 1;
  harness.disk.cutAt = () => (harness.disk.writes.length === last ? 0.5 : undefined);
  expect(() => harness.batch(fault('m1'), forced)).toThrow();
  expect(harness.disk.cut).toBeInstanceOf(PowerCut);
  harness.disk.cut = undefined;
  harness.disk.cutAt = () => undefined;
  harness
    .restart()
    .connect()
    .batch(fault('m1'), [...forced.slice(0, 2), { messageId: 5, dup: true }]);
  expect(harness.mission).toMatchObject({ replaces: 'test', current: { epoch: 1, failed: ['m1'] } });
});

test('--repeat shows each end, a crash too, and goes on though the table file is damaged', () => {
  const harness = running({ repeats: true });
  harness.batch(fault('m1', { kind: 'fatal' }));
  harness.idle(1);
  harness.problem = 'file: damaged';
  harness.batch(setRemaining(1e-6));
  harness.idle(10);
  expect(harness.on('configuration').map(({ mission, state, failed }) => `${mission} ${state} ${failed}`)).toEqual([
    'test running ',
    'test crashed m1',
    'mission-1 running m1',
    'mission-1 running m1',
    'mission-1 complete m1',
    'mission-2 running m1',
  ]);
  expect([harness.alarms, harness.logged('mission-over'), harness.logged('mission-ending')]).toEqual([
    ['table-refused'],
    [],
    [],
  ]);
});

test('with missions of 1 ms, verdicts, requests and alarms carry over from one to the next', () => {
  const harness = running({ repeats: true, speed: 1000 * HOUR_MS });
  const failedAfter = (ms, dead) => {
    for (let passedMs = 0; passedMs < ms; passedMs += 100) {
      harness.host.pass(99);
      harness.batch();
      harness.batch();
      harness.host.pass(1);
      const beats = idsUpTo(12).flatMap((id) => (id === dead ? [] : [[`modules/${id}/heartbeat`]]));
      expect(harness.batch(...beats, harness.lastProbe) && harness.mission.remaining).toBe(0);
    }
    harness.batch();
    return harness.on('configuration').at(-1).failed;
  };
  const betweenMissions = (...messages) => {
    harness.host.pass(1);
    harness.batch(...messages);
    harness.batch();
    return harness.on('configuration').at(-1).failed;
  };
  expect([failedAfter(800, 'm1'), failedAfter(500, 'm1'), failedAfter(2500)]).toEqual([[], ['m1'], []]);
  expect(betweenMissions(request('fail', { module: 'm2' }), fault('m3', 'smoke'))).toEqual(['m2']);
  expect(harness.alarms).toEqual(['fault-unreadable m3']);
  expect(betweenMissions(request('restore', { module: 'm2' }))).toEqual([]);
});

test('--repeat waits for the broker, since another controller may be active', () => {
  const harness = running({ repeats: true, speed: 3_600_000 });
  harness.controller.disconnected();
  harness.idle(5000);
  expect([harness.mission.id, harness.mission.current.state]).toEqual(['test', 'complete']);
  harness.connect().batch();
  expect(harness.mission.id).toBe('mission-1');
});

test(
  'each mission replays by itself, with the modules that it began without',
  sandboxed((box) => {
    const harness = running();
    harness.batch(fault('m1'));
    harness.listen(1200, (id) => (id === 'm2' ? undefined : {}));
    harness.batch(forced);
    harness.listen(2500);
    const state = harness.saveAs(box.path('state'));
    const story = ({ verified, decisions }) => [verified, ...decisions.map(({ cause, m }) => `${cause} ${m}`)];
    expect(story(replay(paperTable, state))).toEqual([true, 'start 10', 'rejoin 11']);
    expect(story(replay(plan(paper, { maxLoss: 0.1 }), state))).toEqual([undefined, 'start 10', 'rejoin 11']);
    expect(story(replay(paperTable, `${state}/archive/1.journal`))).toEqual([
      true,
      'start 12',
      'fault 11',
      'silence 10',
    ]);
  }),
);
