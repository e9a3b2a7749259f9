/** The rules of stateful classes, one case at a time, by the hooks that real followers run. */
import { describe, expect, test } from 'vitest';
import { nowOn } from '../../controller/process/host.js';
import { Launcher } from '../../controller/run/launch.js';
import { plan } from '../../planner/index.js';
import { replay } from '../../sim/index.js';
import {
  fault,
  HOUR_MS,
  MemoryHarness,
  observerOf,
  request,
  SUCCESSIONS,
  takeoverFrom,
} from '../support/memory-harness.js';
import { sandboxed } from '../support/sandbox.js';
import { budgeted, oneCluster, single, trading } from '../support/stateful-models.js';
import { StatefulRack } from '../support/stateful-rack.js';

/** With its first hooks behind it. */
function running(model, settings) {
  const rack = new StatefulRack(model, settings);
  rack.hooks.length = 0;
  return rack;
}

const drainOf = (rack, module) => rack.ask('status', { ping: true, module }).drain;
const withoutCheckpoint = (rack) => rack.harness.published.filter(({ topic }) => !topic.includes('controllers'));
const toNextPhase = (rack) => rack.ask('set-remaining', { remaining: 60 }) && rack;

test('a cluster starts on its first module, and the others join once that is ready', () => {
  const rack = new StatefulRack(oneCluster(3, 4));
  expect(rack.story.filter((line) => !line.endsWith('spare'))).toEqual([
    'm1 start functioning from null',
    'm2 start redundant from m1',
    'm3 start redundant from m1',
  ]);
  expect(rack.status).toMatchObject({ handovers: [], notInSync: [], draining: [], alarms: [] });
});

test('the death of a redundant member only changes the peers of the others', () => {
  const rack = running(oneCluster(3, 4)).kill('m3').pass(1500);
  expect(rack.hooks.map(({ id, change }) => `${id} ${change}`)).toEqual(['m1 peers', 'm2 peers', 'm4 start']);
});

describe('rule 1', () => {
  const faulty = (settings) => {
    const rack = running(oneCluster(2, 2), settings).hold('m1');
    rack.harness.batch(fault('m1'));
    return rack.pass(2000);
  };

  test('a successor waits for the old member to stand down, and then has a higher generation', () => {
    const rack = faulty();
    const before = rack.hooks.at(-1);
    expect(before).toMatchObject({ id: 'm2', role: 'redundant', functioning: '', stateFrom: 'm2' });
    expect(rack.letGo('m1').hooks.at(-1)).toMatchObject({ id: 'm2', change: 'role', functioning: 'm2' });
    expect(rack.hooks.at(-1).generation).toBeGreaterThan(before.generation);
  });

  test('or for a whole timeout of its silence', () => {
    const rack = faulty().kill('m1');
    expect(rack.pass(900).story).toEqual(['m1 stop failed']);
    expect(rack.pass(300).story).toEqual(['m2 role functioning']);
  });

  test('a wait past the confirm timeout is an alarm, and release forces it', () => {
    const rack = faulty();
    expect(rack.ask('release').error).toMatch(/no handover is blocked/);
    expect(rack.pass(3500).status.alarms[0]).toEqual({
      event: 'handover-blocked',
      message: expect.stringMatching(/counter #1 waits for m1 to stand down\.$/),
    });
    expect(rack.story).toEqual(['m1 stop failed']);
    expect(rack.ask('release').outcome).toBe('Forced the handover of counter #1.');
    expect(rack.story).toEqual(['m2 role functioning']);
    expect(rack.harness.logged('alarm-over').map(({ alarm }) => alarm)).toEqual(['handover-blocked']);
  });

  test('so does --unconfirmed fail', () => {
    expect(faulty({ unconfirmed: 'fail' }).pass(3500).story).toEqual(['m1 stop failed', 'm2 role functioning']);
  });
});

test('a functioning member that reboots is demoted, copies the state, and only then has its role back', () => {
  const rack = running(oneCluster(3, 3)).boot('m1').pass(300);
  expect(rack.story).toEqual([
    'm1 stop spare',
    'm1 start redundant from m2',
    'm2 role functioning',
    'm2 role redundant',
    'm1 role functioning',
  ]);
  expect(rack.harness.logged('member-restarted')).toMatchObject([{ module: 'm1', class: 'counter', cluster: 1 }]);
  expect(rack.harness.alarms).toEqual([]);
});

test.each(Object.keys(SUCCESSIONS))('a loss is an alarm until it is released, also after %s', (way) => {
  const rack = running(oneCluster(2, 2)).hold('m2').boot('m2').pass(300).kill('m1');
  rack.held.clear();
  expect(rack.pass(1500).story).toEqual(['m2 start redundant from m1', 'm2 start functioning from null']);
  expect(rack.follow(SUCCESSIONS[way]).harness.alarms).toEqual(['cluster-lost counter #1']);
  expect(rack.story).toEqual([]);
  expect(rack.ask('release').outcome).toBe('Acknowledged the loss of counter #1.');
  expect(rack.harness.alarms).toEqual([]);
});

describe('a drain', () => {
  const REST = ['m1 role redundant', 'm2 role functioning', 'm1 stop failed'];
  const draining = (settings, modules = 2) => {
    const rack = running(oneCluster(1, modules), settings).hold('m2');
    expect(rack.ask('drain', { module: 'm1', reason: 'new fan' }).drain.state).toBe('working');
    expect(rack.story).toEqual(['m2 start redundant from m1']);
    return rack;
  };

  test('shows what it waits for, and is not begun again by a second request', () => {
    const rack = draining();
    const waiting = 'waits for m2 to copy the state';
    expect(rack.ask('drain', { module: 'm1' }).drain).toEqual({ state: 'working', message: `counter #1 ${waiting}.` });
    expect(rack.status).toMatchObject({
      clusters: [{ modules: ['m2'] }],
      handovers: [{ class: 'counter', cluster: 1, modules: ['m1', 'm2'], functioning: 'm1', waiting, blocked: false }],
      notInSync: ['m2'],
      draining: ['m1'],
      out: [{ module: 'm1', why: 'draining', reason: 'new fan' }],
    });
    expect(rack.letGo('m2').story).toEqual(REST);
    expect([drainOf(rack, 'm1').state, rack.status.out[0].why]).toEqual(['done', 'operator']);
  });

  test.each(Object.keys(SUCCESSIONS))('outlives %s', (way) => {
    const rack = draining().follow(SUCCESSIONS[way]);
    expect([rack.story, rack.letGo('m2').story, rack.harness.alarms]).toEqual([[], REST, []]);
  });

  test('does not outlive the loss of the checkpoint, and the successor says so', () => {
    const rack = draining();
    const { host, table, published: whole } = rack.harness;
    const published = withoutCheckpoint(rack);
    const said = (retained) => takeoverFrom(retained, table, nowOn(host)).lines.join();
    expect(said(whole)).not.toContain('draining');
    expect(said(published)).toContain('A module that was still draining stops at once');
    rack.follow((harness) => harness.another().succeed({ host, published }).connect()).pass(2500);
    expect(rack.story).toContain('m1 stop failed');
    expect(rack.harness.alarms).toEqual(['cluster-lost counter #1']);
  });

  test(
    'so does a standby that starts the next mission with no checkpoint',
    sandboxed(async (box) => {
      const rack = draining();
      const { host, table, published } = rack.harness;
      const said = (retained, state) => {
        const [observer, lines] = [observerOf(retained, table), []];
        const launcher = new Launcher({ table, state: box.path(state), speed: 1 }, host, (...line) => lines.push(line));
        box.defer(() => launcher.close());
        launcher.follow(observer.retained, observer, { count: 5, run: 'next' });
        return lines.join();
      };
      expect(said(published, 'a')).not.toContain('draining');
      expect(said(withoutCheckpoint(rack), 'b')).toContain('A module that was still draining stops at once');
    }),
  );

  test.each([
    ['ctl fail', (rack) => rack.ask('fail', { module: 'm1' })],
    ['a fault', (rack) => rack.harness.batch(fault('m1'))],
    ['silence', (rack) => rack.kill('m1')],
  ])('is cut short by %s', (_, happen) => {
    const rack = draining();
    happen(rack);
    expect(rack.pass(2500).harness.alarms).toEqual(['cluster-lost counter #1']);
    expect(drainOf(rack, 'm1')).toEqual({ state: 'done', message: expect.stringContaining('cluster-lost') });
  });

  test('goes to another module if --unconfirmed fail takes the successor out', () => {
    const rack = draining({ unconfirmed: 'fail' }, 3).pass(6000);
    expect(rack.story.filter((line) => line.startsWith('m3'))).toEqual([
      'm3 start redundant from m1',
      'm3 role functioning',
    ]);
  });

  test('whose successor dies, with no other to be had, keeps the work where it is', () => {
    const rack = draining().kill('m2').pass(3000);
    expect([rack.story, rack.harness.alarms]).toEqual([[], ['handover-blocked', 'mission-starved']]);
  });

  test('that comes between two missions is a drain still', () => {
    const rack = running(oneCluster(1, 2), { repeats: true });
    rack.harness.batch(request('set-remaining', { remaining: 0 }), request('drain', { module: 'm1' }));
    expect(rack.pass(500).story).toEqual(['m2 start redundant from m1', ...REST]);
    expect([rack.status.mission, rack.harness.alarms]).toEqual(['mission-1', []]);
  });

  test('that would end a cluster is blocked, and a restore calls it off', () => {
    const rack = running(oneCluster(1, 1));
    expect(rack.ask('drain', { module: 'm1' }).drain.message).toMatch(/no place for it without m1\. That is blocked/);
    expect(rack.pass(10_000).harness.alarms).toEqual(['handover-blocked', 'mission-starved']);
    rack.ask('restore', { module: 'm1' });
    expect([rack.story, rack.harness.alarms, drainOf(rack, 'm1').state]).toEqual([[], [], 'in']);
  });

  test('in a class that is not stateful is a fail, whose confirmation is waited for', () => {
    const rack = running({ ...oneCluster(1, 2), classes: [single('plain', 1, { stateful: false })] }).hold('m1');
    expect(rack.ask('drain', { module: 'm1' }).drain.state).toBe('stopping');
    expect(rack.story).toEqual(['m1 stop failed', 'm2 start functioning']);
    expect(drainOf(rack.letGo('m1'), 'm1').state).toBe('done');
    expect([rack.harness.mission.handover, rack.status.handovers]).toEqual([undefined, undefined]);
  });

  test(
    'is in the journal, which replays',
    sandboxed(async (box) => {
      const { harness } = draining().letGo('m2');
      harness.host.pass(HOUR_MS);
      harness.batch(request('restore', { module: 'm1' }));
      expect(replay(harness.table, harness.saveAs(box.path('state')))).toMatchObject({ verified: true, warnings: [] });
    }),
  );
});

describe('two clusters of one that must trade modules', () => {
  test('go by way of a spare', () => {
    const rack = toNextPhase(running(trading(1, 2)));
    expect([rack.status.handovers, rack.harness.alarms]).toEqual([[], []]);
    expect(rack.story.join()).not.toContain('null');
  });

  test('stay where they are if there is none, and force costs the state of only one', () => {
    const rack = toNextPhase(running(trading(1, 1), { unconfirmed: 'fail' })).pass(10_000);
    expect([rack.story, rack.status.alarms]).toEqual([[], [expect.objectContaining({ event: 'handover-blocked' })]]);
    expect(rack.status.alarms[0].message).toMatch(/first #1 cannot move to b1, .* no spare can stand in/);
    rack.ask('release');
    expect([rack.status.handovers, rack.harness.alarms]).toEqual([[], ['cluster-lost first #1']]);
  });
});

describe('under a power budget of 5, a move from a module of 1 to one of 3', () => {
  /** Three other modules of 1 are at work before it, and so many after. */
  const moving = (others) => {
    const classes = (pool, reward) => ({ store: { runsOn: [pool] }, plain: { reward } });
    const phases = [
      { name: 'before', duration: 30, classes: classes('small', [1, 2, 3]) },
      { name: 'after', duration: 70, classes: classes('big', [1, 2].slice(0, others)) },
    ];
    return running({ ...budgeted, phases });
  };

  test('begins only when others have confirmed that they have stopped', () => {
    const rack = toNextPhase(moving(1).hold('small3').hold('small4'));
    expect(rack.story).toEqual(['small3 stop spare', 'small4 stop spare']);
    expect(rack.letGo('small3').status.handovers[0].waiting).toBe('waits for small4 to stop drawing power');
    expect(rack.letGo('small4').story).toContain('big1 role functioning');
  });

  test('is not made if the budget never has room for both', () => {
    const rack = toNextPhase(moving(2));
    expect(rack.story.filter((line) => line.includes('start'))).toEqual([]);
    expect(rack.status.alarms).toEqual([
      { event: 'handover-blocked', message: expect.stringContaining('the power budget has no room') },
    ]);
  });
});

describe('a new table', () => {
  test('that removes the only member lets it hand over first', () => {
    const rack = running(oneCluster(1, 2)).hold('m2');
    rack.harness.reload(plan({ ...oneCluster(1, 2), modules: ['m2'] }));
    expect(rack.pass(3000).follow(SUCCESSIONS['a restart']).story).toEqual(['m2 start redundant from m1']);
    expect(rack.status.draining).toEqual(['m1']);
    expect(rack.letGo('m2').story).toEqual(['m1 role redundant', 'm2 role functioning', 'm1 stop failed']);
    expect([rack.retained.get('m1').why, rack.harness.alarms]).toEqual(['removed', []]);
  });

  test('that makes a class stateful, or no longer so, leaves its work running', () => {
    const plain = { ...oneCluster(2, 3), classes: [single('counter', 2, { stateful: false })] };
    const rack = running(plain);
    rack.harness.reload(plan(oneCluster(2, 3)));
    expect(rack.pass(300).hooks.splice(0)).toMatchObject([
      { id: 'm1', role: 'functioning', stateFrom: 'm1' },
      { id: 'm2', role: 'redundant', stateFrom: 'm2' },
    ]);
    expect(rack.status).toMatchObject({ handovers: [], alarms: [] });
    rack.harness.reload(plan(plain));
    expect(rack.pass(300).story.filter((line) => /start|stop/.test(line))).toEqual([]);
    expect(rack.retained.get('m1')).not.toHaveProperty('generation');
  });
});

describe('a controller that has lost track of the state learns it from the heartbeats', () => {
  /** The state is on m2, where a controller that knows nothing would not look. */
  const moved = () => {
    const rack = running(oneCluster(1, 2));
    const early = [...rack.harness.published];
    rack.ask('drain', { module: 'm1' });
    rack.ask('restore', { module: 'm1' });
    return { rack, early, generation: rack.hooks.splice(0).findLast((hook) => hook.generation).generation };
  };
  const term = { count: 5, run: 'next' };

  test.each([
    [
      'a new mission on a host whose clock is behind',
      ({ table, liveness }) => {
        const next = new MemoryHarness({ table, liveness });
        next.host.wall = 1000;
        return next.open('other').connect(term);
      },
    ],
    [
      'a takeover from an old checkpoint',
      (harness, published) => harness.another().succeed({ host: harness.host, published }).connect(term),
    ],
  ])('after %s', (_, succession) => {
    const { rack, early, generation } = moved();
    rack.follow((harness) => succession(harness, early));
    expect(rack.hooks.findLast((hook) => hook.id === 'm1').generation).toBeGreaterThan(generation);
    expect(rack.story).toEqual([
      'm1 start redundant from m2',
      'm2 role redundant',
      'm1 role functioning',
      'm2 stop spare',
    ]);
    expect(rack.harness.alarms).toEqual([]);
  });

  test('after a takeover with no checkpoint', () => {
    const { rack } = moved();
    const published = withoutCheckpoint(rack);
    rack.follow((harness) => harness.another().succeed({ host: harness.host, published }).connect());
    expect([rack.story, rack.status.handovers, rack.harness.alarms]).toEqual([[], [], []]);
  });

  test('and does not take a member that is still copying for one in sync', () => {
    const rack = running(oneCluster(2, 3)).hold('m3').kill('m2').pass(2500);
    expect(rack.story).toEqual(['m3 start redundant from m1']);
    const published = withoutCheckpoint(rack);
    rack.kill('m1').follow((harness) => harness.another().succeed({ host: harness.host, published }).connect());
    expect(rack.pass(5000).story).toEqual(['m3 start functioning from null']);
    expect(rack.harness.alarms).toContain('cluster-lost counter #1');
  });

  test('nor one that an old checkpoint has in sync, and that has since begun to copy again', () => {
    const rack = running(oneCluster(2, 2));
    const published = [...rack.harness.published];
    rack.ask('fail', { module: 'm2' });
    rack.hold('m2').ask('restore', { module: 'm2' });
    expect(rack.story).toEqual(['m2 stop failed', 'm2 start redundant from m1']);
    rack.kill('m1').follow((harness) => harness.another().succeed({ host: harness.host, published }).connect(term));
    expect(rack.pass(5000).story).toEqual(['m2 start functioning from null']);
    expect(rack.harness.alarms).toContain('cluster-lost counter #1');
  });
});

describe('a member with an older agent', () => {
  const agents = {
    0.1: (_, confirmed) => ({ ...confirmed }),
    0.2: (boot, confirmed) => ({ ...confirmed, instance: `${boot}`.repeat(12) }),
  };

  test.each(Object.keys(agents))('of version %s is named by an alarm, and demoted when it restarts', (version) => {
    const harness = new MemoryHarness({ table: plan(oneCluster(2, 2)) }).open().connect();
    const last = (id) => harness.on(`modules/${id}/assignment`).at(-1);
    const confirming = (boot) => (id) =>
      agents[version](id === 'm1' ? boot : 1, { mission: 'test', epoch: last(id)?.epoch });
    harness.listen(1000, confirming(1));
    expect(harness.alarms).toEqual(['agent-outdated m1, m2']);
    harness.batch(['modules/m1/heartbeat', agents[version](2, {})]);
    expect([last('m1').role, last('m2').role]).toEqual(['spare', 'redundant']);
    harness.listen(100, confirming(2));
    expect([last('m1').stateFrom, last('m2').role]).toEqual(['m2', 'functioning']);
  });
});

test('a heartbeat of an earlier instance that comes late unseats nobody', () => {
  const rack = running(oneCluster(2, 2));
  const { instance } = rack.retained.get('m1');
  rack.boot('m1').pass(300).hooks.length = 0;
  rack.harness.batch(['modules/m1/heartbeat', { instance, leaseMs: 0 }]);
  expect(rack.pass(300).story).toEqual([]);
});

test('2,048 members with ids of 128 bytes start, are taken over and hand over, in messages that a broker takes', () => {
  const modules = Array.from({ length: 2048 }, (_, k) => String(k).padStart(128, 'x'));
  const reward = { formula: 'linear', maxClusters: 1023 };
  const table = plan({
    ...oneCluster(2, modules),
    classes: [single('w'.repeat(128), 2, { minClusterSize: 2, reward })],
  });
  const first = new MemoryHarness({ table }).open().connect({ count: 1, run: 'first' });
  const confirm = (harness, rounds) => {
    for (let k = 0; k < rounds; k++) {
      const beatOf = (id) => ({ ...harness.confirming(id), instance: id.slice(-64), leaseMs: 0 });
      harness.batch(request('status'), ...modules.map((id) => [`modules/${id}/heartbeat`, beatOf(id)]));
    }
  };
  confirm(first, 4);
  const second = SUCCESSIONS['a takeover'](first);
  second.batch(request('drain', { module: modules[0] }));
  confirm(second, 5);
  expect(second.controller.status()).toMatchObject({ handovers: [], draining: [], alarms: [] });
  expect(second.logged('member-promoted')).toMatchObject([{ module: modules[1], isAfresh: false }]);
  const largest = (leaf) =>
    Math.max(...first.published.map(({ topic, payload }) => (topic.endsWith(leaf) ? payload.length : 0)));
  expect(largest('checkpoint')).toBeLessThan(2 * 2 ** 20);
  expect(largest('status')).toBeLessThan(2 ** 20);
});
