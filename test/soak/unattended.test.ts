/** The observatory's winter and its overtime, with the example counter as its supervisor, and nobody to send a request. */
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { ControllerGroup } from '../support/controller-group.js';
import { CounterRack } from '../support/counter-rack.js';
import { observatory } from '../support/pools.js';
import { freePort, sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const domains = {
  north: ['gpu1', 'gpu2', 'arm1', 'arm2', 'arm3', 'mcu1', 'mcu2'],
  south: ['gpu3', 'gpu4', 'arm4', 'arm5', 'arm6', 'mcu3', 'mcu4'],
};
const classes = observatory.classes.map((own) => (own.essential ? { ...own, stateful: true } : own));
const table = plan({ ...observatory, classes, domains });
/** The 180 days take three minutes. */
const SPEED = 86_400;

test(
  'the count never goes back',
  { ...needs('mosquitto'), timeout: 900_000 },
  sandboxed(async (box) => {
    const main = 'test/support/checked-member.ts';
    const rack = await CounterRack.create(box, table, 2000, { main, flags: ['--fence-except', 'supervisor'] });
    const { harness } = rack;
    const flags = [
      '--heartbeat-timeout',
      '3s',
      '--hold-down',
      '1s',
      '--speed',
      SPEED,
      '--overtime',
      '--retry-after',
      '2s',
    ];
    const group = new ControllerGroup(harness, flags);
    const ports = { a: await freePort(), b: await freePort() };
    const launch = (name) => group.launch(name, ['--http', ports[name]]).logs('broker-connected');
    const snapshotAt = (port) =>
      fetch(`http://127.0.0.1:${port}/page/snapshot.json`).then(
        (response) => response.json(),
        () => ({}),
      );
    const alarms = new Set();
    let status = null;

    /** Waits until the page shows this, and the supervisor has then counted again. */
    async function see(matches) {
      const isSo = async () => {
        await sleep(100);
        status = (await Promise.all(Object.values(ports).map(snapshotAt))).find((page) => page.status)?.status;
        for (const { event } of status?.alarms ?? []) alarms.add(event);
        return status?.handovers.length === 0 && status.listening && matches(status);
      };
      await until(isSo, () => `${matches}\n${JSON.stringify(status)}`, 200_000);
      const sinceMs = performance.now();
      await until(() => rack.answers.at(-1)?.askedMs > sinceMs);
    }
    const supervisor = () => status.clusters.find((cluster) => cluster.class === 'supervisor').modules;
    const has = (alarm) => status.alarms.some(({ event }) => event === alarm);
    const kill = (ids) => Promise.all(ids.map((id) => rack.members.get(id).kill('SIGKILL')));
    const boot = (ids) => Promise.all(ids.map((id) => rack.boot(id)));
    async function die(ids) {
      await kill(ids);
      await see(({ failed }) => ids.every((id) => failed.includes(id)));
    }
    async function killActive() {
      const { controller } = status;
      await group.members[controller].kill('SIGKILL');
      await see((now) => now.controller !== controller);
      await launch(controller);
      await see(({ standbys }) => standbys.length === 1);
    }
    async function poison(name) {
      const { m } = status;
      box.write(`${name}.poison`, '');
      await see((now) => has('work-failing') && now.m === m);
      return async () => {
        rmSync(box.path(`${name}.poison`));
        await see(() => !has('work-failing'));
      };
    }

    for (const name of ['a', 'b']) await launch(name);
    await see(({ standbys }) => standbys.length === 1);
    // A board dies for good, and another is sick for a while.
    const [dead] = supervisor();
    await die([dead]);
    const [sick] = supervisor();
    box.write(`${sick}.sick`, '');
    await see(() => group.members.a.logged('retry-planned').length >= 2);
    rmSync(box.path(`${sick}.sick`));
    await see(({ m }) => m === 13);

    const housing = Object.values(domains)
      .find((ids) => ids.includes(supervisor()[0]))
      .filter((id) => id !== dead);
    await die(housing);
    await boot(housing);
    await see(({ m }) => m === 13);

    const cure = await poison('acquisition');
    await killActive();
    expect(has('work-failing')).toBe(true);
    await cure();

    await harness.broker.child.kill('SIGKILL');
    await rack.members.get(supervisor()[0]).logs('working-on');
    const cutOffMs = performance.now();
    await until(() => rack.answers.at(-1).askedMs > cutOffMs);
    await harness.broker.start();
    await see(({ m, unconfirmed, standbys }) => m === 13 && unconfirmed.length === 0 && standbys.length === 1);

    // With no board for acquisition the mission is starved, while the budget falls to its last.
    const arms = table.model.pools.arm.modules.filter((id) => id !== dead);
    for (const id of arms) await die([id]);
    await see(({ state, remaining }) => state === 'starved' && remaining < 1000);
    await boot(arms);
    await see(({ state, m }) => state === 'overtime' && m === 13);

    await die([supervisor()[0]]);
    await killActive();
    await die([supervisor()[0]]);
    expect(status).toMatchObject({ state: 'overtime', m: 11 });

    rack.checkWriters();
    expect([rack.setbacksOf('supervisor'), group.clashes]).toEqual([0, []]);
    expect(harness.seen.filter(({ topic }) => topic.includes('/request/'))).toEqual([]);
    expect([...alarms]).toEqual(
      expect.arrayContaining(['domain-lost', 'work-failing', 'mission-starved', 'mission-over']),
    );
    expect([...alarms]).not.toContain('cluster-lost');
    for (const { remaining, clusters } of harness.configurations) {
      const powerOf = (id) => table.model.pools[id.slice(0, 3)].power;
      const power = clusters.flatMap(({ modules }) => modules).reduce((sum, id) => sum + powerOf(id), 0);
      expect(power).toBeLessThanOrEqual(remaining > 2320 ? 160 : remaining > 1000 ? 70 : 26);
    }
    for (const member of Object.values(group.members)) await member.kill('SIGKILL');
    expect(await box.json('replay', harness.tablePath, 'a', 'b')).toMatchObject({ verified: true });
    const generations = new Set(rack.answers.map(({ generation }) => generation));
    console.log(`${rack.answers.length} counts acknowledged, by ${generations.size} functioning members in turn`);
  }),
);
