/** The newest assignment that an agent has heard. A broker that comes back with an old save offers earlier ones. */
import { forgetOldest } from '../../tables/io/bounded.js';
import type { AssignmentMessage } from '../protocol/schemas.js';

const REMEMBERED_MISSIONS = 256;

export class Orders {
  /** The same object for as long as the mission and the epoch are the same. */
  latest: AssignmentMessage | undefined;

  /** By mission, the epoch at which it was left. */
  readonly #left = new Map<string, number>();

  take(assignment: AssignmentMessage, isRetained: boolean): 'new' | 'same' | 'stale' {
    const { latest } = this;
    const { mission, epoch, why, heartbeatTimeoutMs } = assignment;
    if (mission === latest?.mission) {
      if (epoch < latest.epoch) return 'stale';
      if (epoch === latest.epoch) {
        Object.assign(latest, why && { why }, heartbeatTimeoutMs && { heartbeatTimeoutMs });
        return 'same';
      }
    } else {
      // An operator may go back to a mission, but only a live controller's new word shows that.
      const leftAt = this.#left.get(mission);
      if (leftAt !== undefined && (isRetained || epoch <= leftAt)) return 'stale';
      this.#left.delete(mission);
      if (latest) forgetOldest(this.#left.set(latest.mission, latest.epoch), REMEMBERED_MISSIONS);
    }
    this.latest = assignment;
    return 'new';
  }
}
