/** The newest assignment that an agent has heard. A broker that comes back with an old save offers earlier ones. */
import { forgetOldest } from '../../tables/io/bounded.js';
import type { AssignmentMessage, Heartbeat } from '../protocol/schemas.js';

const REMEMBERED_MISSIONS = 256;

function placeIn({ role, class: name, cluster, peers, generation, joined }: AssignmentMessage): string {
  return JSON.stringify([role, name, cluster, peers, generation, joined]);
}

export class Orders {
  /** The same object for as long as the mission, the epoch and the place are the same. */
  latest: AssignmentMessage | undefined;

  /** Since the last assignment that was offered is stale: the epoch that its controller would have to go past. */
  ignored: Heartbeat['ignores'];

  /** By mission, the epoch at which it was left. */
  readonly #left = new Map<string, number>();

  take(assignment: AssignmentMessage, isRetained: boolean): 'new' | 'same' | 'stale' {
    const { latest } = this;
    const { mission, epoch, why, heartbeatTimeoutMs } = assignment;
    this.ignored = undefined;
    if (mission === latest?.mission) {
      if (epoch < latest.epoch) return this.#ignore(mission, latest.epoch - 1);
      // Two successors of one checkpoint start from the same epoch.
      if (epoch === latest.epoch && placeIn(assignment) === placeIn(latest)) {
        Object.assign(latest, why && { why }, heartbeatTimeoutMs && { heartbeatTimeoutMs });
        return 'same';
      }
    } else {
      // An operator may go back to a mission, but only a live controller's new word shows that.
      const leftAt = this.#left.get(mission);
      if (leftAt !== undefined && (isRetained || epoch <= leftAt))
        return this.#ignore(mission, Math.max(epoch, leftAt));
      this.#left.delete(mission);
      if (latest) forgetOldest(this.#left.set(latest.mission, latest.epoch), REMEMBERED_MISSIONS);
    }
    this.latest = assignment;
    return 'new';
  }

  #ignore(mission: string, epoch: number): 'stale' {
    this.ignored = { mission, epoch };
    return 'stale';
  }
}
