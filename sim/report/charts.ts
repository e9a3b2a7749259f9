/** The report's charts, drawn here as plain SVG, so that the page needs no script. */
import * as Plot from '@observablehq/plot';
import type { Hull } from '../../planner/hulls/hull.js';
import { goalPicture } from '../../tables/export/goal-picture.js';
import { strategyMap } from '../../tables/export/strategy-map.js';
import { andMore, figure } from '../../tables/io/format.js';
import type { Table } from '../../tables/table/table.js';
import type { ReplayedDecision } from '../replay/history.js';

export const COLOURS = {
  light: '#dcebf8',
  dark: '#123f6b',
  line: '#1f5f9e',
  path: '#e8590c',
  lost: '#e3e3e3',
  other: '#8c99a6',
};
const WIDE = 940;
const HALF = 460;

export interface Bar {
  readonly name: string;
  readonly value: number;
  readonly text: string;
}

export class Charts {
  readonly #document: Document;
  readonly #table: Table;

  constructor(document: Document, table: Table) {
    this.#document = document;
    this.#table = table;
  }

  /** A large machine spends its mission in its top rows, so the map starts a little below the lowest that was flown. */
  map(decisions: readonly ReplayedDecision[]): Element {
    const { modules } = this.#table.system;
    const fewest = decisions.reduce((least, { m }) => Math.min(least, m), modules);
    const lowest = modules <= 48 ? 1 : Math.max(1, Math.min(modules - 23, fewest - Math.ceil((modules - fewest) / 5)));
    const patches = strategyMap(this.#table, lowest);
    const failures = decisions.filter((decision, k) => decision.m < decisions[k - 1]?.m);
    const isSparse = decisions.length <= 100;
    return this.#plot('The strategy map, with the path of the mission', {
      width: WIDE,
      height: 400,
      x: this.#timeAxis,
      y: {
        label: 'healthy modules m',
        domain: [Math.min(lowest, fewest) - 0.5, modules + 0.5],
        tickFormat: 'd',
        ticks: Math.min(12, modules),
      },
      color: { type: 'linear', domain: [0, 1], range: [COLOURS.light, COLOURS.dark], unknown: COLOURS.lost },
      marks: [
        Plot.rect(patches, {
          x1: 'from',
          x2: 'to',
          y1: (patch) => patch.mLow - 0.5,
          y2: (patch) => patch.m + 0.5,
          fill: (patch) => patch.shade ?? Number.NaN,
          stroke: 'white',
          strokeWidth: patches.length > 600 ? 0.15 : 0.7,
          title: (patch) => `m = ${patch.m}, j = ${patch.j}: ${patch.label}`,
        }),
        Plot.line(corners(decisions), { x: 'at', y: 'm', stroke: COLOURS.path, strokeWidth: isSparse ? 3 : 1.2 }),
        Plot.dot(isSparse ? failures : [], {
          x: 'remaining',
          y: 'm',
          r: 5,
          fill: COLOURS.path,
          stroke: 'white',
          title: (d) => `${d.cause} of ${andMore(d.module, d.modules?.length)}`,
        }),
      ],
    });
  }

  /** The map of row m, with the mission's way to its target. That is bold where the mission was in this row. */
  goalMap(decisions: readonly ReplayedDecision[], m: number): Element {
    const { top, targets, regions } = goalPicture(this.#table, m);
    const way = corners(decisions).map((d) => ({
      m: d.m,
      at: d.at,
      earned: d.earned + d.rewardRate * (d.remaining - d.at),
    }));
    const line = { x: 'at', stroke: COLOURS.path, clip: true };
    const shapes = regions.map(({ pieces }) => ({
      type: 'MultiPolygon' as const,
      coordinates: pieces.map((corners) => [[...corners, corners[0]]]),
    }));
    return this.#plot(`The map for m = ${m}, with the way to the target`, {
      width: HALF,
      height: 310,
      marginTop: 38,
      x: { ...this.#timeAxis, ticks: 5 },
      y: { label: `reward earned, with m = ${m}`, domain: [0, top] },
      color: { type: 'linear', domain: [0, 1], range: [COLOURS.light, COLOURS.dark], unknown: COLOURS.lost },
      marks: [
        Plot.geo(shapes, {
          fill: regions.map(({ shade }) => shade ?? Number.NaN),
          title: regions.map(({ label }) => label),
          shapeRendering: 'crispEdges',
        }),
        Plot.ruleY(targets, { stroke: 'white' }),
        Plot.ruleY(targets, { strokeDasharray: '6 3' }),
        Plot.text(targets, {
          y: (at) => at,
          text: (at) => `target ${figure(at)}`,
          frameAnchor: 'left',
          fill: 'currentColor',
          stroke: 'white',
          dx: 4,
          dy: -8,
        }),
        Plot.line(way, { ...line, y: 'earned', strokeWidth: 1.2 }),
        // A line breaks off where it has no value.
        Plot.line(way, { ...line, y: (d) => (d.m === m ? d.earned : Number.NaN), strokeWidth: 4 }),
      ],
    });
  }

  overTime(decisions: readonly ReplayedDecision[], key: 'rewardRate' | 'crashProbability', label: string): Element {
    return this.#plot(`The ${label} over the mission`, {
      width: HALF,
      height: 240,
      x: { ...this.#timeAxis, ticks: 5 },
      y: { label, grid: true, zero: true, nice: true },
      marks: [
        Plot.ruleY([0]),
        Plot.line(corners(decisions), {
          x: 'at',
          y: key,
          stroke: COLOURS.line,
          strokeWidth: decisions.length > 100 ? 1 : 2,
        }),
      ],
    });
  }

  /** `hull` is undefined if the baselines were not planned. The table's own entries are shown in any case. */
  hull(hull: Hull | undefined): Element {
    const { modules, crashOffset, phases } = this.#table.system;
    const vertices = Array.from(hull?.rho ?? [], (rho, v) => [((hull as Hull).beta[v] + crashOffset) / modules, rho]);
    const row = this.#table.row(modules);
    const firstPhase = phases[phases.length - 1];
    // This one may have its switch time in a later phase, and still be flown in the first.
    const spanning =
      row.slice(0, this.#table.strategy.rowLength(modules)).findLastIndex(({ from }) => from <= firstPhase.from) + 1;
    const used = row.flatMap((entry, k) =>
      entry.lost || (entry.from < firstPhase.from && k + 1 !== spanning) ? [] : { ...entry, j: k + 1 },
    );
    const point = { x: 'crashProbability', y: 'rewardRate' };
    return this.#plot('The hull of the configurations', {
      width: WIDE,
      height: 280,
      inset: 12,
      x: { label: 'crash probability α', grid: true, labelArrow: false },
      y: { label: 'reward rate ρ', grid: true },
      marks: [
        Plot.line(vertices, { stroke: COLOURS.other, marker: vertices.length > 60 ? undefined : 'circle-stroke' }),
        Plot.dot(used, {
          ...point,
          fill: COLOURS.line,
          r: used.length > 60 ? 1.5 : 4.5,
          title: (entry) => `j = ${entry.j}: n = ${entry.n.join(' ')}`,
        }),
        Plot.text(used.length > 12 ? [] : used, { ...point, text: (entry) => `j = ${entry.j}`, dy: -12 }),
      ],
    });
  }

  bars(bars: readonly Bar[], label: string): Element {
    const most = Math.max(0, ...bars.map((bar) => bar.value)) || 1;
    return this.#plot(`The ${label} of each strategy`, {
      width: HALF,
      height: 60 + 30 * bars.length,
      marginLeft: 85,
      marginRight: 80,
      x: {
        label,
        domain: [Math.min(0, ...bars.map((bar) => bar.value)), most],
        ticks: 3,
        labelArrow: false,
        labelAnchor: 'center',
      },
      y: { label: null, domain: bars.map((bar) => bar.name) },
      marks: [
        Plot.barX(bars, {
          x: 'value',
          y: 'name',
          fill: (bar) => (bar.name === 'optimal' ? COLOURS.line : COLOURS.other),
        }),
        Plot.text(bars, { x: 'value', y: 'name', text: 'text', textAnchor: 'start', dx: 5 }),
      ],
    });
  }

  get #timeAxis(): Plot.ScaleOptions {
    const { missionTime, timeUnit } = this.#table.model;
    return {
      label: `remaining time (${timeUnit})`,
      domain: [missionTime, 0],
      labelArrow: false,
      labelAnchor: 'center',
    };
  }

  #plot(ariaLabel: string, options: Plot.PlotOptions): Element {
    const frame = { marginLeft: 52, marginTop: 28, marginBottom: 38 };
    return Plot.plot({ document: this.#document, ariaLabel, ...frame, ...options });
  }
}

/** Both ends of each decision, which a line joins into steps. */
function corners(decisions: readonly ReplayedDecision[]): (ReplayedDecision & { at: number })[] {
  return decisions.flatMap((decision) => [decision.remaining, decision.until].map((at) => ({ ...decision, at })));
}
