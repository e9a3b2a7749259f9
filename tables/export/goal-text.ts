/** A goal in words, and its map as a sketch for a terminal. */
import { chance, columns, figure, percent } from '../io/format.js';
import type { Goal } from '../model/model-schema.js';
import { type GoalMap, SETTLED } from '../table/goal-map.js';
import type { Table } from '../table/table.js';
import { topOf } from './goal-picture.js';

const SKETCH = { times: 20, rewards: 12 };
const MOST_POINTS_NAMED = 6;

export function describeGoal({ atLeast, payoff = [], mustSurvive }: Goal): string {
  const points = payoff.map(([reward, worth]) => `${figure(worth, 9)} at ${figure(reward, 9)}`);
  if (points.length > MOST_POINTS_NAMED) points.splice(2, points.length - 4, '…');
  const aim = atLeast === undefined ? `a payoff of ${points.join(', ')}` : `to earn at least ${figure(atLeast, 12)}`;
  return mustSurvive ? `${aim}, and to survive` : aim;
}

/** A chance for `atLeast`. */
export function describePayoff({ atLeast }: Goal, payoff: number): string {
  return atLeast === undefined ? figure(payoff, 4) : percent(payoff);
}

/** The head of a table's summary. Empty if it has no goal. */
export function goalLines({ model: { goal }, summary }: Table): string[][] {
  if (goal === undefined) return [];
  const { expectedPayoff = 0, payoffError = 0, ordinaryPayoff = 0, switches = 0 } = summary;
  const isChance = goal.atLeast !== undefined;
  const value = (payoff: number, digits: number): string => (isChance ? chance : figure)(payoff, digits);
  const error = payoffError > 0 ? ` ± ${figure(payoffError, 1)}` : '';
  return [
    ['Goal', describeGoal(goal)],
    ['Expected payoff', `${value(expectedPayoff, 5)}${error}${isChance ? ` (${percent(expectedPayoff)})` : ''}`],
    ['With the ordinary table', value(ordinaryPayoff, 3)],
    ['Timed switches', `${figure(switches, 2)} in a mean mission`],
  ];
}

export function sketchOf(table: Table, m: number): string {
  const { missionTime, timeUnit } = table.model;
  const top = topOf(table);
  const times = Array.from({ length: SKETCH.times }, (_, k) => missionTime * (1 - k / SKETCH.times));
  const markAt = (remaining: number, earned: number): string => {
    const j = (table.goalMap as GoalMap).ruledAt(m, remaining, earned);
    return j === SETTLED ? '·' : String(j);
  };
  const lines = Array.from({ length: SKETCH.rewards + 1 }, (_, k) => {
    const earned = Number((top * (1 - k / SKETCH.rewards)).toPrecision(3));
    return [figure(earned), times.map((remaining) => markAt(remaining, earned).padStart(3)).join(' ')];
  });
  const scale = times.flatMap((remaining, k) => (k % 4 === 0 ? `  ${figure(remaining, 4)}`.padEnd(16) : [])).join('');
  return `${columns([['earned', `${scale}${timeUnit} remaining`], ...lines], 'rl').join('\n')}\n`;
}
