/** A goal's map for the present m, with the mission's way across it. */

import type { GoalPicture } from '../../../tables/export/goal-picture.js';
import { fillOf } from '../../../tables/export/shades.js';
import { figure } from '../../../tables/io/format.js';
import type { DecisionSummary } from '../../state/index.js';
import { Frame, label, remainingTime, shape, type TimedStatus, ticksUpTo } from './frame.js';

/** Draws the map, and returns the function that moves the marker, its trail, and the way to the next switch. */
export function drawGoalMap(
  svg: Element,
  { top, targets, regions, scale }: GoalPicture,
  status: TimedStatus,
): (status: TimedStatus, recent: readonly DecisionSummary[]) => void {
  const { missionTime } = status;
  const frame = new Frame(svg, remainingTime(status), 0, top);
  const { x, y } = frame;
  const through = (corners: number[][]): string => `M${corners.map(([t, earned]) => `${x(t)},${y(earned)}`).join('L')}`;
  const areas = regions.map(({ pieces, crashProbability, label }) =>
    shape(
      'path',
      { class: 'region', d: pieces.map(through).join(''), fill: fillOf(scale, crashProbability) },
      shape('title', {}, label),
    ),
  );
  const lines = targets.flatMap((target) => [
    shape('path', { class: 'target', d: through([missionTime, 0].map((remaining) => [remaining, target])) }),
    label(`target ${figure(target)}`, x(0) - 4, y(target) - 4, 'end'),
  ]);
  const ticks = ticksUpTo(top).map((earned) => frame.tick(figure(earned), earned));
  const [trail, ahead] = ['trail', 'ahead'].map((id) => shape('path', { id }));
  // An inner picture clips what it holds, here a way that has risen above the map.
  const box = { x: x(missionTime), y: y(top), width: x(0) - x(missionTime), height: y(0) - y(top) };
  const ways = shape('svg', { ...box, viewBox: Object.values(box).join(' ') }, trail, ahead);
  svg.replaceChildren(...areas, ...lines, ...frame.labelsAcross, ...ticks, ways, frame.marker);

  return ({ remaining, reward, rewardRate = 0, nextSwitch }, recent) => {
    const sinceTimeSet = recent.slice(
      Math.max(
        0,
        recent.findLastIndex(({ cause }) => cause === 'set-remaining'),
      ),
    );
    const past = sinceTimeSet.flatMap(({ remaining, earned }) => (earned === undefined ? [] : [[remaining, earned]]));
    const next = rewardRate > 0 ? (nextSwitch ?? 0) : remaining;
    const here = [remaining, reward];
    trail.setAttribute('d', through([...past, here]));
    ahead.setAttribute('d', through([here, [next, reward + rewardRate * (remaining - next)]]));
    frame.mark(remaining, Math.min(top, reward));
  };
}
