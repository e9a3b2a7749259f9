/** A goal's map for the present m, with the mission's way across it. */

import type { GoalPicture } from '../../../tables/export/goal-picture.js';
import { fillOf } from '../../../tables/export/shades.js';
import { figure, plural } from '../../../tables/io/format.js';
import type { DecisionSummary } from '../../state/index.js';
import { Frame, label, remainingTime, shape, type TimedStatus, ticksUpTo } from './frame.js';
import type { Picture } from './snapshot.js';

/** Draws the map, and returns the function that moves the marker, its trail, and the way to the next switch. */
export function drawGoalMap(
  svg: Element,
  { m, top, targets, regions, scale, phases }: GoalPicture & Pick<Picture, 'phases'>,
  status: TimedStatus,
): (status: TimedStatus, recent: readonly DecisionSummary[]) => void {
  const { missionTime } = status;
  const upward = { name: `reward earned, with ${plural(m, 'healthy module')}`, low: 0, high: top, margin: 58 };
  const frame = new Frame(svg, remainingTime(status, phases), upward);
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
    ...['halo', 'target'].map((look) => shape('path', { class: look, d: `M${x(missionTime)},${y(target)}H${x(0)}` })),
    label(`target ${figure(target)}`, x(missionTime) + 6, y(target) - 8, 'start', 'target-name'),
  ]);
  const ticks = ticksUpTo(top).map((earned) => frame.tick(figure(earned), earned));
  const [trail, ahead] = ['trail', 'course'].map((id) => shape('path', { id }));
  // An inner picture clips what it holds, here a way that has risen above the map.
  const box = { x: x(missionTime), y: y(top), width: x(0) - x(missionTime), height: y(0) - y(top) };
  const ways = shape('svg', { ...box, viewBox: Object.values(box).join(' ') }, trail, ahead);
  svg.replaceChildren(...areas, ...lines, ...frame.labels, ...ticks, ways, frame.marker);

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
