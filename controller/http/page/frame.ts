/** What the page's maps share. They are drawn by hand, since the controller loads no chart library. */
import { fittedName, type NamedPhase } from '../../../tables/export/phases.js';
import { figure } from '../../../tables/io/format.js';
import type { Status } from '../../protocol/schemas.js';

const MARGIN = { left: 44, right: 18, top: 24, bottom: 40 };
/** The names of phases take a line of their own. */
const PHASE_LINE = 18;

/** Only for a mission that has an end. */
export type TimedStatus = Status & { remaining: number; missionTime: number };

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

export function label(text: string, x: number, y: number, anchor: string, className = ''): Element {
  return shape('text', { x, y, 'text-anchor': anchor, class: className }, text);
}

/** One figure runs from left to right. */
export interface Across {
  readonly name: string;
  readonly left: number;
  readonly right: number;
  readonly ticks: readonly number[];
  readonly phases?: readonly NamedPhase[];
}

/** The other runs from `low` up to `high`. */
export interface Upward {
  readonly name: string;
  readonly low: number;
  readonly high: number;
  /** The room that its labels need, if that is more than usual. */
  readonly margin?: number;
}

export function remainingTime({ missionTime, timeUnit }: TimedStatus, phases: readonly NamedPhase[]): Across {
  const ticks = QUARTERS.map((q) => q * missionTime);
  return { name: `remaining time (${timeUnit})`, left: missionTime, right: 0, ticks, phases };
}

/** Round numbers from 0 up to `top`. */
export function ticksUpTo(top: number): number[] {
  const power = 10 ** Math.floor(Math.log10(top / 3));
  const step = power * ([5, 2].find((factor) => factor * power <= top / 3) ?? 1);
  return Array.from({ length: Math.floor(top / step) + 1 }, (_, k) => k * step);
}

export class Frame {
  readonly marker = shape('circle', { id: 'here', r: 7 });
  readonly x: (value: number) => number;
  readonly y: (value: number) => number;
  /** All but the labels on the left. They go on top of the patches. */
  readonly labels: Element[];

  readonly #margin: number;

  constructor({ clientWidth, clientHeight }: Element, across: Across, upward: Upward) {
    const [{ name, left, right, ticks, phases = [] }, { low, high, margin = 0 }] = [across, upward];
    const [top, bottom] = [MARGIN.top + (phases.length > 0 ? PHASE_LINE : 0), clientHeight - MARGIN.bottom];
    this.#margin = Math.max(margin, MARGIN.left);
    this.x = (value) => this.#margin + ((value - left) / (right - left)) * (clientWidth - this.#margin - MARGIN.right);
    this.y = (value) => top + ((high - value) / (high - low)) * (bottom - top);
    const phaseMarks = phases.flatMap((phase) => {
      const [start, end] = [this.x(phase.to), this.x(phase.from)];
      const edge = shape('path', { class: 'phase-edge', d: `M${end},${top - PHASE_LINE}V${bottom}` });
      const title = label(fittedName(phase.name, end - start), (start + end) / 2, top - 6, 'middle', 'phase');
      return phase.from > 0 ? [edge, title] : [title];
    });
    this.labels = [
      // The safest shade is close to the dark theme's background.
      shape('path', { class: 'outline', d: `M${this.x(left)},${top}H${this.x(right)}V${bottom}H${this.x(left)}Z` }),
      ...phaseMarks,
      label(upward.name, 0, 13, 'start'),
      ...ticks.map((tick) => label(figure(tick, 4), this.x(tick), clientHeight - 24, 'middle')),
      label(name, this.x((left + right) / 2), clientHeight - 5, 'middle'),
    ];
  }

  tick(text: string, value: number): Element {
    return label(text, this.#margin - 8, this.y(value) + 4, 'end');
  }

  mark(across: number, up: number): void {
    this.marker.setAttribute('cx', String(this.x(across)));
    this.marker.setAttribute('cy', String(this.y(up)));
  }

  /** `title` shows under the pointer. */
  patch([left, right]: number[], [low, high]: number[], fill: string, title: string): Element {
    const { x, y } = this;
    const box = { x: x(left), y: y(high), width: x(right) - x(left), height: y(low) - y(high) };
    return shape('rect', { ...box, fill }, shape('title', {}, title));
  }
}
