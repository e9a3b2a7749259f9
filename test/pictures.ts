/** Takes the manual's pictures anew. Needs Chromium. */
import { resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { startHttp } from '../controller/http/server.js';
import { paperTable } from './support/models.js';
import { withSandbox } from './support/sandbox.js';
import { housingLost } from './support/scenes.js';

const WIDTH = 1100;

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
const page = await browser.newPage({ viewport: { width: WIDTH, height: 800 } });

/** From the top of the page to the end of an element. */
async function take(path, last) {
  const { y, height } = await last.boundingBox();
  await page.screenshot({ path, fullPage: true, clip: { x: 0, y: 0, width: WIDTH, height: y + height + 8 } });
}

const server = await startHttp({ host: '127.0.0.1', port: 0 }, { active: housingLost().controller });
await page.goto(server.url);
await page.waitForSelector('#here[cy]');
await take('docs/status.png', page.locator('#legend'));
await server.close();

await withSandbox(async (box) => {
  await box.json('replay', box.writeTable(paperTable), resolve('examples/figure-4.csv'), '--report', 'report.html');
  await page.goto(`file://${box.path('report.html')}`);
  await take('docs/report.png', page.locator('.wide').first());
});
await browser.close();
