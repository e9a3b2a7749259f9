/** The paper's state machine for other programs. It drives the same `Batch` as the live controller does. */

import { InputError, quote } from '../../tables/io/input-error.js';
import { readTime } from '../../tables/table/horizon.js';
import { Table } from '../../tables/table/table.js';
import type { Decision } from './decision.js';
import type { MissionEvent } from './events.js';
import { Batch, horizonOf, isOver, type Mission, rewardAt, startMission } from './mission.js';
import { restoreMission, saveMission } from './saved.js';
import type { SavedMission } from './saved-schema.js';
import { type MissionDecision, shownDecision } from './shown.js';

/** Each method returns the decisions that it caused, in order. There are none once the mission is over. */
export interface MissionHandle {
  /** The decision in force, with the time and `earned` as they are now. */
  readonly current: MissionDecision;
  /**
   * Lets time pass until so much remains, in the model's unit. Each switch is made at its own switch time, and 0 ends the
   * mission. With a continuous table, give the time that has elapsed since the start.
   */
  advanceTo(time: number): MissionDecision[];
  /** Takes modules out until they are restored. Several at once make one decision. */
  fail(modules: string | readonly string[]): MissionDecision[];
  restore(modules: string | readonly string[]): MissionDecision[];
  save(): SavedMission;
}

function remainingFor(mission: Mission, time: number): number {
  if (!Number.isFinite(time)) throw new InputError(`the time must be a finite number, not ${quote(time)}.`);
  const horizon = horizonOf(mission);
  const { remaining } = readTime(horizon.hasEnd ? { remaining: time } : { remaining: null, elapsed: time });
  if (remaining <= mission.remaining || isOver(mission)) return remaining;
  const { elapsed } = horizon.show(mission.remaining);
  const state = horizon.hasEnd
    ? `the time that remains, which is ${mission.remaining}`
    : `the time elapsed, which is ${elapsed}`;
  throw new InputError(`time cannot go back to ${time}. advanceTo takes ${state} now.`);
}

function idsOf({ table }: Mission, modules: string | readonly string[]): string[] {
  const ids = [modules].flat();
  for (const id of ids) if (!table.hasModule(id)) throw new InputError(`the table has no module ${quote(id)}.`);
  return ids;
}

/**
 * Starts a mission with every module healthy, or goes on with one that was saved. It needs no broker, disk or clock.
 * Bad input, here and in the methods, throws an InputError and changes nothing.
 */
export function createMission(table: Table, saved?: SavedMission | null): MissionHandle {
  if (!(table instanceof Table)) throw new InputError('give a table, from plan, readTable or decodeTable.');
  const mission = saved === undefined || saved === null ? startMission(table) : restoreMission(table, saved);
  const show = (decision: Decision): MissionDecision => shownDecision(decision, horizonOf(mission));
  const apply = (events: readonly MissionEvent[], remaining = mission.remaining): MissionDecision[] => {
    const batch = new Batch(mission, remaining);
    for (const event of events) batch.take(event);
    return batch.close().map(show);
  };
  return {
    get current() {
      const { current, remaining } = mission;
      return show({ ...current, remaining, earned: rewardAt(mission, remaining) });
    },
    advanceTo: (time) => apply([], remainingFor(mission, time)),
    fail: (modules) => apply(idsOf(mission, modules).map((module) => ({ type: 'fault', kind: 'permanent', module }))),
    restore: (modules) => apply(idsOf(mission, modules).map((module) => ({ type: 'restore', module }))),
    save: () => saveMission(mission),
  };
}
