import { chromium } from 'playwright-core';
import { fullPath, tool } from './tools.js';

/** A page that records every error, and every request that would leave the machine, in `problems`. */
export async function openPage(box, url, width = 1100) {
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  const env = { ...process.env, PATH: fullPath() };
  const browser = await chromium.launch({ executablePath: tool('chromium'), args, env });
  box.defer(() => browser.close());
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.route(
    (target) => !/^(file:|data:|http:\/\/127\.0\.0\.1:)/.test(target.href),
    (route) => {
      problems.push(route.request().url());
      return route.abort();
    },
  );
  await page.goto(url);
  return { page, problems };
}

export const overflowsSideways = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth > window.innerWidth);

/** The least size on the screen of any text in a picture that is shown. */
export const smallestLabelPx = (page) =>
  page
    .locator('svg text:visible')
    .evaluateAll((all) =>
      Math.min(...all.map((text) => Number.parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a)),
    );
