import type { Brief } from '../../core/state.js';
import type { Status } from '../../protocol/schemas.js';

/** What the page polls for. It is private to the page, and may change with it. */
export interface Snapshot {
  /** Absent until a mission is under way. */
  readonly status?: Status;
  readonly recent: readonly Brief[];
}
