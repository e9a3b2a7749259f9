/** How long the controller has listened in vain, for the next process to go on from if this one does not last. */

import type { MissionState } from '../state/index.js';
import type { ControllerState } from '../step/index.js';

export interface Waits {
  readonly mission: string;
  readonly tableId: string;
  /** In the order of the table's modules. Empty if no module is waited for. */
  readonly unheardMs: readonly number[];
  readonly unconfirmedMs: readonly number[];
}

/** Waits that only grow are written again when this process has listened for a tenth longer, which costs few writes. */
const GROWTH = 1.1;

function hasMoved(before: readonly number[] = [], now: readonly number[], countsGrowth: boolean): boolean {
  return before.some((ms, k) => (now[k] ?? 0) < ms) || (countsGrowth && now.some((ms, k) => ms > (before[k] ?? 0)));
}

/** The present waits, if they are worth writing down. */
export function reviewWaits(state: ControllerState, clockMs: number): Waits | undefined {
  const { mission, listeningClock, confirmations, waits: before } = state;
  const listOf = (msOf: (module: string) => number): number[] => {
    const list = mission.table.moduleIds.map((module) => Math.max(0, Math.round(msOf(module))));
    return list.some((ms) => ms > 0) ? list : [];
  };
  const unheardMs = listOf((module) => listeningClock.unheardMs(module));
  const unconfirmedMs = listOf((module) => confirmations.waitedMs(module, clockMs));
  const isDue = clockMs >= GROWTH * state.waitsWrittenMs;
  if (!hasMoved(before?.unheardMs, unheardMs, isDue) && !hasMoved(before?.unconfirmedMs, unconfirmedMs, isDue))
    return undefined;
  state.waitsWrittenMs = clockMs;
  state.waits = { mission: mission.id, tableId: mission.tableId, unheardMs, unconfirmedMs };
  return state.waits;
}

/** By module, one list of an earlier process's waits, if they are this flight's. */
export function carriedOver(
  waits: Waits | undefined,
  list: 'unheardMs' | 'unconfirmedMs',
  { id, tableId, table }: MissionState,
): Map<string, number> {
  if (waits?.mission !== id || waits.tableId !== tableId) return new Map();
  return new Map(waits[list].flatMap((ms, k) => (ms > 0 ? [[table.moduleIds[k], ms]] : [])));
}
