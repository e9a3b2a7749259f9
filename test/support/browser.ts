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

/** The least ratio, by WCAG's formula, between any text that is shown and the colour behind it. Pictures are left out. */
export const leastContrast = (page) =>
  page.evaluate(() => {
    const pen = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
    const luminanceOf = (colour) => {
      pen.fillStyle = colour;
      pen.fillRect(0, 0, 1, 1);
      const linear = [...pen.getImageData(0, 0, 1, 1).data].map((byte) =>
        byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
      );
      return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2];
    };
    const behind = (node) => {
      const colour = getComputedStyle(node).backgroundColor;
      return colour === 'rgba(0, 0, 0, 0)' ? behind(node.parentElement) : colour;
    };
    const hasText = (node) => [...node.childNodes].some((child) => child.nodeType === 3 && child.data.trim());
    const ratios = [...document.querySelectorAll('body :not(svg, svg *)')]
      .filter((node) => hasText(node) && node.checkVisibility())
      .map((node) => {
        const [a, b] = [getComputedStyle(node).color, behind(node)].map((colour) => luminanceOf(colour) + 0.05);
        return Math.max(a / b, b / a);
      });
    return ratios.length > 0 ? Math.min(...ratios) : Number.NaN;
  });
