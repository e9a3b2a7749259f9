/**
 * Remaining mission time. It follows the monotonic clock, across restarts too if the host has not rebooted. Only the
 * time spent in a reboot is taken from the wall clock, and then only if that is ahead of the latest time ever seen.
 */
import { MS_PER_UNIT, type TimeUnit } from '../../tables/io/time.js';
import type { Horizon } from '../../tables/table/horizon.js';
import { type Decision, deadlineOf, horizonOf, isFinal, lastEpochOf } from '../mission/index.js';
import type { Now, ProcessStart } from './entry.js';
import type { MissionClock, MissionState } from './mission-state.js';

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

/** What `latestWallMs` would be now, for a process that has made an entry. */
export function steadyWallMsOf({ latestWallMs, monotonicMs }: MissionClock, nowMs: number): number {
  return latestWallMs + nowMs - monotonicMs;
}

/** The time since the last entry, for a process that has just started. Negative if the wall clock is behind. */
export function downtimeMsOf(clock: MissionClock, boot: string | undefined, { monotonicMs, wallMs }: Now): number {
  return isSameBoot(clock, boot, monotonicMs) ? monotonicMs - clock.monotonicMs : wallMs - clock.latestWallMs;
}

/** The mission clock, read at one moment. */
export interface ClockReading {
  readonly mission: string;
  readonly epoch: number;
  readonly remaining: number;
  readonly horizon: Horizon;
  readonly speed: number;
  readonly timeSetIn: number;
}

/** What the mission clock reads so much real time after a reading. */
export function runDown(
  { remaining, horizon, speed = 1 }: Pick<ClockReading, 'remaining' | 'horizon'> & { speed?: number },
  passedMs: number,
  unit: TimeUnit,
): number {
  return Math.max(horizon.end, remaining - (Math.max(0, passedMs) * speed) / MS_PER_UNIT[unit]);
}

/** What remains so long after the last journal entry. */
export function remainingAfter(mission: MissionState, passedMs: number): number {
  const { remaining, clock, table } = mission;
  if (isFinal(mission.current)) return remaining;
  return runDown({ remaining, horizon: horizonOf(mission), speed: clock.speed }, passedMs, table.model.timeUnit);
}

export function remainingAt(mission: MissionState, monotonicMs: number): number {
  return remainingAfter(mission, monotonicMs - mission.clock.monotonicMs);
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
  return mission.clock.monotonicMs + durationMsOf(mission, mission.remaining - deadlineOf(mission));
}

/** The reading never passes a switch that has yet to be made. */
export function readingOf(mission: MissionState, nowMs: number): ClockReading {
  const { id, clock, timeSetIn = 1 } = mission;
  const remaining = Math.max(remainingAt(mission, nowMs), deadlineOf(mission));
  return {
    mission: id,
    epoch: lastEpochOf(mission),
    remaining,
    horizon: horizonOf(mission),
    speed: clock.speed,
    timeSetIn,
  };
}
