/** The strategy map with the mission's place on it. Drawn by hand, since the controller loads no chart library. */

import type { Patch } from '../../../tables/export/strategy-map.js';
import { figure } from '../../../tables/io/format.js';
import type { Status } from '../../protocol/schemas.js';

const MARGIN = { left: 52, right: 12, top: 8, bottom: 36 };

function shape(name: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): Element {
  const node = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, String(value));
  node.append(...children);
  return node;
}

/** Draws the map, and returns the function that moves the marker. */
export function drawMap(svg: Element, patches: Patch[], { missionTime, timeUnit }: Status): (status: Status) => void {
  const { clientWidth: width, clientHeight: height } = svg;
  const modules = patches[0].m;
  const x = (remaining: number): number =>
    MARGIN.left + (1 - remaining / missionTime) * (width - MARGIN.left - MARGIN.right);
  const y = (m: number): number => MARGIN.top + ((modules + 0.5 - m) / modules) * (height - MARGIN.top - MARGIN.bottom);

  const rectangles = patches.map(({ m, mLow, j, from, to, shade, label }) => {
    const fill = shade === null ? '#eceff1' : `hsl(210 60% ${86 - 66 * shade}%)`;
    const box = { x: x(to), y: y(m + 0.5), width: x(from) - x(to), height: y(mLow - 0.5) - y(m + 0.5) };
    return shape('rect', { ...box, fill }, shape('title', {}, `m = ${m}, j = ${j}: ${label}`));
  });
  const quarters = [0, 1, 2, 3, 4].map((k) => k / 4);
  const label = (text: string, at: number, down: number, anchor: string): Element =>
    shape('text', { x: at, y: down, 'text-anchor': anchor }, text);
  const labels = [
    ...quarters.map((q) => label(figure(q * missionTime, 4), x(q * missionTime), height - 22, 'middle')),
    ...quarters
      .map((q) => Math.max(1, Math.round(q * modules)))
      .map((m) => label(`m ${m}`, MARGIN.left - 10, y(m) + 4, 'end')),
    label(`remaining (${timeUnit})`, x(missionTime / 2), height - 4, 'middle'),
  ];
  const marker = shape('circle', { id: 'here', r: 7 });
  svg.replaceChildren(...rectangles, ...labels, marker);
  return ({ remaining, m }) => {
    marker.setAttribute('cx', String(x(remaining)));
    marker.setAttribute('cy', String(y(Math.max(0.5, m))));
  };
}
