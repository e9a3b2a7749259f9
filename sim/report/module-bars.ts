/** The modules' timelines, cut into the bars that a chart draws. */
import { colourOf } from '../../tables/export/report-page.js';
import type { Table } from '../../tables/table/table.js';
import { type ModuleTimeline, nameOf, type Whereabouts } from '../replay/timelines.js';

export const MOST_TIMELINES = 24;
/** In a line with more stays than this, those too short to see are joined, and look like the longer. */
const MOST_BARS = 200;
const FILLS = { spare: 'var(--rule)', out: 'var(--ink)' };

export interface ModuleBar {
  readonly module: string;
  /** On the chart's axis of time. */
  readonly from: number;
  readonly to: number;
  readonly fill: string;
  readonly title: string;
}

const lengthOf = ({ from, to }: ModuleBar): number => Math.abs(to - from);

function classNamesOf({ model }: Table, timelines: readonly ModuleTimeline[]): string[] {
  const used = new Set<string>();
  for (const { stays } of timelines)
    for (const { place } of stays) if (typeof place !== 'string') used.add(place.class);
  // A mission may have run other tables too.
  return [...new Set([...model.classes.map(({ name }) => name), ...used])].filter((name) => used.has(name));
}

/** `span` is the mission's start and end on the chart. */
export function moduleBarsOf(
  table: Table,
  timelines: readonly ModuleTimeline[],
  [start, end]: readonly number[],
): { bars: ModuleBar[]; swatches: { fill: string; text: string }[] } {
  const classes = classNamesOf(table, timelines);
  const fillOf = (place: Whereabouts): string =>
    typeof place === 'string' ? FILLS[place] : colourOf(classes.indexOf(place.class));
  const shown = (clock: number): number => table.kind.horizon.show(clock).elapsed ?? clock;
  const shortest = Math.abs(end - start) / MOST_BARS;
  const bars = timelines.flatMap(({ module, stays }) => {
    const own: ModuleBar[] = [];
    for (const [k, { from, place }] of stays.entries()) {
      const to = k + 1 < stays.length ? shown(stays[k + 1].from) : end;
      const bar = { module, from: shown(from), to, fill: fillOf(place), title: `${module}: ${nameOf(place)}` };
      const last = own.at(-1);
      if (last === undefined || stays.length <= MOST_BARS || lengthOf(last) >= shortest) own.push(bar);
      else own[own.length - 1] = { ...(lengthOf(bar) > lengthOf(last) ? bar : last), from: last.from, to };
    }
    return own;
  });
  const others = Object.entries(FILLS).map(([text, fill]) => ({ fill, text }));
  return { bars, swatches: [...classes.map((text, k) => ({ fill: colourOf(k), text })), ...others] };
}
