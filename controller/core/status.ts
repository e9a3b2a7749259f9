/** The controller's present state, for `ctl status`, the metrics and the status page. */

import type { Status } from '../protocol/schemas.js';
import type { Confirmations } from './confirmations.js';
import type { Flight } from './flight.js';
import type { Liveness } from './judge.js';

/** Conditions that last, each named for the log event that reports its start. */
export const ALARMS = {
  'broker-unreachable': 'There is no connection to the broker. No module is judged until it is back.',
  'probe-lost':
    "The controller's own probes are not coming back, so no module is judged. " +
    "Most likely the broker's ACL hides heartbeats from the controller, or the broker has stalled.",
  'mass-silence':
    'Most modules fell silent together, so their verdicts are held. ' +
    'Check the network between them and the broker. If they are really dead, run: regroup ctl release',
  'assignment-unconfirmed': 'Some modules have not confirmed their assignment.',
  'mission-starved': 'Too few modules are healthy to run.',
  'mission-crashed': 'A fatal fault has ended the mission.',
} as const;

export function statusOf(
  flight: Flight,
  liveness: Liveness,
  confirmations: Confirmations,
  link: 'up' | 'deaf' | 'down',
  nowMs: number,
): Status {
  const { mission, configuration } = flight;
  const { model, moduleIds } = mission.table;
  const isFlying = !mission.isOver;
  const remaining = Math.max(flight.remainingAt(nowMs), mission.deadline ?? 0);
  const overdue = isFlying ? confirmations.overdue : [];
  const raised: Record<keyof typeof ALARMS, boolean> = {
    'broker-unreachable': link === 'down',
    'probe-lost': link === 'deaf',
    'mass-silence': isFlying && liveness.isHolding,
    'assignment-unconfirmed': overdue.length > 0,
    'mission-starved': configuration.state === 'starved',
    'mission-crashed': configuration.state === 'crashed',
  };
  return {
    ...configuration,
    remaining,
    speed: flight.clock.speed,
    name: model.name,
    table: flight.tableId,
    missionTime: model.missionTime,
    reward: mission.rewardAt(remaining),
    transients: mission.health.transients,
    listening: liveness.isListening(nowMs),
    silent: configuration.failed.filter((module) => mission.health.conditionOf(module) === 'silent'),
    suspects: isFlying ? moduleIds.filter((module) => liveness.isSuspect(module)) : [],
    unconfirmed: isFlying ? confirmations.pending : [],
    overdue,
    alarms: Object.entries(ALARMS)
      .filter(([event]) => raised[event as keyof typeof ALARMS])
      .map(([event, message]) => ({ event, message })),
  };
}
