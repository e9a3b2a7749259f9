/** A strategy reduced to what the equations need: each entry's switch time, ρ and β. */

import { crashWeight, phaseAbove, rewardRate, type System } from '../model/system.js';
import type { Strategy } from './strategy.js';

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
