/** The strategy map with the mission's place on it. */

import type { Patch } from '../../../tables/export/strategy-map.js';
import type { Status } from '../../protocol/schemas.js';
import { Frame, fillOf, QUARTERS, shape } from './frame.js';

/** Draws the map, and returns the function that moves the marker. */
export function drawMap(svg: Element, patches: Patch[], status: Status): (status: Status) => void {
  const modules = patches[0].m;
  const frame = new Frame(svg, status, 0.5, modules + 0.5);
  const { x, y } = frame;
  const rectangles = patches.map(({ m, mLow, j, from, to, shade, label }) => {
    const box = { x: x(to), y: y(m + 0.5), width: x(from) - x(to), height: y(mLow - 0.5) - y(m + 0.5) };
    return shape('rect', { ...box, fill: fillOf(shade) }, shape('title', {}, `m = ${m}, j = ${j}: ${label}`));
  });
  const ticks = QUARTERS.map((q) => Math.max(1, Math.round(q * modules))).map((m) => frame.tick(`m ${m}`, m));
  svg.replaceChildren(...rectangles, ...frame.timeLabels, ...ticks, frame.marker);
  return ({ remaining, m }) => frame.mark(remaining, Math.max(0.5, m));
}
