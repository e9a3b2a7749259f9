/**
 * Remaining mission time. It follows the monotonic clock, across restarts too if the host has not rebooted. Only the
 * time spent in a reboot is taken from the wall clock, and then only if that is ahead of the latest time ever seen.
 */
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { deadlineOf, isEndless, isOver } from '../mission/mission.js';
import type { Decision, MissionState } from '../step/controller-state.js';
import type { Now, ProcessStart } from './entry.js';

/** As of the last entry, at which the flight's `remaining` was left. */
export interface MissionClock extends ProcessStart {
  readonly monotonicMs: number;
  /** Never steps back, so a wall clock that was behind and is then put right does not look like time passing. */
  readonly latestWallMs: number;
}

/** Whether a monotonic time compares with the clock's. */
export function isSameBoot(
  clock: Pick<MissionClock, 'boot' | 'monotonicMs'>,
  boot: string | undefined,
  monotonicMs: number,
): boolean {
  return boot !== undefined && boot === clock.boot && monotonicMs >= clock.monotonicMs;
}

/** The clock after an entry. `run` is given if that is the first of a process. */
export function clockAt(clock: MissionClock, { monotonicMs, wallMs }: Now, run?: ProcessStart): MissionClock {
  const passedMs = run === undefined || isSameBoot(clock, run.boot, monotonicMs) ? monotonicMs - clock.monotonicMs : 0;
  const { speed, boot } = run ?? clock;
  return { speed, boot, monotonicMs, latestWallMs: Math.max(wallMs, clock.latestWallMs + passedMs) };
}

/** The time since the last entry, for a process that has just started. Negative if the wall clock is behind. */
export function downtimeMsOf(clock: MissionClock, boot: string | undefined, { monotonicMs, wallMs }: Now): number {
  return isSameBoot(clock, boot, monotonicMs) ? monotonicMs - clock.monotonicMs : wallMs - clock.latestWallMs;
}

/** What remains so long after the last entry. */
export function remainingAfter(mission: MissionState, passedMs: number): number {
  if (isOver(mission)) return mission.remaining;
  const remaining = mission.remaining - (passedMs * mission.clock.speed) / MS_PER_UNIT[mission.table.model.timeUnit];
  return isEndless(mission) ? remaining : Math.max(0, remaining);
}

export function remainingAt(mission: MissionState, monotonicMs: number): number {
  return remainingAfter(mission, monotonicMs - mission.clock.monotonicMs);
}

/** The mission clock as the world is told it. */
export interface ShownTime {
  /** Null for a service without end. */
  readonly remaining: number | null;
  /** Given in its place. */
  readonly elapsed?: number;
}

export function shownTime(remaining: number, hasNoEnd: boolean | undefined): ShownTime {
  return hasNoEnd ? { remaining: null, elapsed: Math.abs(remaining) } : { remaining };
}

export function readTime({ remaining, elapsed = 0 }: ShownTime): { remaining: number; isEndless: boolean } {
  return { remaining: remaining ?? 0 - elapsed, isEndless: remaining === null };
}

/** The real time that some mission time takes. */
export function durationMsOf({ table, clock }: MissionState, missionTime: number): number {
  return (missionTime * MS_PER_UNIT[table.model.timeUnit]) / clock.speed;
}

/** How late a decision is that is made when `remaining` is left. Only a switch has a time of its own. */
export function latenessMsOf(mission: MissionState, decision: Decision, remaining: number): number {
  return decision.cause === 'switch-time' ? durationMsOf(mission, decision.remaining - remaining) : 0;
}

/** The monotonic time of the next switch, or of the end. */
export function deadlineMsOf(mission: MissionState): number {
  const deadline = deadlineOf(mission);
  if (deadline === undefined) return Number.POSITIVE_INFINITY;
  return mission.clock.monotonicMs + durationMsOf(mission, mission.remaining - deadline);
}
