/** The observatory's whole mission with real processes and agents. Too long for `npm test`, so `.ci/run` gives `SOAK`. */
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { ControllerGroup } from '../support/controller-group.js';
import { breachesOf, observatory, phasesOf } from '../support/pools.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

test(
  'under random faults and restores, a restart and a takeover, no configuration breaks runsOn or the budget',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, { table: plan(observatory) });
    const ids = harness.table.moduleIds;
    const [roles, refused] = [new Map(), []];
    for (const id of ids) {
      // As on real boards, work that is not built for this one does not start.
      const apply = (assignment) => {
        const runsOn = observatory.classes.find(({ name }) => name === assignment.class)?.runsOn;
        if (runsOn?.includes(id.slice(0, 3)) === false) throw new Error(String(refused.push([id, assignment])));
        roles.set(id, assignment.class);
      };
      await harness.beat([id], { apply });
    }
    const group = new ControllerGroup(harness, ['--heartbeat-timeout', '2s', '--speed', 3600]);
    await group.start(['a']);

    const [random, out] = [new Random(1984), new Set()];
    async function strike(times) {
      for (let k = 0; k < times; k++) {
        const from = out.size > 8 * random.uniform() ? [...out] : ids;
        const module = from[Math.floor(from.length * random.uniform())];
        const isRestore = out.delete(module) || !out.add(module);
        await harness.publish(...(isRestore ? ['request/restore', { module }] : [`modules/${module}/fault`, {}]));
        await until(() => group.latest.failed.includes(module) !== isRestore);
      }
      await harness.statusWhen(({ unconfirmed }) => unconfirmed.length === 0);
      const { clusters, failed } = group.latest;
      expect(new Set(failed)).toEqual(out);
      for (const { class: name, modules } of clusters) for (const id of modules) expect(roles.get(id)).toBe(name);
    }
    // The controller makes the switch by itself, a moment later.
    async function enterPhaseAt(remaining) {
      await harness.request('set-remaining', { remaining: remaining + 0.05 });
      await harness.statusWhen((status) => status.remaining < remaining);
    }

    await strike(150);
    await group.members.a.kill('SIGKILL');
    await group.launch('a').logs('mission-resumed');
    await enterPhaseAt(2320);
    await strike(150);
    await group.launch('b').logs('broker-connected');
    await group.standingBy(['b']);
    const before = group.latest;
    await group.members.a.kill('SIGKILL');
    expect(await group.successorOf(before)).toMatchObject({
      cause: 'adopt',
      pools: before.pools,
      clusters: before.clusters,
    });
    await strike(50);
    await enterPhaseAt(1000);
    await strike(150);

    const { configurations } = harness;
    const budgets = configurations.map(
      ({ remaining }) => phasesOf(observatory).find(({ to }) => remaining <= to).budget,
    );
    expect([configurations.length > 500, new Set(budgets).size]).toEqual([true, 3]);
    expect([configurations.flatMap((c) => breachesOf(observatory, c)), refused, group.clashes]).toEqual([[], [], []]);
    expect(await box.json('replay', harness.tablePath, 'a', 'b', '--no-baselines')).toMatchObject({ verified: true });
  }),
);
