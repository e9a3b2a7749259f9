/** A table as a picture of m against remaining time, with no more patches than a screen can show. */

import type { Entry } from '../table/entry.js';
import type { Table } from '../table/table.js';
import { describeEntry } from './clusters.js';
import { type RiskScale, riskScaleOf } from './shades.js';

const MOST_ROWS = 64;
const MOST_COLUMNS = 120;

export interface Patch {
  /** The rows that this patch stands for. It shows the highest. */
  readonly mLow: number;
  readonly m: number;
  readonly j: number;
  readonly from: number;
  to: number;
  readonly rewardRate: number;
  /** Null where lost. */
  readonly crashProbability: number | null;
  readonly label: string;
}

export interface StrategyMap {
  readonly patches: Patch[];
  readonly scale: RiskScale;
}

/** The patches of one row, which has this name. Entries too short to see are covered by their neighbours. */
export function patchesOf(
  entries: readonly Entry[],
  missionTime: number,
  place: Pick<Patch, 'mLow' | 'm'>,
  name: string,
): Patch[] {
  const narrowest = entries.length > MOST_COLUMNS / 2 ? missionTime / MOST_COLUMNS : 0;
  const patches: Patch[] = [];
  for (const [k, entry] of entries.entries()) {
    const [last, to] = [patches.at(-1), entries[k + 1]?.from ?? missionTime];
    if (last && last.to - last.from < narrowest && to - entry.from < narrowest) {
      last.to = to;
      continue;
    }
    const { rewardRate, crashProbability } = entry.lost ? { rewardRate: 0, crashProbability: null } : entry;
    const label = `${name}, entry ${k + 1}: ${entry.lost ? 'too few modules' : describeEntry(entry)}`;
    patches.push({ ...place, j: k + 1, from: entry.from, to, rewardRate, crashProbability, label });
  }
  return patches;
}

export function mapOf(patches: Patch[]): StrategyMap {
  return { patches, scale: riskScaleOf(patches.map(({ crashProbability }) => crashProbability)) };
}

/** The rows from `lowest` up. */
export function strategyMap(table: Table, lowest = 1): StrategyMap {
  const { modules, missionTime } = table.system;
  const stride = Math.ceil((modules - lowest + 1) / MOST_ROWS);
  const patches: Patch[] = [];
  for (let m = modules; m >= lowest; m -= stride) {
    patches.push(
      ...patchesOf(table.row(m), missionTime, { mLow: Math.max(lowest, m - stride + 1), m }, `${m} healthy`),
    );
  }
  return mapOf(patches);
}
