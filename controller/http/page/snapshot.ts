import type { GoalPicture } from '../../../tables/export/goal-picture.js';
import type { NamedPhase } from '../../../tables/export/phases.js';
import type { PoolMap } from '../../../tables/export/pool-map.js';
import type { StrategyMap } from '../../../tables/export/strategy-map.js';
import type { Status } from '../../protocol/schemas.js';
import type { DecisionSummary } from '../../state/index.js';
import type { StandbyStatus } from '../../step/index.js';

/** What the page polls for. It is private to the page, and may change with it. */
export interface PageData {
  /** Absent until a mission is under way. */
  readonly status?: Status;
  /** Given in its place by a standby. */
  readonly standbyStatus?: StandbyStatus;
  readonly recent: readonly DecisionSummary[];
}

/** The whole table, or with a goal its map for the present m, or with pools the rows around the present one. */
export type Drawing = StrategyMap | GoalPicture | PoolMap;

export type Picture = Drawing & { readonly key: string; readonly phases: readonly NamedPhase[] };

/** A picture holds for as long as this stays the same. */
export function pictureKey(table: string, hasGoal: boolean, { m, pools }: Pick<Status, 'm' | 'pools'>): string {
  return `${table} ${pools ? Object.values(pools) : hasGoal ? m : ''}`;
}
