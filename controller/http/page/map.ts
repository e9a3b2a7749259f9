/** The strategy map with the mission's place on it. Each function draws, and returns one that moves the marker. */
import { fillOf } from '../../../tables/export/shades.js';
import type { StrategyMap } from '../../../tables/export/strategy-map.js';
import { figure } from '../../../tables/io/format.js';
import type { Status } from '../../protocol/schemas.js';
import { Frame, QUARTERS, remainingTime, type TimedStatus, ticksUpTo } from './frame.js';
import type { Picture } from './snapshot.js';

const FEW_ROWS = 10;

function rowsToLabel(modules: number): number[] {
  if (modules <= FEW_ROWS) return Array.from({ length: modules }, (_, k) => k + 1);
  return [...new Set(QUARTERS.map((q) => Math.max(1, Math.round(q * modules))))];
}

export function drawMap(
  svg: Element,
  { patches, scale, phases }: StrategyMap & Pick<Picture, 'phases'>,
  status: TimedStatus,
): (status: TimedStatus) => void {
  const modules = patches[0].m;
  const frame = new Frame(svg, remainingTime(status, phases), {
    name: 'healthy modules',
    low: 0.5,
    high: modules + 0.5,
  });
  const rectangles = patches.map(({ m, mLow, from, to, crashProbability, label }) =>
    frame.patch([to, from], [mLow - 0.5, m + 0.5], fillOf(scale, crashProbability), label),
  );
  const ticks = rowsToLabel(modules).map((m) => frame.tick(String(m), m));
  svg.replaceChildren(...rectangles, ...frame.labels, ...ticks, frame.marker);
  return ({ remaining, m }) => frame.mark(remaining, Math.max(0.5, m));
}

/** With no time to show, each row is a bar as high as its reward rate. */
export function drawServiceMap(
  svg: Element,
  { patches, scale }: StrategyMap,
  { timeUnit }: Status,
): (status: Status) => void {
  const modules = patches[0].m;
  const top = Math.max(...patches.map(({ rewardRate }) => rewardRate)) || 1;
  const across = { name: 'healthy modules', left: modules + 0.5, right: 0.5, ticks: rowsToLabel(modules) };
  const frame = new Frame(svg, across, { name: `reward per ${timeUnit}`, low: 0, high: top, margin: 58 });
  const bars = patches.map(({ m, mLow, rewardRate, crashProbability, label }) =>
    frame.patch([m + 0.5, mLow - 0.5], [0, rewardRate || top / 50], fillOf(scale, crashProbability), label),
  );
  const ticks = ticksUpTo(top).map((rate) => frame.tick(figure(rate), rate));
  svg.replaceChildren(...bars, ...frame.labels, ...ticks, frame.marker);
  return ({ m, rewardRate = 0 }) => frame.mark(Math.max(0.5, m), Math.min(top, rewardRate));
}
