/** What the page's maps share. They are drawn by hand, since the controller loads no chart library. */
import { figure } from '../../../tables/io/format.js';
import type { Status } from '../../protocol/schemas.js';

const MARGIN = { left: 52, right: 12, top: 8, bottom: 36 };

export const QUARTERS = [0, 0.25, 0.5, 0.75, 1];

export function shape(
  name: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): Element {
  const node = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, String(value));
  node.append(...children);
  return node;
}

export function fillOf(shade: number | null): string {
  return shade === null ? '#eceff1' : `hsl(210 60% ${86 - 66 * shade}%)`;
}

export function label(text: string, x: number, y: number, anchor: string): Element {
  return shape('text', { x, y, 'text-anchor': anchor }, text);
}

/** The remaining time runs from left to right, and some other figure from `low` up to `high`. */
export class Frame {
  readonly marker = shape('circle', { id: 'here', r: 7 });
  readonly x: (remaining: number) => number;
  readonly y: (value: number) => number;
  readonly timeLabels: Element[];

  constructor({ clientWidth, clientHeight }: Element, { missionTime, timeUnit }: Status, low: number, high: number) {
    this.x = (remaining) => MARGIN.left + (1 - remaining / missionTime) * (clientWidth - MARGIN.left - MARGIN.right);
    this.y = (value) => MARGIN.top + ((high - value) / (high - low)) * (clientHeight - MARGIN.top - MARGIN.bottom);
    this.timeLabels = [
      ...QUARTERS.map((q) => label(figure(q * missionTime, 4), this.x(q * missionTime), clientHeight - 22, 'middle')),
      label(`remaining (${timeUnit})`, this.x(missionTime / 2), clientHeight - 4, 'middle'),
    ];
  }

  tick(text: string, value: number): Element {
    return label(text, MARGIN.left - 10, this.y(value) + 4, 'end');
  }

  mark(remaining: number, value: number): void {
    this.marker.setAttribute('cx', String(this.x(remaining)));
    this.marker.setAttribute('cy', String(this.y(value)));
  }
}
