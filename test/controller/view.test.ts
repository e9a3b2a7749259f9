/** The words that the status page and `ctl status` share. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { Metrics } from '../../controller/http/metrics.js';
import { ALARMS } from '../../controller/log/index.js';
import { moduleText, statusText } from '../../controller/operator/status-text.js';
import { validateResponse } from '../../controller/protocol/index.js';
import { figuresOf } from '../../controller/view/figures.js';
import { headOf, toneOfAlarm } from '../../controller/view/head.js';
import { goalText } from '../../controller/view/outlook.js';
import { rackOf } from '../../controller/view/rack.js';
import { lengthText } from '../../controller/view/times.js';
import { workOf } from '../../controller/view/work.js';
import { plan } from '../../planner/index.js';
import { runsOf } from '../../tables/model/system.js';
import { fault, HOUR_MS, MemoryHarness, request, SUCCESSIONS } from '../support/memory-harness.js';
import { goalTable, idsUpTo, paper, paperTable } from '../support/models.js';
import { poolTable } from '../support/pools.js';
import { after, housingLost, running } from '../support/scenes.js';

function viewOf(harness) {
  const status = harness.controller.status();
  expect(validateResponse(JSON.parse(JSON.stringify({ ok: true, status })))).toBe(true);
  const rack = rackOf(status);
  const work = workOf(rack);
  const head = headOf(rack, work).map(({ tone, text }) => `${tone}: ${text}`);
  const figures = Object.fromEntries(figuresOf(rack).map(([name, value]) => [name, value]));
  return { status, work, head, figures, conditions: work.map(({ condition }) => condition) };
}

const except = (harness, ids) => (id) => (ids.includes(id) ? undefined : harness.confirming(id));
const withClass = (i, keys) => plan({ ...paper, classes: paper.classes.with(i, { ...paper.classes[i], ...keys }) });

describe('the head', () => {
  test('is green only when nothing is known to be wrong', () => {
    expect(viewOf(running()).head).toEqual(['ok: Every class is running.']);
  });

  test('does not speak of every class if the controller is too old to name them', () => {
    const rack = rackOf({ ...running().controller.status(), classes: undefined });
    expect(headOf(rack, workOf(rack))).toMatchObject([{ text: 'Running: class-1, class-2 and class-3.' }]);
  });

  test('names each domain that is lost', () => {
    const harness = running(plan({ ...paper, domains: { a: ['m1', 'm2'], b: ['m3', 'm4'], c: idsUpTo(12).slice(4) } }));
    harness.batch(fault('m1'), fault('m2'));
    expect(viewOf(harness).head).toContain('bad: All of a is out.');
    harness.batch(fault('m3'), fault('m4'));
    expect(viewOf(harness).head).toContain('bad: All of a and b are out.');
  });

  test.each(Object.keys(ALARMS))('is never green with the alarm %s', (event) => {
    const rack = rackOf({ ...running().controller.status(), alarms: [{ event, message: '' }] });
    expect(headOf(rack, workOf(rack))[0].tone).toBe(toneOfAlarm({ event }));
  });

  test('calls an alarm a warning if the shipped Prometheus rules do', () => {
    const { rules } = parse(readFileSync('examples/prometheus/alerts.yaml', 'utf8')).groups[0];
    const warnings = rules.flatMap(({ expr, labels }) =>
      labels.severity === 'warning' ? (/alarm=~?"(.*?)"/.exec(expr)?.[1] ?? []) : [],
    );
    const names = Object.keys(ALARMS);
    expect(names.filter((event) => toneOfAlarm({ event }) === 'warn')).toEqual(
      names.filter((event) => new RegExp(`^(${warnings.join('|')})$`).test(event)),
    );
  });

  test('says that nothing is known while the broker is away', () => {
    const harness = running();
    harness.controller.disconnected();
    harness.batch();
    expect(viewOf(harness)).toMatchObject({
      head: ['bad: The controller cannot hear the modules, so their state is unknown.'],
      conditions: ['unknown', 'unknown', 'unknown'],
      figures: { 'Healthy modules': 'Unknown' },
    });
  });

  test('tells a silent backup from a silent functioning module, and counts neither as protection', () => {
    const harness = running();
    const { head, work } = viewOf(harness.listen(1800, except(harness, ['m2'])));
    expect([head[0], work[0].protection]).toEqual(['warn: m2 has fallen silent.', ['3 to 4 backups in each cluster.']]);
    expect(viewOf(harness.listen(1800, except(harness, ['m11'])))).toMatchObject({
      head: ['bad: m11 has fallen silent.', 'bad: Not heard from: class-2.', 'ok: Running: class-1 and class-3.'],
      figures: { 'Healthy modules': '11 of 12' },
    });
  });

  test('does not count a backup that is late to confirm', () => {
    const harness = new MemoryHarness().open().connect();
    const { work } = viewOf(harness.listen(5500, (id) => (id === 'm2' ? {} : harness.confirming(id))));
    expect(work[0].protection).toEqual(['3 to 4 backups in each cluster.']);
  });

  test('does not say that work runs before its modules have confirmed it', () => {
    const { head } = viewOf(
      new MemoryHarness()
        .open()
        .connect()
        .listen(200, () => ({})),
    );
    expect(head).toEqual(['warn: Not yet confirmed to run: class-1, class-2 and class-3.']);
  });
});

describe('with no entry in force', () => {
  test.each([
    ['crashed', [fault('m3', { kind: 'fatal' })]],
    ['starved', idsUpTo(10).map((id) => fault(id))],
  ])('a %s mission has no crash probability, and its essential class runs on', async (state, faults) => {
    const { status, figures, conditions } = viewOf(after(running(withClass(0, { essential: true })), 1, ...faults));
    expect([status.state, figures['Crash probability'], conditions]).toEqual([
      state,
      undefined,
      ['running', 'stopped', 'stopped'],
    ]);
    expect(await new Metrics().render(status)).not.toContain('regroup_crash_probability');
  });
});

test('a fault after the end is counted once, by pool too, and no backup is said to have taken over', async () => {
  const harness = after(running(poolTable), poolTable.model.missionTime + 1);
  const [id] = harness.mission.current.clusters[0].modules;
  const { status, figures, conditions } = viewOf(after(harness, 1, fault(id)));
  const pool = poolTable.poolRows.poolOf(id);
  expect([status.m, figures['Healthy modules'], conditions[0]]).toEqual([9, '8 of 9', 'stopped']);
  expect(statusText(status)).toContain(`${pool} ${status.pools[pool] - 1} of ${status.pools[pool]}`);
  expect((await new Metrics().render(status)).split('\n')).toEqual(
    expect.arrayContaining([
      'regroup_healthy_modules 8',
      'regroup_failed_modules 1',
      `regroup_pool_healthy_modules{pool="${pool}"} ${status.pools[pool] - 1}`,
    ]),
  );
});

describe('the mission before', () => {
  const TERM = { count: 1, run: 'first' };
  const repeating = (table) => new MemoryHarness({ table, repeats: true }).open().connect(TERM).listen(200);

  test.each(['a restart', 'a takeover'])('is known to have crashed after %s', (name) => {
    const harness = SUCCESSIONS[name](after(repeating(paperTable), 200, fault('m3', { kind: 'fatal' })));
    expect(viewOf(harness.listen(200)).head[0]).toMatch(/^warn: The last mission crashed\. It earned 640\. This one/);
  });

  test.each([
    ['was completed, and met its goal', 'ok', () => after(repeating(goalTable), 1001)],
    [
      'was completed, and missed its goal',
      'warn',
      () => after(repeating(goalTable), 1, request('set-remaining', { remaining: 0 })),
    ],
    ['was abandoned', 'ok', () => after(running(), 1, request('new-mission', { force: true }))],
    [
      'ran out of time with too few modules',
      'bad',
      () => after(after(repeating(paperTable), 1, ...idsUpTo(10).map((id) => fault(id))), 1000),
    ],
  ])('%s', (words, tone, harnessOf) => {
    const { status, head } = viewOf(harnessOf());
    expect([statusText(status).includes(`The last mission ${words}.`), head[0].split(':')[0]]).toEqual([true, tone]);
  });
});

describe('the next switch', () => {
  test.each([
    ['a timed table', paperTable],
    ['a goal', goalTable],
    ['pools and phases', poolTable],
  ])('is the one that the controller then makes, with %s', (_, table) => {
    const harness = after(running(table), 1, fault(table.moduleIds[0]));
    let switches = 0;
    for (let status = harness.controller.status(); status.next; status = harness.controller.status(), switches++) {
      const configurations = harness.on('configuration').length;
      harness.host.pass((status.remaining - status.nextSwitch) * HOUR_MS + 1);
      harness.batch();
      const made = harness.on('configuration')[configurations];
      expect(status.next).toMatchObject({ rewardRate: made.rewardRate, crashProbability: made.crashProbability });
      expect(status.classes.map(({ next }) => next.clusters)).toEqual(made.n.map((_, i) => runsOf(made, i)));
      if (status.power) expect(harness.controller.status().power.draw).toBe(status.next.power);
    }
    expect(switches).toBeGreaterThan(0);
  });

  test('is a warning if a phase will ask for more modules than there are', () => {
    const phases = [
      { name: 'cruise', duration: 600 },
      { name: 'landing', duration: 400, classes: { 'class-2': { minClusters: 7 } } },
    ];
    const harness = after(running(plan({ ...paper, phases })), 599, ...idsUpTo(4).map((id) => fault(id)));
    const { status, head, work } = viewOf(harness);
    expect([head[0], work[1].next]).toEqual([
      'warn: In 60 min there will be too few modules to run.',
      'At the next switch it will stop.',
    ]);
    expect(statusText(status)).toMatch(/Phase +cruise for 60 min more[\s\S]*as the phase landing begins/);
  });
});

describe('a goal', () => {
  test('is projected to what the mission then earns', () => {
    const harness = after(running(goalTable), 200, fault('m3'));
    const { goal } = harness.controller.status();
    expect([goal.onCourse, goal.projected]).toEqual([true, after(harness, 800).mission.current.earned]);
  });

  test('is a warning when the table no longer leads to it', () => {
    const { status, head } = viewOf(after(running(goalTable), 1, request('set-remaining', { remaining: 300 })));
    expect([goalText(status), head]).toEqual([
      expect.stringMatching(/^Not on course\..* No more than 246\d\.\d can be reached\.$/),
      expect.arrayContaining(['warn: The goal is not on course.']),
    ]);
  });

  test('is not rounded up to its target', () => {
    const status = running(goalTable).controller.status();
    const goal = { ...status.goal, needed: 0.001, payoff: 0 };
    expect(goalText({ ...status, state: 'complete', reward: 2999.999, goal })).toMatch(/^Missed\. 2999\.999 of 3000/);
  });
});

describe('a silent module', () => {
  const silenced = (liveness) => {
    const harness = running(paperTable, { liveness });
    return harness.listen(3500, except(harness, ['m2']));
  };
  const said = (harness) => moduleText(harness.controller.status(), 'm2').replace(/^.*?, |\n/g, '');

  test('is on its way back for just its hold-down', () => {
    const harness = silenced();
    expect([said(harness), said(harness.listen(1100))]).toEqual([
      'silent',
      'silent; heard again, and on its way back in 5 s',
    ]);
    expect([harness.listen(4900).mission.current.m, harness.listen(100).mission.current.m]).toEqual([11, 12]);
  });

  test('is not said to be, if it waits for an operator', () => {
    expect(said(silenced({ rejoin: 'manual' }).listen(1000))).toBe(
      'silent; heard again, and waits for "regroup ctl restore"',
    );
  });
});

describe('the observatory with a housing lost', () => {
  const { status, work } = viewOf(housingLost());
  const idsFor = (text) => moduleText(status, text).match(/^\S+/gm).sort();

  test('does not count a member that is still copying as a backup', () => {
    expect(work[0]).toMatchObject({
      size: '1 cluster of 2 modules, on 2 mcu',
      protection: ['No backup, so one failure loses state.', 'It would be lost whole with housing-b.'],
      changes: ['supervisor #1 waits for mcu4 to copy the state.'],
    });
    expect(work[1].next).toMatch(/will have 1 cluster of 1 module, on 1 arm\. The state of 1 cluster will end\.$/);
  });

  test('is searched by class, pool and domain, and names the peers', () => {
    expect([idsFor('SUPERVISOR'), idsFor('gpu'), idsFor('housing-b')]).toEqual([
      ['mcu2', 'mcu4'],
      ['gpu1', 'gpu2', 'gpu3', 'gpu4'],
      ['arm2', 'arm4', 'arm6', 'gpu2', 'gpu4', 'mcu2', 'mcu4'],
    ]);
    expect(moduleText(status, 'mcu2')).toBe(
      'mcu2  functioning in supervisor #1, with mcu4; pool mcu; domain housing-b\n',
    );
  });

  test("has the paper's terms only with --all, each explained", () => {
    expect(statusText(status)).not.toMatch(/epoch|\b[mjn]\b/);
    expect(statusText(status, true)).toMatch(/^epoch +\d+: the number of this configuration$/m);
  });
});

test('a whole name finds just its own modules, and not those of a longer name', () => {
  const table = plan({ ...paper, domains: { 'rack-1': 'm[1-2]', 'rack-10': 'm[3-4]' } });
  const found = (text) => moduleText(running(table).controller.status(), text).match(/^\S+/gm).sort();
  expect([found('rack-1'), found('rack'), found('m1')]).toEqual([idsUpTo(2), idsUpTo(4), ['m1']]);
});

test.each([
  [221.34, 'h', '221.3 h'],
  [86_400, 's', '86400 s'],
  [0.5, 'd', '12 h'],
  [0.001, 'h', '4 s'],
  [0, 'h', '0 h'],
])('%d %s is shown as %s', (length, unit, text) => {
  expect(lengthText(length, unit)).toBe(text);
});
