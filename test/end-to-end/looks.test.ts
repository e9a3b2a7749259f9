/** The status page's layout and colours, in each scene, width and theme. */
import { expect, test } from 'vitest';
import { startHttp } from '../../controller/http/server.js';
import { leastContrast, openPage, overflowsSideways, smallestLabelPx } from '../support/browser.js';
import { IS_THOROUGH } from '../support/check.js';
import { goalTable } from '../support/models.js';
import { sandboxed, until } from '../support/sandbox.js';
import { housingLost, largeRack, paperMission } from '../support/scenes.js';
import { needs } from '../support/tools.js';

const widthOf = async (page, selector) => (await page.locator(selector).first().boundingBox()).width;

test.for([
  ['the observatory with a housing lost', housingLost, ['full-battery', 'reserve']],
  ...(IS_THOROUGH
    ? [
        ["the paper's example", paperMission, ['12']],
        ['a goal', () => paperMission(goalTable), ['target 3000']],
        ['2,048 modules', largeRack, ['2048']],
      ]
    : []),
])('the page of %s can be read wide and narrow, light and dark', needs('chromium'), ([, sceneOf, onMap]) =>
  sandboxed(async (box) => {
    const { controller } = sceneOf();
    const server = await startHttp({ host: '127.0.0.1', port: 0 }, { active: controller });
    box.defer(server.close);
    const { page, problems } = await openPage(box, server.url);
    await page.waitForSelector('#here[cy]');
    const backgrounds = new Set();
    for (const width of [1280, 360]) {
      await page.setViewportSize({ width, height: 700 });
      await until(async () => !(await overflowsSideways(page)) && (await smallestLabelPx(page)) >= 12);
      expect(await page.locator('#map text').allTextContents()).toEqual(expect.arrayContaining(onMap));
      expect((await page.locator('#work h3').first().boundingBox()).y).toBeLessThan(600);
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme });
        backgrounds.add(await page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor));
        expect(await leastContrast(page), `${colorScheme} at ${width}`).toBeGreaterThanOrEqual(4.5);
      }
    }
    expect(await widthOf(page, '#find')).toBeGreaterThan(320);
    expect(await widthOf(page, '#out p')).toBeGreaterThan(220);
    expect(await page.innerText('main')).not.toMatch(/epoch|\b[mjn]\b|NaN|undefined/);

    const [out] = controller.status().out;
    await page.click('#out .module');
    expect(await page.textContent('#found .item')).toMatch(new RegExp(`^${out.module}out since `));
    expect([backgrounds.size, problems]).toEqual([2, []]);
  })(),
);
