/** The map with pools: the present row, between those that one repair and one failure lead to. */
import type { PoolMap } from '../../../tables/export/pool-map.js';
import { fillOf } from '../../../tables/export/shades.js';
import { Frame, remainingTime, type TimedStatus, ticksUpTo } from './frame.js';
import type { Picture } from './snapshot.js';

const MOST_LETTERS = 12;
const LETTER_WIDTH = 9;

/** How a row differs from the present one, such as `gpu −1`. */
function changeOf(row: PoolMap['rows'][number], present: TimedStatus['pools']): string {
  const changed = Object.entries(row).find(([pool, count]) => count !== present?.[pool]);
  if (changed === undefined) return 'now';
  const letters = [...changed[0]];
  const name = letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join('')}…` : changed[0];
  return `${name} ${changed[1] > Number(present?.[changed[0]]) ? '+1' : '−1'}`;
}

/** A service has no time to show, so each of its rows is a bar as long as its reward rate. */
export function drawPoolMap(
  svg: Element,
  { patches, scale, rows, phases }: PoolMap & Pick<Picture, 'phases'>,
  status: TimedStatus,
): (status: TimedStatus) => void {
  const isService = status.remaining === null;
  const top = Math.max(...patches.map(({ rewardRate }) => rewardRate)) || 1;
  const across = isService
    ? { name: `reward per ${status.timeUnit}`, left: 0, right: top, ticks: ticksUpTo(top) }
    : remainingTime(status, phases);
  const names = rows.map((row) => changeOf(row, status.pools));
  const margin = LETTER_WIDTH * (1 + Math.max(...names.map(({ length }) => length)));
  const frame = new Frame(svg, across, { name: 'healthy modules', low: 0.5, high: rows.length + 0.5, margin });
  const rectangles = patches.map(({ m, from, to, rewardRate, crashProbability, label }) => {
    const span = isService ? [0, rewardRate || top / 50] : [to, from];
    return frame.patch(span, [m - 0.5, m + 0.5], fillOf(scale, crashProbability), label);
  });
  const ticks = names.map((name, k) => frame.tick(name, k + 1));
  svg.replaceChildren(...rectangles, ...frame.labels, ...ticks, frame.marker);
  return ({ remaining, rewardRate = 0 }) =>
    frame.mark(isService ? Math.min(top, rewardRate) : remaining, names.indexOf('now') + 1);
}
