/** A strategy reduced to what the equations need: each entry's switch time, ρ and β. */
import type { Strategy } from './strategy.js';
import { crashWeight, phaseAbove, rewardRate, type System } from './system.js';

/** Parallel arrays, by ascending switch time. A lost entry has ρ = β = 0. */
export interface ScheduleRow {
  readonly from: number[];
  readonly rho: number[];
  /** With the model's crashOffset. */
  readonly beta: number[];
}

/** By m, from 0. */
export type Schedule = readonly ScheduleRow[];

export function scheduleOf(system: System, strategy: Strategy): Schedule {
  return Array.from({ length: system.modules + 1 }, (_, m) => {
    const row: ScheduleRow = { from: [], rho: [], beta: [] };
    strategy.walkRow(m, (from, configuration) => {
      const { classes } = phaseAbove(system, from);
      row.from.push(from);
      row.rho.push(configuration ? rewardRate(classes, configuration) : 0);
      row.beta.push(configuration ? crashWeight(classes, configuration) + system.crashOffset : 0);
    });
    return row;
  });
}

/** The index of the last of the ascending `values` that is below `limit`, or 0. In a row: the entry that holds. */
export function lastBelow(values: ArrayLike<number>, limit: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (values[middle] < limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
