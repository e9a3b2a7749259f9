/** What a published configuration tells one who picks its mission up: a standby host, or the replay of a capture. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { MS_PER_UNIT, type TimeUnit } from '../../tables/io/time.js';
import type { Table } from '../../tables/table/table.js';
import type { Inheritance } from '../core/events.js';
import type { Claim } from '../core/leadership.js';
import type { Cluster } from '../core/placement.js';
import type { ConfigurationMessage } from './schemas.js';

/** A broker that was killed may hold an old save, so the lost host may have used epochs above the retained one. */
const ADOPTION_EPOCH_GAP = 1000;

export function claimOf({ mission, epoch, state, cause, at }: ConfigurationMessage): Claim {
  return { mission, epoch, state, cause, wallMs: Date.parse(at) };
}

export function modulesOf({ clusters, spares, failed }: ConfigurationMessage): string[] {
  return [...clusters.flatMap((cluster) => cluster.modules), ...spares, ...failed];
}

export function numberedClusters({ clusters }: ConfigurationMessage): Cluster[] {
  return clusters.map((c, k) => ({ class: c.class, cluster: c.cluster ?? k + 1, modules: c.modules }));
}

export function remainingAfter(
  { remaining, speed = 1 }: ConfigurationMessage,
  passedMs: number,
  unit: TimeUnit,
): number {
  return Math.max(0, remaining - (Math.max(0, passedMs) * speed) / MS_PER_UNIT[unit]);
}

export function inheritanceOf(
  retained: ConfigurationMessage,
  { model, moduleIds }: Table,
  wallMs: number,
): { remaining: number; inheritance: Inheritance } {
  const refuse = (problem: string): never => {
    throw new InputError(`cannot adopt the mission: ${problem}. Give the table that it was flying.`);
  };
  const { failed, timeUnit = model.timeUnit } = retained;
  const listed = modulesOf(retained);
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
