/** A goal from the command line, in the air and on the pages. */
import { describe, expect, test } from 'vitest';
import { openPage, overflowsSideways } from '../support/browser.js';
import { goalTable } from '../support/models.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const decided = ({ cause, remaining, earned, m, j, n, r }) => ({ cause, remaining, earned, m, j, n, r });

describe.concurrent('a goal', () => {
  test(
    'is shown, looked up and simulated beside the ordinary table',
    sandboxed(async (box) => {
      const table = box.writeTable(goalTable);
      const { expectedPayoff } = goalTable.summary;
      expect(await box.json('show', table)).toMatchObject({ goal: { atLeast: 3000 }, expectedPayoff });
      expect((await box.regroup('show', table)).stdout).toMatch(
        /^Goal +to earn at least 3000\nExpected payoff +0\.616/,
      );
      const lookup = ['lookup', table, '--modules', 11, '--remaining', 700];
      expect(await box.json(...lookup, '--earned', 200)).toEqual(goalTable.lookup(11, 700, 200));
      const simulation = await box.json('simulate', table, '--missions', 5000);
      expect(simulation.expectedPayoff).toBe(expectedPayoff);
      expect(simulation.strategies.slice(0, 2)).toMatchObject([
        { name: 'optimal', meanPayoff: expect.closeTo(0.616, 1), exact: { expectedPayoff } },
        {
          name: 'ordinary',
          meanPayoff: expect.closeTo(0.471, 1),
          exact: { expectedReward: expect.closeTo(2999.859, 3) },
        },
      ]);
    }),
  );

  test(
    'that is killed and resumed halfway makes the decisions of its replay',
    needs('mosquitto'),
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: goalTable });
      // The clock is set forward in place of a wait, so that no timing can end the mission early.
      const speed = ['--speed', 3600];
      await harness.run(speed);
      for (const module of ['m1', 'm2', 'm3', 'm4']) await harness.request('fail', { module });
      await harness.statusWhen(({ reward }) => reward > 1);
      await harness.request('set-remaining', { remaining: 700 });
      await harness.controller.kill('SIGKILL');
      await harness.publish('modules/m5/fault', {});
      await harness.run(speed);
      await harness.configuration(({ m }) => m === 7);
      await harness.controller.kill('SIGKILL');
      await harness.run(['--speed', 3.6e6]);
      const last = await harness.configuration(({ state }) => state === 'complete');
      await harness.controller.kill('SIGTERM');

      const { verified, payoff, decisions } = await box.json('replay', harness.tablePath, 'state');
      expect([verified, payoff, last.earned >= 3000]).toEqual([true, 1, true]);
      expect(decisions.filter(({ cause }) => cause === 'switch-time').length).toBeGreaterThan(0);
      for (const heard of harness.configurations) expect(decided(heard)).toEqual(decided(decisions[heard.epoch - 1]));
    }),
  );

  test(
    'shows its way to the target, and the map for the present m, on the status page and in a report',
    needs('chromium', 'mosquitto'),
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: goalTable });
      const { url } = await (await harness.run(['--http', 0])).logs('http-listening');
      const { page, problems } = await openPage(box, url, 360);
      const regions = () => page.locator('#map .region title').allTextContents();
      await page.waitForSelector('#map :text("with 12 healthy")');
      expect(await page.textContent('#way')).toMatch(
        /^On course\. [\d.e-]+ of 3000 is earned\. If nothing fails, the mission will earn 30[\d.]+$/,
      );
      const richest = 'entry 1: 3×1 | 7×1 | 2×1; reward rate 8.2, crash probability 49.17%';
      expect(await regions()).toContain(richest);
      await harness.request('fail', { module: 'm3' });
      await page.waitForSelector('#map :text("with 11 healthy")');
      await until(async () => !(await regions()).includes(richest));
      expect(await (await fetch(`${url}metrics`)).text()).toMatch(/^regroup_goal_target 3000$/m);
      expect([await page.isVisible('#progress'), await overflowsSideways(page)]).toEqual([true, false]);

      box.write('log', 'remaining,module,event\n800,m1,fault\n');
      await box.json('replay', harness.tablePath, 'log', '--report', 'report.html');
      await page.goto(`file://${box.path('report.html')}`);
      expect(await page.textContent('body')).toContain('The goal is to earn at least 3000. It is met.');
      const maps = page.locator('svg[aria-label^="The map for"]');
      expect(await maps.evaluateAll((all) => all.map((svg) => svg.querySelectorAll('path title').length > 5))).toEqual([
        true,
        true,
      ]);
      expect([await overflowsSideways(page), problems]).toEqual([false, []]);
    }),
  );
});
