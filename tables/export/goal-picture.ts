/** One row of a goal's map as a picture of the reward earned against the remaining time. */
import type { GoalMap } from '../table/goal-map.js';
import { mostToEarn } from '../table/reach.js';
import type { Table } from '../table/table.js';
import { describeEntry } from './clusters.js';
import { type Panel, panelsOf } from './panels.js';
import { type RiskScale, riskScaleOf } from './shades.js';

const MOST_BANDS = 32;

/** A remaining time and a reward. */
type Corner = [remaining: number, earned: number];

/** All of the picture in which one entry is run for the goal, or the ordinary table is. */
export interface Region {
  /** Polygons. */
  readonly pieces: Corner[][];
  /** Null for the ordinary table. */
  readonly crashProbability: number | null;
  readonly label: string;
}

export interface GoalPicture {
  readonly m: number;
  /** The reward at the picture's upper edge. */
  readonly top: number;
  /** The rewards at which the payoff jumps, or else the one at which it stops rising, less any survival reward. */
  readonly targets: number[];
  readonly regions: Region[];
  /** The same for every m. */
  readonly scale: RiskScale;
}

/** A little above the target, or above all that can be earned if that is less. */
export function topOf({ system, goalMap }: Table): number {
  const { reward } = mostToEarn(system, goalMap as GoalMap, system.modules, system.missionTime);
  return 1.15 * Math.min(system.payoff?.target || reward, reward) || 1;
}

/** A payoff of many steps has more bands than the controller has time to draw. Thin ones then join the next below. */
function thinned(panel: Panel, top: number): Panel {
  if (panel.bands.length <= MOST_BANDS) return panel;
  let roof = top;
  const bands = panel.bands.filter(({ earnedAtFrom }, k) => {
    const isKept = earnedAtFrom <= roof - top / MOST_BANDS || k === panel.bands.length - 1;
    if (isKept) roof = earnedAtFrom;
    return isKept;
  });
  return { ...panel, bands };
}

/** The shares of the way through a panel at which two of its lines cross, or one leaves the picture. */
function crossingsOf({ bands }: Panel, top: number): number[] {
  const lines = [...bands, { earnedAtFrom: top, earnedAtTo: top }];
  const shares = lines.flatMap((a, k) =>
    lines.slice(0, k).map((b) => {
      const gap = a.earnedAtFrom - b.earnedAtFrom;
      return gap / (gap - (a.earnedAtTo - b.earnedAtTo));
    }),
  );
  return [...new Set([0, 1, ...shares.filter((share) => share > 0 && share < 1)])].sort((a, b) => a - b);
}

/** By band: its outline within the panel, or nothing if it is hidden. */
function outlinesOf(panel: Panel, top: number): (Corner[] | undefined)[] {
  const shares = crossingsOf(panel, top);
  const times = shares.map((share) => panel.from + share * (panel.to - panel.from));
  let roof = shares.map(() => top);
  return panel.bands.map(({ earnedAtFrom, earnedAtTo }) => {
    const above = roof;
    roof = shares.map((share, k) =>
      Math.max(0, Math.min(above[k], earnedAtFrom + share * (earnedAtTo - earnedAtFrom))),
    );
    if (roof.every((earned, k) => earned === above[k])) return undefined;
    return [...withoutStraights(times, roof), ...withoutStraights(times, above).reverse()];
  });
}

function withoutStraights(times: readonly number[], rewards: readonly number[]): Corner[] {
  const slopeBefore = (k: number): number => (rewards[k] - rewards[k - 1]) / (times[k] - times[k - 1]);
  const isStraight = (k: number): boolean =>
    Math.abs(slopeBefore(k) - slopeBefore(k + 1)) <= 1e-6 * Math.abs(slopeBefore(k));
  return times.flatMap((time, k): Corner[] => (isStraight(k) ? [] : [[time, rewards[k]]]));
}

function targetsOf({ system: { payoff, survivalReward } }: Table): number[] {
  const jumps = payoff?.points.filter(([reward], k, points) => reward === points[k - 1]?.[0]).map(([reward]) => reward);
  return [...new Set([...(jumps ?? []), payoff?.target ?? 0])].map((reward) => reward - survivalReward);
}

/** It takes every row, and is wanted again with each m. */
const scales = new WeakMap<Table, RiskScale>();

export function goalScaleOf(table: Table): RiskScale {
  if (!scales.has(table)) {
    const entries = table.moduleIds.flatMap((_, k) => table.row(k + 1));
    scales.set(table, riskScaleOf(entries.map((entry) => (entry.lost ? null : entry.crashProbability))));
  }
  return scales.get(table) as RiskScale;
}

export function goalPicture(table: Table, m: number): GoalPicture {
  const top = topOf(table);
  const pieces = new Map<number, Corner[][]>();
  for (const panel of panelsOf(table, m).map((whole) => thinned(whole, top))) {
    for (const [k, outline] of outlinesOf(panel, top).entries()) {
      const j = panel.bands[k].settled ? 0 : panel.bands[k].j;
      if (outline) pieces.set(j, [...(pieces.get(j) ?? []), outline]);
    }
  }
  const entries = table.row(m);
  const regions = Array.from(pieces, ([j, outlines]): Region => {
    const entry = entries[j - 1];
    if (entry === undefined || entry.lost)
      return { pieces: outlines, crashProbability: null, label: 'the ordinary table' };
    return { pieces: outlines, crashProbability: entry.crashProbability, label: `entry ${j}: ${describeEntry(entry)}` };
  });
  const targets = targetsOf(table).filter((target) => target > 0 && target <= top);
  return { m, top, targets, regions, scale: goalScaleOf(table) };
}
