/** How long the controller has listened in vain, for the next process to go on from if this one does not last. */
import type { MissionState } from '../state/index.js';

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

type WaitOf = (module: string) => number;

export class WaitsKeeper {
  #written: Waits | undefined;
  /** By the listening clock. */
  #writtenMs = 0;

  /** `stored` is what the state folder holds from an earlier process. */
  constructor(stored: Waits | undefined) {
    this.#written = stored;
  }

  /** By module, one list of the earlier process's waits, if they are this mission's. */
  carriedOver(list: 'unheardMs' | 'unconfirmedMs', { id, tableId, table }: MissionState): Map<string, number> {
    const waits = this.#written;
    if (waits?.mission !== id || waits.tableId !== tableId) return new Map();
    return new Map(waits[list].flatMap((ms, k) => (ms > 0 ? [[table.moduleIds[k], ms]] : [])));
  }

  /** The present waits, if they are worth writing down. */
  review(mission: MissionState, unheardOf: WaitOf, unconfirmedOf: WaitOf, clockMs: number): Waits | undefined {
    const listOf = (msOf: WaitOf): number[] => {
      const list = mission.table.moduleIds.map((module) => Math.max(0, Math.round(msOf(module))));
      return list.some((ms) => ms > 0) ? list : [];
    };
    const [before, unheardMs, unconfirmedMs] = [this.#written, listOf(unheardOf), listOf(unconfirmedOf)];
    const isDue = clockMs >= GROWTH * this.#writtenMs;
    if (!hasMoved(before?.unheardMs, unheardMs, isDue) && !hasMoved(before?.unconfirmedMs, unconfirmedMs, isDue))
      return undefined;
    this.#writtenMs = clockMs;
    this.#written = { mission: mission.id, tableId: mission.tableId, unheardMs, unconfirmedMs };
    return this.#written;
  }
}
