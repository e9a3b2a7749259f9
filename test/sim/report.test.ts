import { statSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { runScenario } from '../../sim/replay/history.js';
import { Charts } from '../../sim/report/charts.js';
import { openPage, overflowsSideways, smallestLabelPx } from '../support/browser.js';
import { IS_THOROUGH } from '../support/check.js';
import { amdahlModel, goalTable, paper, paperTable, service, vectorModel } from '../support/models.js';
import { withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const MARKUP = '<img src=x onerror=alert(1)>&amp;';
const TITLE = `</title></svg></h1><script>alert(1)</script>${MARKUP}`;
const hostile = {
  ...paper,
  name: TITLE,
  modules: paperTable.moduleIds.with(0, MARKUP),
  classes: paper.classes.with(0, { ...paper.classes[0], name: TITLE }),
};
const pooled = {
  ...hostile,
  modules: undefined,
  pools: { '<img src': { modules: [MARKUP, 'b', 'c'] }, d: { modules: 3 } },
};

test.each([
  ['a replay with markup in its names', hostile, ['replay', 'mission.table', 'log']],
  [
    'a simulation',
    { ...amdahlModel(IS_THOROUGH ? 400 : 80, 2), repairRate: 0.005 },
    ['simulate', 'mission.table', '--missions', 200],
  ],
  ...(IS_THOROUGH
    ? [
        ['a service', { ...service, modules: [MARKUP, 'b', 'c'] }, ['replay', 'mission.table', 'log', '--start', 1000]],
        ['pools', pooled, ['replay', 'mission.table', 'log']],
        ['a service with pools', vectorModel('pools/endless'), ['simulate', 'mission.table', '--missions', 200]],
        [
          '2,048 modules',
          { ...paper, modules: 2048, repairRate: 0.005 },
          ['simulate', 'mission.table', '--missions', 200],
        ],
      ]
    : []),
])('the report of %s stands alone', needs('chromium'), (_, model, args) =>
  withSandbox(async (box) => {
    box.writeTable(plan(model));
    box.write('log', `remaining,module,event\n800,${MARKUP},fault\n`);
    await box.json(...args, '--report', 'report.html');
    expect(statSync(box.path('report.html')).size).toBeLessThan(2e6);
    const { page, problems } = await openPage(box, `file://${box.path('report.html')}`, 360);
    const charts = await page
      .locator('svg:visible')
      .evaluateAll((all) => all.map((svg) => svg.querySelectorAll('rect, path, circle').length));
    // With pools there is no hull, and only a replay has its modules' lines, and for a mission a third bar chart.
    const count = (model.pools ? 5 : 6) + (args[0] === 'replay' ? (model.continuous ? 1 : 2) : 0);
    expect(charts).toHaveLength(count);
    expect(Math.min(...charts)).toBeGreaterThan(3);
    expect([await page.locator('img, script').count(), await overflowsSideways(page), problems]).toEqual([
      0,
      false,
      [],
    ]);
    expect(await page.textContent('body')).not.toMatch(/NaN|Infinity|undefined/);
    for (const width of [360, 600, 850, 1400]) {
      await page.setViewportSize({ width, height: 800 });
      expect([await page.locator('svg:visible').count(), await overflowsSideways(page)]).toEqual([count, false]);
      expect(await smallestLabelPx(page), `at ${width}`).toBeGreaterThanOrEqual(11);
    }
    if (model !== hostile) return;
    expect(await page.textContent('h1')).toBe(`Replay: ${TITLE}`);
    expect(await page.locator('circle title').first().textContent()).toBe(`fault of ${MARKUP}`);
  }),
);

test("a goal's report draws the way to the target as lines, however many decisions there are", () => {
  const events = Array.from({ length: 2000 }, (_, k) => ({
    remaining: 999 - 0.4 * k,
    event: k % 2 === 0 ? { type: 'fault', kind: 'permanent', module: 'm1' } : { type: 'restore', module: 'm1' },
  }));
  const { decisions } = runScenario(goalTable, { from: 1000, to: 0, events }).history;
  const map = new Charts(parseHTML('<html></html>').document, goalTable, decisions).goalMap(11);
  expect(map.querySelectorAll('path').length).toBeLessThan(30);
  const [whole, inRow] = [...map.querySelectorAll('[aria-label="line"] path')].map((path) => path.getAttribute('d'));
  expect([whole, inRow].map((outline) => outline.match(/M/g).length)).toEqual([1, 1000]);
});
