/** What the controller makes of heartbeats over time: confirmations, instances, goodbyes, and gaps in its own hearing. */
import { describe, expect, test } from 'vitest';
import { Applier } from '../../controller/agent/applier.js';
import { fault, MemoryHarness, request } from '../support/memory-harness.js';
import { idsUpTo } from '../support/models.js';

/** A timeout of 1 s, and 5 s to confirm. */
const running = (options) => new MemoryHarness({ liveness: { heartbeatTimeoutMs: 1000 }, ...options }).open().connect();
/** `m1` sends this, or nothing, and the others confirm. */
const m1 = (harness, beat) => (id) => (id === 'm1' ? beat : harness.confirming(id));
const unconfirmed = (harness) => harness.controller.status().unconfirmed;
const failed = (harness) => harness.mission.current.failed;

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
    const harness = running();
    harness.listen(durationMs, m1(harness, first)).listen(6000, m1(harness, later));
    expect([unconfirmed(harness), harness.alarms]).toEqual([
      expected,
      expected.map((id) => `assignment-unconfirmed ${id}`),
    ]);
  });

  test('is overdue once, however often the assignment changes or the controller restarts', () => {
    const harness = running();
    for (let k = 0; k < 3; k++) {
      expect(harness.alarms).toEqual([]);
      harness.batch(request('fail', { module: 'm2' }), request('restore', { module: 'm2' }));
      harness.restart().connect().listen(2000, m1(harness, ''));
    }
    expect(harness.logged('assignment-unconfirmed')).toMatchObject([{ modules: ['m1'] }]);
    harness.listen(200);
    expect([harness.alarms, harness.logged('alarm-over').length, harness.disk.has('waits')]).toEqual([[], 1, false]);
  });

  test('is asked of a failed module only while it beats', () => {
    const harness = running().listen(200);
    harness.batch(request('fail', { module: 'm1' }));
    const alarmsAfter = (beat) => harness.listen(6000, m1(harness, beat)).alarms.join();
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
    const [strict, lenient] = [running({ unconfirmed: 'fail' }), running()];
    const failedAfter = (harness, durationMs) => failed(harness.listen(durationMs, m1(harness, '')));
    expect([failedAfter(strict, 4900), failedAfter(strict, 300), failedAfter(lenient, 9000)]).toEqual([[], ['m1'], []]);
    expect(failed(strict.listen(30_000))).toEqual(['m1']);
  });

  test.each(['released', 'expired'])('holds a majority until the hold is %s', (why) => {
    const harness = running({ unconfirmed: 'fail' });
    const beatOf = (id) => (idsUpTo(7).includes(id) ? '' : harness.confirming(id));
    harness.listen(14_000, beatOf);
    expect([failed(harness), harness.alarms[0]]).toEqual([[], 'mass-silence']);
    if (why === 'released') harness.batch(request('release'));
    harness.listen(why === 'released' ? 100 : 1300, beatOf);
    expect(harness.logged('mass-silence-over')).toMatchObject([{ why }]);
    // An operator has looked at the boards. With nobody to look, so many in one class are put down to its work.
    if (why === 'released') expect(failed(harness)).toEqual(idsUpTo(7));
    else expect([failed(harness), harness.logged('work-failing').length > 0]).toEqual([[], true]);
  });

  test('gives a module its whole time after a restart, and after a silence that was held', () => {
    const harness = running({ unconfirmed: 'fail' });
    harness.listen(4000, m1(harness, '')).restart().connect().listen(4000, m1(harness, ''));
    harness.listen(8000, () => undefined).listen(4000, m1(harness, ''));
    expect(failed(harness)).toEqual([]);
    expect(failed(harness.listen(1200, m1(harness, '')))).toEqual(['m1']);
  });

  describe('when what kept a held crowd from confirming is mended', () => {
    /** Nine agents, which start 3 s apart, have had failing hooks for so long that their pauses are at the longest. */
    function heldCrowd() {
      const harness = running({ unconfirmed: 'fail', liveness: { heartbeatTimeoutMs: 1000, holdMs: 600_000 } });
      const [broken, appliers] = [new Set(idsUpTo(9)), new Map(idsUpTo(9).map((id) => [id, new Applier(1000)]))];
      for (const applier of appliers.values()) applier.aimAt({ epoch: 1 });
      let nowMs = 0;
      const beatOf = (id) => {
        const applier = appliers.get(id);
        const attempt = nowMs >= 3000 * idsUpTo(9).indexOf(id) && applier?.start(nowMs);
        if (attempt) applier.ended(attempt, !broken.has(id), nowMs);
        return applier?.isAtGoal === false ? '' : harness.confirming(id);
      };
      const pass = (durationMs) => {
        for (const endMs = nowMs + durationMs; nowMs < endMs; nowMs += 100) harness.listen(100, beatOf);
        return failed(harness);
      };
      expect([pass(90_000), harness.alarms[0]]).toEqual([[], 'mass-silence']);
      return { harness, broken, pass };
    }

    test.each([
      ['and nothing else happens', () => {}],
      ['as the controller is paused', (harness) => harness.host.pass(2000)],
      ['as the controller restarts', (harness) => harness.restart().connect()],
    ])('%s, no module goes out while its agent waits to try again', (_, disturb) => {
      const { harness, broken, pass } = heldCrowd();
      broken.clear();
      pass(4000);
      disturb(harness);
      expect([pass(40_000), harness.alarms]).toEqual([[], []]);
    });

    test('one that is still broken goes out, after the longest pause and its whole time', () => {
      const { harness, broken, pass } = heldCrowd();
      for (const id of idsUpTo(9).slice(1)) broken.delete(id);
      for (let k = 0; k < 300 && harness.logged('mass-silence-over').length === 0; k++) pass(100);
      expect([pass(34_800), pass(400)]).toEqual([[], ['m1']]);
    });
  });
});

describe('with a timeout of 24 s and --unconfirmed fail, an agent that fences after 15 s', () => {
  const strict = () =>
    running({ unconfirmed: 'fail', confirmTimeoutMs: 10_000, liveness: { heartbeatTimeoutMs: 24_000 } });
  const [agent, released] = [{ instance: 'a', leaseMs: 15_000 }, { instance: '0123456789ab' }];

  test.each([
    ['at the start', (harness) => harness, agent],
    ['when it starts late', (harness) => harness.listen(11_000, m1(harness)), agent, 1],
    ['after a restart', (harness) => harness.listen(1000), agent],
    ['after it has lost its lease', (harness) => harness.listen(1000), { ...agent, fenced: true }],
    ['if it is of version 0.2, which states no lease', (harness) => harness, released, 1],
  ])('has 12 s for its wait, and then its time to confirm: %s', (_, before, beat, alarms = 0) => {
    const harness = strict();
    before(harness).listen(21_500, m1(harness, beat));
    expect([failed(harness), harness.alarms.length]).toEqual([[], alarms]);
    expect(failed(harness.listen(15_000, m1(harness, beat)))).toEqual(['m1']);
  });

  test('is out for silence, and no sooner, if it is cut off before it can confirm', () => {
    const harness = strict().listen(1000);
    harness.listen(1000, m1(harness, { ...agent, epoch: 0 })).listen(23_500, m1(harness));
    expect([failed(harness), harness.listen(1500, m1(harness)).controller.status().silent]).toEqual([[], ['m1']]);
  });

  test('is failed in the end if it keeps restarting', () => {
    const harness = strict();
    for (let k = 0; k < 10; k++) harness.listen(4000, m1(harness, { ...agent, instance: k }));
    expect(failed(harness)).toEqual(['m1']);
  });
});

test('a lease that is longer than the timeout is waited for, and is an alarm', () => {
  const harness = running();
  harness.listen(200, m1(harness, { epoch: 1, leaseMs: 3000 })).listen(2900, m1(harness));
  expect([failed(harness), harness.alarms]).toEqual([[], ['lease-too-long m1']]);
  expect(failed(harness.listen(200, m1(harness)))).toEqual(['m1']);
});

test('a restart is no second agent, even with late heartbeats from before it', () => {
  const harness = running();
  const alarmsAfter = (instances) => {
    for (const instance of instances) harness.listen(100, m1(harness, { epoch: 1, instance }));
    return harness.alarms.join();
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
    const harness = running().listen(200);
    for (let round = 0; round < 3; round++) {
      harness.batch(...idsUpTo(9).map(goodbye));
      harness.batch(harness.lastProbe);
      expect(harness.controller.status().silent).toEqual(idsUpTo(9));
      expect([failed(harness.listen(1900)).length, failed(harness.listen(300)).length]).toEqual([9, 0]);
    }
  });

  test('is void if the module is heard again first', () => {
    const harness = running().listen(200);
    harness.batch(goodbye('m1'), ['modules/m1/heartbeat', '']);
    expect(failed(harness.listen(500))).toEqual([]);
  });
});

test('a probe that was held up does not convict a module whose heartbeat is behind it', () => {
  const harness = running().listen(200);
  harness.listen(600, m1(harness));
  harness.host.pass(100);
  harness.batch();
  const heldUp = harness.lastProbe;
  harness.host.pass(400);
  const [late, ...others] = idsUpTo(12).map((id) => [`modules/${id}/heartbeat`, '']);
  harness.batch(...others, heldUp, late);
  expect(failed(harness)).toEqual([]);
});

const BREAKS = {
  restarts: (harness) => harness.restart().connect(),
  reboots: (harness) => harness.host.reboot(0) ?? harness.restart().connect(),
  reconnections: (harness) => harness.controller.disconnected() ?? harness.connect(),
  pauses: (harness) => harness.host.pass(600),
};

test.each(Object.keys(BREAKS).flatMap((name) => [100, 200, 900].map((ms) => [name, ms])))(
  '%s every %i ms do not hide a dead module past three timeouts',
  (name, stretchMs) => {
    const harness = running().listen(200);
    // A stretch ends just before the next probe would come.
    for (let listenedMs = 0; listenedMs < 3000; listenedMs += Math.max(50, stretchMs - 50)) {
      BREAKS[name](harness);
      harness.listen(stretchMs, m1(harness));
    }
    expect([failed(harness), harness.alarms.filter((alarm) => alarm !== 'falling-behind')]).toEqual([
      [],
      ['module-unheard m1'],
    ]);
    expect(harness.listen(100).alarms).not.toContain('module-unheard m1');
  },
);

test.each(Object.keys(BREAKS))('%s void a goodbye that awaits its probe, as the agent may be back unheard', (name) => {
  const harness = running().listen(200);
  harness.batch(['modules/m1/heartbeat', { leaving: true }]);
  BREAKS[name](harness);
  expect([failed(harness.listen(900, m1(harness))), failed(harness.listen(400, m1(harness)))]).toEqual([[], ['m1']]);
});

test.each([
  [9000, 2],
  [11_000, 1],
])('the time for which a module has stayed in counts across a restart: twice %i ms gives %i flaps', (inMs, flaps) => {
  const harness = running({ policy: { workBetweenSnapshots: 1 } });
  harness
    .listen(1500, m1(harness))
    .listen(2200)
    .listen(inMs)
    .restart()
    .connect()
    .listen(inMs - 1000);
  expect(harness.listen(1200, m1(harness)).mission.health.modules.get('m1').flaps).toBe(flaps);
});

test('a known fault that keeps coming after a restore is an alarm, and a late repeat is not', () => {
  const harness = running({ policy: { workBetweenSnapshots: 1 } }).listen(200);
  const alarmsAfter = (...messages) => harness.batch(...messages) && harness.listen(1100).alarms.join();
  const known = fault('m1', { id: 1 });
  expect(alarmsAfter(known, known, request('restore', { module: 'm1' }), known, known)).toBe('');
  expect([alarmsAfter(known), harness.restart().connect().alarms.join()]).toEqual([
    'fault-id-reused m1',
    'fault-id-reused m1',
  ]);
  expect([alarmsAfter(fault('m1', { id: 2 })), failed(harness)]).toEqual(['', ['m1']]);
});
