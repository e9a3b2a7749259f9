/** Which mission a starting controller flies, given its own journal and the configuration retained on the broker. */
import { InputError, quote } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';
import { numberedClusters, remainingAfter } from '../protocol/configuration.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import { endsMission, type Inheritance } from './events.js';
import type { Flight } from './flight.js';

/** A broker that was killed may hold an old save, so the lost host may have used epochs above the retained one. */
const ADOPTION_EPOCH_GAP = 1000;

export function isUnderWay(retained: ConfigurationMessage | undefined): retained is ConfigurationMessage {
  return retained !== undefined && !endsMission(retained);
}

/** Whether some other controller has flown on since this journal's. */
export function isSuperseded(flight: Flight, retained: ConfigurationMessage | undefined): boolean {
  if (retained?.mission === flight.opening.mission) return retained.epoch > flight.configuration.epoch;
  if (!isUnderWay(retained) || retained.mission === flight.opening.replaces) return false;
  return flight.mission.isOver || Date.parse(retained.at) > flight.openedWallMs;
}

export function refusalToStartOver({ mission, epoch }: ConfigurationMessage, folder: string): InputError {
  return new InputError(
    `the broker holds the mission ${quote(mission)} at epoch ${epoch}, which the state folder ${folder} does not. ` +
      'Give --adopt to take it over, or --new-mission to start afresh.',
  );
}

export function inheritanceOf(
  retained: ConfigurationMessage,
  { model, moduleIds }: Table,
  wallMs: number,
): { remaining: number; inheritance: Inheritance } {
  const refuse = (problem: string): never => {
    throw new InputError(`cannot adopt the mission: ${problem}. Give the table that it was flying.`);
  };
  const { failed, spares, timeUnit = model.timeUnit } = retained;
  const listed = [...retained.clusters.flatMap((cluster) => cluster.modules), ...spares, ...failed];
  const known = new Set(listed);
  if (listed.length !== moduleIds.length || !moduleIds.every((id) => known.has(id))) refuse('its modules differ');
  if (timeUnit !== model.timeUnit) refuse(`it counts time in ${quote(timeUnit)}`);
  const passedMs = wallMs - Date.parse(retained.at);
  if (Number.isNaN(passedMs)) refuse(`its time ${quote(retained.at)} cannot be read`);
  const remaining = remainingAfter(retained, passedMs, model.timeUnit);
  if (remaining > model.missionTime) refuse('more time remains than the table covers');
  const clusters = numberedClusters(retained);
  return { remaining, inheritance: { epoch: retained.epoch + ADOPTION_EPOCH_GAP, failed, clusters } };
}
