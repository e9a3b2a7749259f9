/** The ways in which a status could reassure falsely, each on the page in Chromium and in `ctl status`. */
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { openPage } from '../support/browser.js';
import { Cable } from '../support/cable.js';
import { IS_THOROUGH } from '../support/check.js';
import { amdahlModel, idsUpTo, paper } from '../support/models.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

async function watched(box, flags = [], table = undefined) {
  const harness = await ProcessHarness.create(box, { table });
  await harness.beat();
  const { url } = await (await harness.run(['--http', 0, ...flags])).logs('http-listening');
  const { page, problems } = await openPage(box, url);
  await page.waitForSelector('#head.ok');
  /** Waits for the head, and gives the text of the page and of `ctl status`. */
  const both = async (tone, words) => {
    await page.waitForSelector(`#head.${tone}:has-text("${words}")`);
    const texts = [await page.innerText('main'), (await harness.ctl('status')).stdout];
    expect([texts[1].split(' ')[0], problems]).toEqual([{ bad: 'TROUBLE', warn: 'WARNING' }[tone], []]);
    return texts;
  };
  return { harness, page, both };
}

describe.concurrent('a status', needs('mosquitto', 'chromium'), () => {
  test(
    'leads with the silence when all agents stop',
    sandboxed(async (box) => {
      const { harness, page, both } = await watched(box, ['--heartbeat-timeout', '2s', '--mass-silence-hold', '1h']);
      await harness.silence(idsUpTo(12));
      await harness.alarm('mass-silence');
      for (const text of await both('bad', '12 of 12 modules have fallen silent.')) {
        expect(text).toMatch(/Healthy modules\s+0 of 12/);
        expect(text).not.toMatch(/12 of 12 healthy|No module is out|is running|\d backups/);
      }
      expect([await page.locator('.ok').count(), await page.title()]).toEqual([0, expect.stringContaining('silent')]);
    }),
  );

  test.runIf(IS_THOROUGH)(
    'has no crash probability while starved or crashed',
    sandboxed(async (box) => {
      const { harness, page, both } = await watched(box);
      expect(await page.innerText('#figures')).toMatch(/Crash probability\s+7\.083%/);
      for (const id of idsUpTo(10)) await harness.publish(`modules/${id}/fault`, {});
      const starved = await both('bad', 'There are too few modules to run.');
      await harness.publish('modules/m11/fault', { kind: 'fatal' });
      for (const text of [...starved, ...(await both('bad', 'The mission has crashed.'))])
        expect(text).not.toMatch(/Crash probability\s+\d/);
    }),
  );

  test(
    'advises nothing that abandons a goal in its last hours, and counts a fault after the end once',
    sandboxed(async (box) => {
      const table = plan({ ...paper, modules: 5, goal: { atLeast: 0, mustSurvive: true } });
      const { harness, page, both } = await watched(box, [], table);
      await harness.request('set-remaining', { remaining: 5 });
      for (const text of await both('warn', 'mission-ending')) {
        expect(text).toMatch(/It must also survive\./);
        expect(text).toMatch(/When it has run out, start the next/);
        expect(text).not.toContain('--force');
      }
      expect(await page.locator('.bad').count()).toBe(0);

      await harness.request('set-remaining', { remaining: 0 });
      await harness.publish('modules/m3/fault', {});
      for (const text of await both('bad', 'm3 is out.')) {
        expect(text).toMatch(/Healthy modules\s+4 of 5/);
        expect(text).not.toContain('5 of 5');
      }
      expect(await page.locator('.module:text-is("m3"):not(.failed)').count()).toBe(0);
    }),
  );

  test.runIf(IS_THOROUGH)(
    'says how the last mission ended, after a crash under --repeat',
    sandboxed(async (box) => {
      const { harness, both } = await watched(box, ['--repeat']);
      await harness.publish('modules/m3/fault', { kind: 'fatal' });
      await harness.statusWhen(({ previous, unconfirmed }) => previous && unconfirmed.length === 0);
      for (const text of await both('warn', 'The last mission crashed.'))
        expect(text).toMatch(/The last mission crashed\. It earned \S+ This one began at [\d-]+ [\d:]+\./);
    }),
  );
});

describe.runIf(IS_THOROUGH).concurrent('the page of 400 modules', needs('mosquitto', 'chromium'), () => {
  test.for([
    ['at 1.2 Mbit/s', { bytesPerSecond: 150_000 }],
    ['at 64 kbit/s', { bytesPerSecond: 8000 }],
    ['with a round trip of 3 s', { delayMs: 1500 }],
  ])('is live %s, and does not wait for its map', ([, link]) =>
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: plan(amdahlModel(400, 4)) });
      const { url } = await (await harness.run(['--http', 0, '--confirm-timeout', '1h'])).logs('http-listening');
      const cable = Object.assign(await Cable.to(box, Number(new URL(url).port)), link);
      const { page, problems } = await openPage(box, 'data:,');
      const held = [];
      await page.route('**/map.json', (route) => held.push(route));
      await page.addInitScript(() => {
        const look = () => {
          window.wasLost ||= document.querySelector('#lost')?.hidden === false;
        };
        new MutationObserver(look).observe(document, { subtree: true, attributes: true });
      });
      await page.goto(`http://127.0.0.1:${cable.port}/`);
      await until(() => held.length > 0);
      await harness.publish('modules/m7/fault', {});
      await page.waitForSelector('#out :text-is("m7")');
      expect([await page.isVisible('#map-wait'), held.length]).toEqual([true, 1]);

      await held[0].continue();
      await page.waitForSelector('#here[cy]');
      const { sent, whole } = await page.evaluate(() => {
        const [map] = performance.getEntriesByName(`${location.origin}/page/map.json`);
        return { sent: map.encodedBodySize, whole: map.decodedBodySize };
      });
      expect(whole).toBeGreaterThan(300_000);
      expect(sent).toBeLessThan(whole / 4);
      expect([await page.evaluate(() => window.wasLost), problems]).toEqual([false, []]);

      cable.isCut = true;
      await page.waitForSelector('#lost:has-text("Lost the controller")');
    })(),
  );
});
