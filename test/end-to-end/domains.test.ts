/** The loss and the return of a housing, with real agents. */
import { expect, test } from 'vitest';
import { createMission } from '../../controller/mission/index.js';
import { plan } from '../../planner/index.js';
import { openPage, overflowsSideways } from '../support/browser.js';
import { housings, housingTable, inHousing } from '../support/domains.js';
import { FLAGS, Housings, housingsOf } from '../support/housings.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const A = inHousing('a');

test.concurrent.for([
  ['with every module healthy', []],
  [
    'with one spare dead already',
    createMission(housingTable)
      .current.spares.filter((id) => id[0] === 'b')
      .slice(0, 1),
  ],
])('a housing loses power %s, and returns', needs('mosquitto'), ([name, dead]) =>
  sandboxed(async (box) => {
    expect(dead.length).toBe(Number(name.includes('dead')));
    const rack = await Housings.create(box);
    const { harness } = rack;
    const controller = await harness.run(FLAGS);
    for (const id of dead) await harness.publish(`modules/${id}/fault`, {});
    const before = await rack.settled(({ m }) => m === 10 - dead.length);
    expect([housingsOf(before), before.exposed]).toEqual([['ab', 'ab', 'ab'], []]);

    await rack.cutA();
    expect(await harness.alarm('domain-lost')).toMatch(/It concerns a\.$/);
    const after = await rack.settled();
    // One decision, in which each cluster that lives on is led by a member that it had.
    expect(harness.configurations.filter(({ epoch }) => epoch > before.epoch)).toMatchObject([
      { cause: 'silence', modules: A, state: 'running' },
    ]);
    for (const { class: className, cluster, modules } of after.clusters) {
      expect(before.clusters.find((old) => old.class === className && old.cluster === cluster).modules).toContain(
        modules[0],
      );
      expect(rack.applied.get(modules[0])).toMatchObject({ role: 'functioning', class: className });
    }
    expect(after.exposed).toEqual(after.clusters.map((cluster) => ({ ...cluster, domain: 'b' })));
    expect(controller.stdout).not.toContain('mass-silence');
    expect((await harness.ctl('status')).stdout).toMatch(
      /ALARM +domain-lost[\s\S]*Exposed +safety #1 in b[\s\S]*Healthy by domain +a 0 of 5, b [45] of 5/,
    );

    const survivalWith = async (table) =>
      (await box.json('replay', box.writeTable(table, 'other.table'), 'state')).strategies[0].survival;
    const alone = (1 - harness.configurations[0].crashProbability) ** dead.length;
    const ofTriad = before.clusters[0].modules.filter((id) => A.includes(id)).length === 1 ? 0.998 : 0.998 * 0.95;
    expect(await survivalWith(housingTable)).toBeCloseTo(alone * ofTriad * 0.99 ** 2, 12);
    expect(await survivalWith(plan({ ...housings, domains: undefined }))).toBe(0);

    rack.mendA();
    const back = await rack.settled(({ m }) => m === before.m);
    expect([housingsOf(back), back.exposed, back.alarms]).toEqual([['ab', 'ab', 'ab'], [], []]);
  })(),
);

test(
  'the page groups modules by domain, and the metrics count them',
  needs('mosquitto', 'chromium'),
  sandboxed(async (box) => {
    const table = plan({ ...housings, domains: { '<b>a"': A, b: 'b[1-4]' } });
    const harness = await ProcessHarness.create(box, { table });
    const { url } = await (await harness.run(['--http', 0, '--confirm-timeout', '1h'])).logs('http-listening');
    const { page, problems } = await openPage(box, url, 360);
    await page.waitForSelector('#domains :text("5 of 5 healthy")');
    expect(await page.textContent('main')).not.toContain('would be lost whole');
    for (const id of A) await harness.publish(`modules/${id}/fault`, {});
    await page.waitForSelector('#domains :text("all out")');
    expect(await page.locator('#domains .members').allTextContents()).toEqual([
      '<b>a": all outa1a2a3a4a5',
      'b: 4 of 4 healthyb1b2b3b4',
      'In no domain: 1 of 1 healthyb5',
    ]);
    expect(await page.textContent('#head')).toMatch(/^All of <b>a" is out\..* 1 cluster would be lost whole/);
    expect(await page.textContent('#work')).toContain('It would be lost whole with b.');
    expect(await page.textContent('#alarms')).toContain('It concerns <b>a".');
    await until(async () => !(await overflowsSideways(page)));
    const metrics = await (await fetch(`${url}metrics`)).text();
    for (const line of [
      'domain_healthy_modules{domain="<b>a\\""} 0',
      'exposed_clusters 1',
      'alarm{alarm="domain-lost"} 1',
    ])
      expect(metrics).toContain(`regroup_${line}\n`);
    expect(problems).toEqual([]);
  }),
);
