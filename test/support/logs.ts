/** A few histories whose figures are known, to be written down in any shape. */
import { appendFileSync } from 'node:fs';
import { estimate } from '../../sim/index.js';
import { withSandbox } from './sandbox.js';

export const estimateText = (content, options) => withSandbox((box) => estimate(box.write('log', content), options));

export const HOUR_MS = 3_600_000;
export const at = (hours) => new Date(Date.UTC(2032, 4, 1) + hours * HOUR_MS);
export const iso = (hours) => at(hours).toISOString().slice(0, 19).replace('T', ' ');
export const lines = (...rows) => `${rows.flat().join('\n')}\n`;

/** Of six modules: which, from what hour, and for how many. The third runs past midnight. */
export const OUTAGES = [
  ['r1', 8, 6],
  ['r2', 225, 6],
  ['r3', 406, 4],
  ['r1', 610, 9],
  ['r4', 706, 6],
];
export const OF_OUTAGES = { failures: 5, exposure: 6 * 704 - 31, repairs: 5, downtime: 31 };
export const outages = (header, row) =>
  lines(header, ...OUTAGES.map(([id, from, hours], k) => row({ id, from, to: from + hours, hours, k })));

/** Two modules, polled each hour for a day. */
const DOWN = { gw1: [2, 3, 4, 5, 9, 10], gw2: [14, 15, 16] };
export const HOURS = Array.from({ length: 25 }, (_, hour) => hour);
export const isUp = (id, hour) => !DOWN[id].includes(hour);
export const OF_POLLS = { failures: 3, exposure: 39, repairs: 3, downtime: 9 };
export const polls = (header, row) =>
  lines(header, ...HOURS.flatMap((hour) => ['gw1', 'gw2'].map((id) => row({ id, hour, up: isUp(id, hour) }))));

/** Hours in service, and whether the unit then failed. */
export const LIVES = [
  [2100, true],
  [5000, false],
  [4800, false],
  [3400, true],
  [5200, false],
];
export const OF_LIVES = { failures: 2, exposure: 20_500 };
export const lives = (header, row) => lines(header, ...LIVES.map(([hours, failed], k) => row({ hours, failed, k })));

export const asCsv = (event) => Object.values(event).join();

/** 1,000 nodes go down in turn, one a minute, for 30 s each. */
export function writeEvents(path, count, header = 'time,node,event\n', write = asCsv) {
  appendFileSync(path, header);
  for (let k = 0; k < count; ) {
    let text = '';
    for (; text.length < 1e6 && k < count; k++) {
      const time = `${new Date(1.9e12 + 30_000 * k).toISOString().slice(0, 19)}Z`;
      text += `${write({ time, node: `n${(k >> 1) % 1000}`, event: k % 2 ? 'up' : 'down' })}\n`;
    }
    appendFileSync(path, text);
  }
}
