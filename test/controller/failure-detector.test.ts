/** What the controller makes of heartbeats over time: confirmations, instances, goodbyes, and gaps in its own hearing. */
import { describe, expect, test } from 'vitest';
import { Desk, fault, request } from '../support/memory-harness.js';
import { idsUpTo } from '../support/models.js';

/** A timeout of 1 s, and 5 s to confirm. */
const flying = (options) => new Desk({ liveness: { heartbeatTimeoutMs: 1000 }, ...options }).open().connect();
/** `m1` sends this, or nothing, and the others confirm. */
const m1 = (desk, beat) => (id) => (id === 'm1' ? beat : desk.confirming(id));
const unconfirmed = (desk) => desk.controller.status().unconfirmed;
const failed = (desk) => desk.mission.current.failed;

describe('a confirmation', () => {
  test.each([
    ['stands for firmware that confirms once', 100, { epoch: 1 }, '', []],
    ['stands for firmware that confirms a few times', 500, { epoch: 1 }, {}, []],
    ['stands while the instance does', 100, { epoch: 1, instance: 7 }, { instance: 7 }, []],
    ["counts beside keys of the firmware's own", 100, { epoch: 1, instance: {}, leaving: 'no', mission: 5 }, '', []],
    ['counts with a closing NUL', 100, '{"epoch":1}\0', '', []],
    ['ends with the instance', 100, { epoch: 1, instance: 'a' }, { instance: 'b' }, ['m1']],
    ['ends when the agent fences', 100, { epoch: 1, instance: 'a' }, { instance: 'a', fenced: true }, ['m1']],
    ['ends when firmware that always repeats it stops', 1200, { epoch: 1 }, '', ['m1']],
    ['ends when the released agent restarts', 300, { epoch: 1, mission: 'test' }, {}, ['m1']],
    ['ends when another mission is named', 100, { epoch: 1 }, { epoch: 1, mission: 'other' }, ['m1']],
    ['is no epoch that has not been reached', 100, { epoch: 2 }, '', ['m1']],
  ])('%s', (_, durationMs, first, later, expected) => {
    const desk = flying();
    desk.listen(durationMs, m1(desk, first)).listen(6000, m1(desk, later));
    expect([unconfirmed(desk), desk.alarms]).toEqual([expected, expected.map((id) => `assignment-unconfirmed ${id}`)]);
  });

  test('is overdue once, however often the assignment changes or the controller restarts', () => {
    const desk = flying();
    for (let k = 0; k < 3; k++) {
      expect(desk.alarms).toEqual([]);
      desk.batch(request('fail', { module: 'm2' }), request('restore', { module: 'm2' }));
      desk.restart().connect().listen(2000, m1(desk, ''));
    }
    expect(desk.logged('assignment-unconfirmed')).toMatchObject([{ modules: ['m1'] }]);
    desk.listen(200);
    expect([desk.alarms, desk.logged('alarm-over').length, desk.disk.has('waits')]).toEqual([[], 1, false]);
  });

  test('is asked of a failed module only while it beats', () => {
    const desk = flying().listen(200);
    desk.batch(request('fail', { module: 'm1' }));
    const alarmsAfter = (beat) => desk.listen(6000, m1(desk, beat)).alarms.join();
    expect([undefined, { epoch: 1 }, undefined, { epoch: 2 }].map(alarmsAfter)).toEqual([
      '',
      'not-stood-down m1',
      '',
      '',
    ]);
  });
});

describe('--unconfirmed fail', () => {
  test('takes a module out until it is restored, and by default it stays', () => {
    const [strict, lenient] = [flying({ unconfirmed: 'fail' }), flying()];
    const failedAfter = (desk, durationMs) => failed(desk.listen(durationMs, m1(desk, '')));
    expect([failedAfter(strict, 4900), failedAfter(strict, 300), failedAfter(lenient, 9000)]).toEqual([[], ['m1'], []]);
    expect(failed(strict.listen(30_000))).toEqual(['m1']);
  });

  test.each(['released', 'expired'])('holds a majority until the hold is %s', (why) => {
    const desk = flying({ unconfirmed: 'fail' });
    const beatOf = (id) => (idsUpTo(7).includes(id) ? '' : desk.confirming(id));
    desk.listen(14_000, beatOf);
    expect([failed(desk), desk.alarms[0]]).toEqual([[], 'mass-silence']);
    if (why === 'released') desk.batch(request('release'));
    desk.listen(why === 'released' ? 100 : 1300, beatOf);
    expect([failed(desk), desk.logged('mass-silence-over')]).toMatchObject([idsUpTo(7), [{ why }]]);
  });

  test('gives a module its whole time after a restart, and after a silence that was held', () => {
    const desk = flying({ unconfirmed: 'fail' });
    desk.listen(4000, m1(desk, '')).restart().connect().listen(4000, m1(desk, ''));
    desk.listen(8000, () => undefined).listen(4000, m1(desk, ''));
    expect(failed(desk)).toEqual([]);
    expect(failed(desk.listen(1200, m1(desk, '')))).toEqual(['m1']);
  });
});

test('a restart is no second agent, even with late heartbeats from before it', () => {
  const desk = flying();
  const alarmsAfter = (instances) => {
    for (const instance of instances) desk.listen(100, m1(desk, { epoch: 1, instance }));
    return desk.alarms.join();
  };
  expect(['aababbbbbbbbbbbb', 'cdefghijklmn', 'nonon', 'n'.repeat(12)].map(alarmsAfter)).toEqual([
    '',
    '',
    'duplicate-id m1',
    '',
  ]);
});

describe('a goodbye', () => {
  const goodbye = (id) => [`modules/${id}/heartbeat`, { leaving: true }];

  test('counts as soon as a probe has gone round, from any number, and lengthens no hold-down', () => {
    const desk = flying().listen(200);
    for (let round = 0; round < 3; round++) {
      desk.batch(...idsUpTo(9).map(goodbye));
      desk.batch(desk.lastProbe);
      expect(desk.controller.status().silent).toEqual(idsUpTo(9));
      expect([failed(desk.listen(1900)).length, failed(desk.listen(300)).length]).toEqual([9, 0]);
    }
  });

  test('is void if the module is heard again first', () => {
    const desk = flying().listen(200);
    desk.batch(goodbye('m1'), ['modules/m1/heartbeat', '']);
    expect(failed(desk.listen(500))).toEqual([]);
  });
});

test('a probe that was held up does not convict a module whose heartbeat is behind it', () => {
  const desk = flying().listen(200);
  desk.listen(600, m1(desk));
  desk.host.pass(100);
  desk.batch();
  const heldUp = desk.lastProbe;
  desk.host.pass(400);
  const [late, ...others] = idsUpTo(12).map((id) => [`modules/${id}/heartbeat`, '']);
  desk.batch(...others, heldUp, late);
  expect(failed(desk)).toEqual([]);
});

const BREAKS = {
  restarts: (desk) => desk.restart().connect(),
  reboots: (desk) => desk.host.reboot(0) ?? desk.restart().connect(),
  reconnections: (desk) => desk.controller.disconnected() ?? desk.connect(),
  pauses: (desk) => desk.host.pass(600),
};

test.each(Object.keys(BREAKS).flatMap((name) => [100, 200, 900].map((ms) => [name, ms])))(
  '%s every %i ms do not hide a dead module past three timeouts',
  (name, stretchMs) => {
    const desk = flying().listen(200);
    // A stretch ends just before the next probe would come.
    for (let listenedMs = 0; listenedMs < 3000; listenedMs += Math.max(50, stretchMs - 50)) {
      BREAKS[name](desk);
      desk.listen(stretchMs, m1(desk));
    }
    expect([failed(desk), desk.alarms.filter((alarm) => alarm !== 'falling-behind')]).toEqual([
      [],
      ['module-unheard m1'],
    ]);
    expect(desk.listen(100).alarms).not.toContain('module-unheard m1');
  },
);

test.each(Object.keys(BREAKS))('%s void a goodbye that awaits its probe, as the agent may be back unheard', (name) => {
  const desk = flying().listen(200);
  desk.batch(['modules/m1/heartbeat', { leaving: true }]);
  BREAKS[name](desk);
  expect([failed(desk.listen(900, m1(desk))), failed(desk.listen(400, m1(desk)))]).toEqual([[], ['m1']]);
});

test.each([
  [9000, 2],
  [11_000, 1],
])('the time for which a module has stayed in counts across a restart: twice %i ms gives %i flaps', (inMs, flaps) => {
  const desk = flying({ policy: { workBetweenSnapshots: 1 } });
  desk
    .listen(1500, m1(desk))
    .listen(2200)
    .listen(inMs)
    .restart()
    .connect()
    .listen(inMs - 1000);
  expect(desk.listen(1200, m1(desk)).mission.health.flaps.get('m1')).toBe(flaps);
});

test('a known fault that keeps coming after a restore is an alarm, and a late repeat is not', () => {
  const desk = flying({ policy: { workBetweenSnapshots: 1 } }).listen(200);
  const alarmsAfter = (...messages) => desk.batch(...messages) && desk.listen(1100).alarms.join();
  const known = fault('m1', { id: 1 });
  expect(alarmsAfter(known, known, request('restore', { module: 'm1' }), known, known)).toBe('');
  expect([alarmsAfter(known), desk.restart().connect().alarms.join()]).toEqual([
    'fault-id-reused m1',
    'fault-id-reused m1',
  ]);
  expect([alarmsAfter(fault('m1', { id: 2 })), failed(desk)]).toEqual(['', ['m1']]);
});
