/** The example counter as real processes, through 100 random troubles, one at a time. */
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { CounterRack } from '../support/counter-rack.js';
import { sandboxed } from '../support/sandbox.js';
import { single } from '../support/stateful-models.js';
import { needs } from '../support/tools.js';

/** Half way, a triad moves to the other pool as a dyad, and a cluster of one moves the other way. */
const table = plan({
  timeUnit: 'h',
  missionTime: 100,
  failureRate: 0.001,
  pools: { a: { modules: 3 }, b: { modules: 3 } },
  classes: [single('shared', 3, { runsOn: ['a'], minClusterSize: 2 }), single('solo', 1, { runsOn: ['b'] })],
  phases: [
    { name: 'early', duration: 50 },
    { name: 'late', duration: 50, classes: { shared: { runsOn: ['b'], crash: [0.3, 0.03] }, solo: { runsOn: ['a'] } } },
  ],
});
const FAILURES = ['kill', 'freeze', 'fault', 'reboot'];
const TROUBLES = [...FAILURES, 'drain', 'switch'];

test(
  'a cluster of two or more never loses a count that it has acknowledged, and no cluster has two writers',
  { ...needs('mosquitto'), timeout: 1_200_000 },
  sandboxed(async (box) => {
    const seed = Number(process.env.FIRST_SEED ?? 1);
    const random = new Random(seed);
    const pick = (items) => items[Math.floor(random.uniform() * items.length)];
    const rack = await CounterRack.create(box, table, 1500);
    const { harness } = rack;
    const controller = await harness.run(['--heartbeat-timeout', '2s', '--rejoin', 'manual']);
    const done = [];
    let status = await rack.settled();
    for (let k = 0; k < 100; k++) {
      const [trouble, cluster] = [pick(TROUBLES), pick([0, 0, 0, 1].map((c) => status.clusters[c]))];
      const module = pick([cluster.modules[0], pick(cluster.modules)]);
      const member = rack.members.get(module);
      const [restarts, setbacks] = [controller.logged('member-restarted').length, rack.setbacksOf('solo')];
      if (trouble === 'switch') {
        const isEarly = status.remaining > 50;
        await harness.request('set-remaining', { remaining: isEarly ? 50.0001 : 90 });
        await harness.statusWhen(({ cause }) => cause === (isEarly ? 'switch-time' : 'set-remaining'));
      } else if (trouble === 'reboot') {
        await rack.boot(module);
        // A slow start may outlast the timeout.
        await harness.statusWhen(({ m }) => m < 6 || controller.logged('member-restarted').length > restarts);
      } else {
        if (trouble === 'drain') expect((await harness.ctl('drain', module)).status).toBe(0);
        else if (trouble === 'fault') await harness.publish(`modules/${module}/fault`, {});
        else member.process.kill(trouble === 'kill' ? 'SIGKILL' : 'SIGSTOP');
        await harness.statusWhen(({ failed, handovers }) => failed.includes(module) && handovers.length === 0);
        if (trouble === 'freeze') member.process.kill('SIGCONT');
        if (trouble === 'kill') await rack.boot(module);
      }
      await rack.settled();
      await harness.request('restore', { module });
      status = await rack.settled(({ m }) => m === 6);

      done.push(trouble);
      const context = `seed ${seed}, trouble ${k}: ${trouble} of ${module} in ${cluster.class}`;
      const isLoss = cluster.class === 'solo' && FAILURES.includes(trouble);
      const alarms = status.alarms.map(({ event, message }) => `${event} ${/concerns (.*)\.$/.exec(message)?.[1]}`);
      expect(alarms, context).toEqual(isLoss ? ['cluster-lost solo #1'] : []);
      if (isLoss) await harness.request('release');
      else expect(rack.setbacksOf('solo'), context).toBe(setbacks);
      expect(rack.setbacksOf('shared'), context).toBe(0);
    }
    rack.checkWriters();
    expect(new Set(done)).toEqual(new Set(TROUBLES));
    // A loss shows as a setback, so the check above can fail.
    expect(rack.setbacksOf('solo')).toBeGreaterThan(0);
    const tally = TROUBLES.map((trouble) => `${done.filter((other) => other === trouble).length} ${trouble}`);
    console.log(`${tally.join(', ')}; ${rack.answers.length} counts acknowledged`);
  }),
);
