/** The report's charts, drawn here as plain SVG, so that the page needs no script. */
import * as Plot from '@observablehq/plot';
import type { Hull } from '../../planner/baselines/index.js';
import { describeEntry } from '../../tables/export/clusters.js';
import { goalPicture } from '../../tables/export/goal-picture.js';
import { fittedName, namedPhasesOf } from '../../tables/export/phases.js';
import { COLOURS, MARGIN_LEFT, plot, shortened, WIDTHS } from '../../tables/export/report-page.js';
import { fillOf } from '../../tables/export/shades.js';
import { andMore, figure, percent, plural } from '../../tables/io/format.js';
import type { Table } from '../../tables/table/table.js';
import { type ReplayedDecision, timeOf } from '../replay/history.js';
import type { ReportMap } from './map-rows.js';
import type { ModuleBar } from './module-bars.js';

export interface Bar {
  readonly name: string;
  readonly value: number;
  readonly text: string;
}

/** A new table or a takeover can lower m too, and names no module. */
function lossText({ cause, module, modules }: ReplayedDecision): string {
  if (module !== undefined) return `${cause} of ${andMore(module, modules?.length)}`;
  return cause === 'table' ? 'a new table with fewer modules' : cause;
}

export class Charts {
  readonly #document: Document;
  readonly #table: Table;
  readonly #decisions: readonly ReplayedDecision[];

  constructor(document: Document, table: Table, decisions: readonly ReplayedDecision[]) {
    this.#document = document;
    this.#table = table;
    this.#decisions = decisions;
  }

  map({ patches, scale, lowest, highest, axis, labelLength, heightOf }: ReportMap, width: number): Element {
    const decisions = this.#decisions;
    const [start, end] = this.#span;
    const { hasEnd } = this.#table.kind.horizon;
    const failures = decisions.filter((decision, k) => decision.m < decisions[k - 1]?.m);
    const isSparse = decisions.length <= 100;
    return this.#plot('The strategy map, with the path of the mission', {
      width,
      height: 400,
      ...this.#phaseRoom,
      x: this.#timeAxis(width),
      marginLeft: Math.max(MARGIN_LEFT, 12 + 6 * labelLength),
      y: { ...axis, domain: [lowest - 0.5, highest + 0.5] },
      color: { type: 'identity' },
      marks: [
        Plot.rect(patches, {
          x1: (patch) => (hasEnd ? patch.from : start),
          x2: (patch) => (hasEnd ? patch.to : end),
          y1: (patch) => patch.mLow - 0.5,
          y2: (patch) => patch.m + 0.5,
          fill: (patch) => fillOf(scale, patch.crashProbability),
          stroke: COLOURS.paper,
          // Wider lines between thin patches would make them look lighter than they are.
          strokeWidth: patches.length > 600 || highest - lowest > 24 ? 0.15 : 0.7,
          title: 'label',
        }),
        ...this.#phaseMarks(width),
        Plot.line(corners(decisions), { x: 'at', y: heightOf, stroke: COLOURS.path, strokeWidth: isSparse ? 3 : 1.2 }),
        Plot.dot(isSparse ? failures : [], {
          x: timeOf,
          y: heightOf,
          r: 5,
          fill: COLOURS.path,
          stroke: COLOURS.paper,
          title: lossText,
        }),
      ],
    });
  }

  /** The map of row m, with the mission's way to its target. That is bold where the mission was in this row. */
  goalMap(m: number): Element {
    const { top, targets, regions, scale } = goalPicture(this.#table, m);
    const way = corners(this.#decisions).map((d) => ({
      m: d.m,
      at: d.at,
      earned: d.earned + d.rewardRate * (d.remaining - d.at),
    }));
    const line = { x: 'at', stroke: COLOURS.path, clip: true };
    const healthy = plural(m, 'healthy module');
    const shapes = regions.map(({ pieces }) => ({
      type: 'MultiPolygon' as const,
      coordinates: pieces.map((corners) => [[...corners, corners[0]]]),
    }));
    return this.#plot(`The map for ${healthy}, with the way to the target`, {
      width: WIDTHS.narrow,
      height: 280,
      marginTop: 38,
      ...this.#phaseRoom,
      x: this.#timeAxis(WIDTHS.narrow),
      y: { label: `reward earned, with ${healthy}`, domain: [0, top] },
      color: { type: 'identity' },
      marks: [
        Plot.geo(shapes, {
          fill: regions.map(({ crashProbability }) => fillOf(scale, crashProbability)),
          title: regions.map(({ label }) => label),
          shapeRendering: 'crispEdges',
        }),
        ...this.#phaseMarks(WIDTHS.narrow),
        Plot.ruleY(targets, { stroke: COLOURS.paper, strokeWidth: 7 }),
        Plot.ruleY(targets, { strokeWidth: 3 }),
        Plot.text(targets, {
          y: (at) => at,
          text: (at) => `target ${figure(at)}`,
          frameAnchor: 'left',
          fill: 'currentColor',
          stroke: COLOURS.paper,
          fontWeight: 'bold',
          dx: 4,
          dy: -12,
        }),
        Plot.line(way, { ...line, y: 'earned', strokeWidth: 1.2 }),
        // A line breaks off where it has no value.
        Plot.line(way, { ...line, y: (d) => (d.m === m ? d.earned : Number.NaN), strokeWidth: 4 }),
      ],
    });
  }

  overTime(key: 'rewardRate' | 'crashProbability', label: string): Element {
    const decisions = this.#decisions;
    const isRisk = key === 'crashProbability';
    // With no entry in force there is no such probability, and a line breaks off where it has no value.
    const hasValue = ({ state }: ReplayedDecision): boolean => !isRisk || (state !== 'starved' && state !== 'crashed');
    return this.#plot(`The ${label} over the mission`, {
      width: WIDTHS.narrow,
      height: 210,
      x: this.#timeAxis(WIDTHS.narrow),
      y: { label, grid: true, zero: true, nice: true, tickFormat: isRisk ? percent : undefined },
      marks: [
        Plot.ruleY([0]),
        Plot.line(corners(decisions), {
          x: 'at',
          y: (decision) => (hasValue(decision) ? decision[key] : Number.NaN),
          stroke: COLOURS.line,
          strokeWidth: decisions.length > 100 ? 1 : 2,
        }),
      ],
    });
  }

  modules(bars: readonly ModuleBar[], width: number): Element {
    const ids = [...new Set(bars.map(({ module }) => module))];
    const letters = Math.min(width > WIDTHS.narrow ? 24 : 10, Math.max(...ids.map(({ length }) => length)));
    return this.#plot('Where each module was over the mission', {
      width,
      height: 52 + 20 * ids.length,
      marginTop: 10,
      marginLeft: Math.max(MARGIN_LEFT, 14 + 8 * letters),
      x: this.#timeAxis(width),
      y: { label: null, domain: ids, tickFormat: (id: string) => shortened(id, letters) },
      color: { type: 'identity' },
      marks: [
        Plot.barX(bars, {
          x1: 'from',
          x2: 'to',
          y: 'module',
          fill: 'fill',
          title: 'title',
          stroke: COLOURS.paper,
          strokeWidth: 0.8,
        }),
      ],
    });
  }

  /** `hull` is undefined if the baselines were not planned. The table's own entries are shown in any case. */
  hull(hull: Hull | undefined, width: number): Element {
    const { modules, crashOffset, phases } = this.#table.system;
    const vertices = Array.from(hull?.rho ?? [], (rho, v) => [((hull as Hull).beta[v] + crashOffset) / modules, rho]);
    const row = this.#table.row(modules);
    const firstPhase = phases[phases.length - 1];
    // This one may have its switch time in a later phase, and still be run in the first.
    const spanning =
      row.slice(0, this.#table.strategy.rowLength(modules)).findLastIndex(({ from }) => from <= firstPhase.from) + 1;
    const used = row.flatMap((entry, k) =>
      entry.lost || (entry.from < firstPhase.from && k + 1 !== spanning) ? [] : { ...entry, j: k + 1 },
    );
    // A lone point would get all its digits, and lose the first ones to the margin.
    const tickFormat = (value: number): string => figure(value, 5);
    const point = { x: 'crashProbability', y: 'rewardRate' };
    return this.#plot('The hull of the configurations', {
      width,
      height: 280,
      inset: 12,
      x: { label: 'crash probability', grid: true, labelArrow: false, ticks: width / 95, tickFormat: percent },
      y: { label: 'reward rate', grid: true, tickFormat },
      marks: [
        Plot.line(vertices, { stroke: COLOURS.other, marker: vertices.length > 60 ? undefined : 'circle-stroke' }),
        Plot.dot(used, {
          ...point,
          fill: COLOURS.line,
          r: used.length > 60 ? 1.5 : 4.5,
          title: (entry) => `entry ${entry.j}: ${describeEntry(entry)}`,
        }),
        Plot.text(used.length > 12 ? [] : used, {
          ...point,
          text: ({ j }) => String(j),
          dy: -12,
        }),
      ],
    });
  }

  bars(bars: readonly Bar[], label: string): Element {
    const least = Math.min(0, ...bars.map((bar) => bar.value));
    const most = Math.max(0, ...bars.map((bar) => bar.value)) || Number(least === 0);
    return this.#plot(`The ${label} of each strategy`, {
      width: WIDTHS.narrow,
      height: 60 + 30 * bars.length,
      marginLeft: 92,
      marginRight: 80,
      x: {
        label,
        domain: [least, most],
        ticks: 3,
        // Longer numbers would run into each other.
        tickFormat: most - least >= 1e4 ? '~s' : undefined,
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
        // A bar below 0 has its figure on the other side of the axis, where there is room.
        Plot.text(bars, { x: (bar) => Math.max(0, bar.value), y: 'name', text: 'text', textAnchor: 'start', dx: 5 }),
      ],
    });
  }

  /** The names of phases take a line above a map. */
  get #phaseRoom(): Plot.PlotOptions {
    return this.#table.model.phases ? { marginTop: 48 } : {};
  }

  #phaseMarks(width: number): Plot.Markish[] {
    const phases = namedPhasesOf(this.#table);
    const pixelsPerTime = (width - 2 * MARGIN_LEFT) / this.#table.kind.start;
    const edges = phases.flatMap(({ from }) => (from > 0 ? from : []));
    return [
      Plot.ruleX(edges, { strokeDasharray: '3 3', insetTop: -18 }),
      Plot.text(phases, {
        x: ({ from, to }) => (from + to) / 2,
        text: ({ name, from, to }) => fittedName(name, pixelsPerTime * (to - from)),
        frameAnchor: 'top',
        dy: -16,
      }),
    ];
  }

  get #span(): [start: number, end: number] {
    const { kind } = this.#table;
    if (kind.horizon.hasEnd) return [kind.start, kind.horizon.end];
    const [start, end] = [timeOf(this.#decisions[0]), this.#decisions[this.#decisions.length - 1].until];
    return [start, end > start ? end : start + 1];
  }

  #timeAxis(width: number): Plot.ScaleOptions {
    const { model, kind } = this.#table;
    const label = `${kind.horizon.hasEnd ? 'remaining' : 'elapsed'} time (${model.timeUnit})`;
    return { label, domain: this.#span, ticks: width / 95, labelArrow: false, labelAnchor: 'center' };
  }

  #plot(ariaLabel: string, options: Plot.PlotOptions): Element {
    return plot(this.#document, ariaLabel, options);
  }
}

/** Both ends of each decision, which a line joins into steps. */
function corners(decisions: readonly ReplayedDecision[]): (ReplayedDecision & { at: number })[] {
  return decisions.flatMap((decision) => [timeOf(decision), decision.until].map((at) => ({ ...decision, at })));
}
