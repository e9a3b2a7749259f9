/** Drives the controller's core through a mission, and keeps what it decided. */
import type { Inheritance, MissionEvent } from '../../controller/core/events.js';
import { type Decision, Mission } from '../../controller/core/mission.js';
import type { Table } from '../../tables/table/table.js';

export interface ReplayedDecision extends Omit<Decision, 'nextSwitch' | 'clusters' | 'spares' | 'failed'> {
  /** The remaining time down to which it held. */
  until: number;
}

export class History {
  readonly decisions: ReplayedDecision[] = [];

  get reward(): number {
    return this.decisions.reduce((sum, { rewardRate, remaining, until }) => sum + rewardRate * (remaining - until), 0);
  }

  /** Takes the decisions that were made as time ran down to `now`, and at that moment. */
  add(decisions: readonly Decision[], now: number): void {
    let isAtNow = false;
    const holdUntil = (remaining: number): void => {
      const last = this.decisions.at(-1);
      if (last && last.state !== 'crashed' && !isAtNow) last.until = Math.min(last.until, remaining);
    };
    for (const { epoch, remaining, state, cause, module, m, j, n, r, rewardRate, crashProbability } of decisions) {
      holdUntil(cause === 'set-remaining' ? now : remaining);
      isAtNow ||= cause === 'set-remaining';
      const subject = module === undefined ? {} : { module };
      this.decisions.push({
        remaining,
        cause,
        ...subject,
        m,
        j,
        n,
        r,
        rewardRate,
        crashProbability,
        epoch,
        state,
        until: remaining,
      });
    }
    holdUntil(now);
  }
}

export interface Course {
  readonly from: number;
  readonly to: number;
  readonly inheritance?: Inheritance;
  readonly events: Iterable<{ readonly remaining: number; readonly event: MissionEvent }>;
}

/** Also counts the events that came when the mission was already over. */
export function fly(table: Table, { from, to, inheritance, events }: Course): { history: History; late: number } {
  const mission = new Mission(table, from, inheritance);
  const history = new History();
  history.add([mission.current], from);
  let late = 0;
  for (const { remaining, event } of events) {
    history.add(mission.advance(remaining), mission.remaining);
    const now = mission.remaining;
    if (mission.isOver) late++;
    else history.add(mission.apply(event), now);
  }
  history.add(mission.advance(to), mission.remaining);
  return { history, late };
}
