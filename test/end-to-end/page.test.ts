/** The status page at both ends of the range of sizes, and of screens. */
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { openPage, overflowsSideways, smallestLabelPx } from '../support/browser.js';
import { IS_THOROUGH } from '../support/check.js';
import { largestModel, longId, paperTable, serviceTable, vectorModel } from '../support/models.js';
import { poolTable } from '../support/pools.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const lightnessOf = (fill) => Number(/([\d.]+)%\)/.exec(fill)[1]);

describe('the status page', needs('mosquitto', 'chromium'), () => {
  test.for([
    ['2,048 modules with long ids', () => plan({ ...largestModel(longId), crashOffset: 0.5 })],
    ...(IS_THOROUGH
      ? [
          ['12 modules', () => paperTable],
          ['a service', () => serviceTable],
        ]
      : []),
  ])('leads with the work, finds a module, and shades by risk: %s', ([, tableOf]) =>
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: tableOf() });
      const ids = harness.table.moduleIds;
      const { url } = await (await harness.run(['--http', 0, '--confirm-timeout', '1h'])).logs('http-listening');
      await harness.publish(`modules/${ids.at(-1)}/fault`, { reason: '<b>dimm 4</b>' });
      await harness.publish('modules/typo/heartbeat', '');
      const { page, problems } = await openPage(box, url);
      await page.waitForSelector('#here[cy]');
      await page.waitForSelector('#doubts :text("typo")');
      const time = /\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/.source;
      expect(await page.textContent('#out')).toMatch(
        new RegExp(`^Out${ids.at(-1)}fault: <b>dimm 4</b> since ${time}$`),
      );
      expect(await page.textContent('#decisions')).toMatch(
        new RegExp(`^${time}${ids.at(-1)} was taken out \\(<b>dimm 4</b>\\)`),
      );

      const patches = await page
        .locator('#map rect')
        .evaluateAll((all) => all.map((rect) => [rect.textContent, rect.getAttribute('fill')]));
      const byRisk = patches
        .filter(([title]) => title.includes('crash'))
        .map(([title, fill]) => [Number(/probability (.*)%/.exec(title)[1]), lightnessOf(fill)])
        .sort(([a, x], [b, y]) => a - b || x - y);
      const shades = byRisk.map(([, lightness]) => lightness);
      expect([shades, shades[0], shades.at(-1)]).toEqual([shades.toSorted((a, b) => a - b), 20, 86]);
      const scale = (await page.locator('#scale span').allTextContents()).map(Number.parseFloat);
      expect([scale[0], scale.at(-1)]).toEqual(
        [byRisk.at(-1)[0], byRisk[0][0]].map((risk) => Number(risk.toPrecision(2))),
      );

      for (const width of [1280, 360]) {
        await page.setViewportSize({ width, height: 700 });
        await until(async () => !(await overflowsSideways(page)) && (await smallestLabelPx(page)) >= 12);
        const { y, height } = await page.locator('#work h3').first().boundingBox();
        expect(y + height, `at ${width}`).toBeLessThan(700);
      }
      expect(await page.locator('main *').count()).toBeLessThan(1000);
      await page.fill('#find', ids[1].toUpperCase());
      expect(await page.textContent('#found .item')).toMatch(new RegExp(`^${ids[1]}(functioning|a backup|spare)`));
      await page.fill('#find', 'nobody');
      expect([await page.textContent('#found'), problems]).toEqual([
        'No module has that in its id, class, pool or domain.',
        [],
      ]);

      const { stdout } = await harness.ctl('status');
      expect(stdout).toMatch(new RegExp(`^WARNING [^]*\\n +${ids.at(-1)} is out\\.\\n[^]*\\nFailed +${ids.at(-1)} `));
      expect(stdout.split('\n').length).toBeLessThan(40);
    })(),
  );
});

test.for([
  ['a mission', () => poolTable, 'arm1', 'gpu=3,arm=3,mcu=2', ['mcu −1', 'arm −1', 'gpu −1', 'now', 'arm +1']],
  ...(IS_THOROUGH
    ? [
        [
          'a service',
          () => plan(vectorModel('pools/endless')),
          'cpu1',
          'gpu=3,cpu=4',
          ['cpu −1', 'gpu −1', 'now', 'cpu +1'],
        ],
      ]
    : []),
])(
  'with pools, the map follows the present row of %s',
  needs('mosquitto', 'chromium'),
  ([, tableOf, id, counts, rows]) =>
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: tableOf() });
      const { url } = await (await harness.run(['--http', 0, '--confirm-timeout', '1h'])).logs('http-listening');
      const { page, problems } = await openPage(box, url, 360);
      await page.waitForSelector('#here[cy]');
      await harness.publish(`modules/${id}/fault`, {});
      await page.waitForSelector(`#map text:text-is("${rows.at(-1)}")`);
      expect((await page.locator('#map text').allTextContents()).slice(-rows.length)).toEqual(rows);
      const titlesUnderMarker = await page.evaluate(() => {
        const y = document.querySelector('#here').cy.baseVal.value;
        const holds = (rect) => rect.y.baseVal.value < y && y < rect.y.baseVal.value + rect.height.baseVal.value;
        return [...document.querySelectorAll('#map rect')]
          .filter(holds)
          .map((rect) => rect.textContent.split(', entry')[0]);
      });
      expect([new Set(titlesUnderMarker), await overflowsSideways(page), problems]).toEqual([
        new Set([counts]),
        false,
        [],
      ]);
      const [pool, count] = counts.split(',')[1].split('=');
      expect(await page.textContent('#pools')).toContain(`${pool}: ${count} of `);
      expect(await (await fetch(`${url}metrics`)).text()).toContain(
        `regroup_pool_healthy_modules{pool="${pool}"} ${count}\n`,
      );
    })(),
);
