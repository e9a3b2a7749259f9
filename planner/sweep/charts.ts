/** The charts of a sweep: a tornado for inputs that are moved one by one, and curves for a grid. */
import * as Plot from '@observablehq/plot';
import { COLOURS, plot, shortened, WIDTHS } from '../../tables/export/report-page.js';
import { figure } from '../../tables/io/format.js';
import type { Measure } from './measures.js';

/** Values that lie further apart than this get a logarithmic axis. */
const WIDE_RANGE = 30;
const tickFormat = (value: number): string => figure(value, 4);

function isWideRange(values: readonly number[], range = WIDE_RANGE): boolean {
  const least = Math.min(...values);
  return least > 0 && Math.max(...values) > range * least;
}

/** Plot would draw every minor tick of a logarithmic axis. */
function axisFor(values: readonly number[], ticks: number): Plot.ScaleOptions {
  if (!isWideRange(values)) return { ticks, tickFormat, nice: true };
  const [low, high] = [Math.floor(Math.log10(Math.min(...values))), Math.ceil(Math.log10(Math.max(...values)))];
  const stride = Math.ceil((high - low) / ticks);
  const powers = Array.from({ length: Math.floor((high - low) / stride) + 1 }, (_, k) =>
    Number(`1e${low + k * stride}`),
  );
  return { type: 'log', domain: [10 ** low, 10 ** high], ticks: powers, tickFormat };
}

export interface TornadoBar {
  readonly path: string;
  readonly nominal?: number;
  readonly replanned?: number;
  readonly fill: string;
  readonly title: string;
}

/** The bars are in the order of their ranks. Each path stands above its bar, so that a phone has room for both. */
export function tornado(
  document: Document,
  bars: readonly TornadoBar[],
  base: number,
  { name }: Measure,
  width: number,
): Element {
  const paths = [...new Set(bars.map(({ path }) => path))];
  const values = [base, ...bars.flatMap(({ nominal, replanned }) => [nominal ?? base, replanned ?? base])];
  const letters = width > WIDTHS.narrow ? 100 : 44;
  const rank = ({ path }: TornadoBar): number => paths.indexOf(path);
  // The shorter of two bars on one side is drawn over the longer.
  const longestFirst = bars.toSorted(
    (a, b) => Math.abs((b.nominal ?? base) - base) - Math.abs((a.nominal ?? base) - base),
  );
  return plot(document, `What moves the ${name}`, {
    width,
    height: 52 + 42 * paths.length,
    marginTop: 8,
    marginLeft: 24,
    x: {
      label: name,
      grid: true,
      labelArrow: false,
      labelAnchor: 'center',
      ...axisFor(values, Math.floor(width / 95)),
    },
    y: { axis: null, domain: [paths.length, 0] },
    color: { type: 'identity' },
    marks: [
      Plot.rect(longestFirst, {
        x1: base,
        x2: 'nominal',
        y1: (bar) => rank(bar) + 0.48,
        y2: (bar) => rank(bar) + 0.92,
        fill: 'fill',
        title: 'title',
      }),
      Plot.ruleX([base]),
      Plot.dot(bars, {
        x: 'replanned',
        y: (bar) => rank(bar) + 0.7,
        r: 4.5,
        fill: COLOURS.paper,
        stroke: 'fill',
        strokeWidth: 2,
        title: 'title',
      }),
      Plot.text(paths, {
        y: (_, k) => k + 0.25,
        text: (path) => shortened(path, letters),
        frameAnchor: 'left',
        fill: 'currentColor',
        stroke: COLOURS.paper,
      }),
    ],
  });
}

export interface CurvePoint {
  readonly x: number;
  /** NaN where there is none, which breaks the line. */
  readonly nominal: number;
  readonly replanned: number;
  readonly stroke: string;
  readonly title: string;
}

const MOST_DOTS = 400;

/** `base` is the model's own place on the axis, if it has one. */
export function curves(
  document: Document,
  points: readonly CurvePoint[],
  axis: { label: string; base?: number },
  { name }: Measure,
  width: number,
): Element {
  const sorted = points.toSorted((a, b) => a.x - b.x);
  const xs = sorted.map(({ x }) => x);
  const values = sorted.flatMap(({ nominal, replanned }) => [nominal, replanned]).filter(Number.isFinite);
  const distinct = [...new Set(xs)];
  const isWithin = axis.base !== undefined && axis.base >= xs[0] && axis.base <= xs[xs.length - 1];
  const line = { x: 'x', z: 'stroke', stroke: 'stroke' };
  const dots = sorted.length <= MOST_DOTS ? sorted : [];
  const ticks =
    distinct.length <= width / 70
      ? ({ ticks: distinct, type: isWideRange(xs, 8) ? 'log' : 'linear' } as const)
      : { ...axisFor(xs, Math.floor(width / 95)), nice: false };
  return plot(document, `The ${name} against ${axis.label}`, {
    width,
    height: 300,
    marginLeft: 64,
    inset: 8,
    x: {
      label: shortened(axis.label, width > WIDTHS.narrow ? 100 : 40),
      labelArrow: false,
      labelAnchor: 'center',
      tickFormat,
      ...ticks,
    },
    y: { label: name, grid: true, ...axisFor(values, 6) },
    color: { type: 'identity' },
    marks: [
      Plot.ruleX(isWithin ? [axis.base] : [], { stroke: COLOURS.other }),
      Plot.line(sorted, { ...line, y: 'nominal', strokeWidth: 2 }),
      Plot.line(sorted, { ...line, y: 'replanned', strokeWidth: 1.5, strokeDasharray: '5 4' }),
      Plot.dot(dots, { x: 'x', y: 'replanned', r: 4.5, fill: COLOURS.paper, stroke: 'stroke', title: 'title' }),
      Plot.dot(dots, { x: 'x', y: 'nominal', r: 3, fill: 'stroke', title: 'title' }),
    ],
  });
}
