import type { GoalPicture } from '../../../tables/export/goal-picture.js';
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

/** The whole table, or with a goal its map for the present m. */
export type Picture = (StrategyMap | GoalPicture) & { readonly table: string };
