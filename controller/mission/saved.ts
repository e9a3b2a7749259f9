/** A library's mission, to and from plain JSON. */

import { InputError } from '../../tables/io/input-error.js';
import type { FoundEntry } from '../../tables/table/entry.js';
import { fingerprintOf } from '../../tables/table/fingerprint.js';
import type { Table } from '../../tables/table/table.js';
import { placesJust } from './assignments.js';
import type { Decision } from './decision.js';
import { startingHealth } from './health.js';
import { deadlineOf, isOver, type Mission } from './mission.js';
import { realises } from './placer.js';
import type { SavedMission } from './saved-schema.js';
import { validateSavedMission } from './validator.generated.js';

const FORMAT = 'regroup-mission';
const VERSION = 1;

export function saveMission({ table, remaining, current }: Mission): SavedMission {
  const { losses: _, ...decision } = current;
  const saved = { format: FORMAT, version: VERSION, table: fingerprintOf(table), remaining, decision };
  return JSON.parse(JSON.stringify(saved));
}

function checkFormat(saved: unknown): asserts saved is SavedMission {
  const { format, version } = Object(saved);
  if (format !== FORMAT) {
    const cure = typeof saved === 'string' ? 'Parse its JSON first.' : 'Give what save() returned.';
    throw new InputError(`this is not a saved mission. ${cure}`);
  }
  if (version > VERSION) {
    throw new InputError(
      `the saved mission has format version ${version}, and this release reads up to ${VERSION}. Upgrade Regroup.`,
    );
  }
  if (!validateSavedMission(saved)) throw damaged('a field is missing or of the wrong type');
}

function damaged(problem: string): InputError {
  return new InputError(`the saved mission is damaged: ${problem}.`);
}

function isEntry(current: Decision, entry: FoundEntry): boolean {
  if (entry.j !== current.j || Object.entries(entry.pools ?? {}).some(([pool, m]) => current.pools?.[pool] !== m))
    return false;
  if (entry.lost) return current.state === 'starved' && current.rewardRate === 0;
  const keys = ['n', 'r', 'sizes', 'rewardRate'] as const;
  return current.state === 'running' && keys.every((key) => String(entry[key]) === String(current[key]));
}

function checkFits(mission: Mission): void {
  const { table, remaining, current } = mission;
  const { failed } = current;
  const { start, horizon } = table.kind;
  if (!placesJust(current, table.moduleIds) || current.m !== table.moduleIds.length - failed.length)
    throw damaged("its modules are not the table's");
  const isInOrder = start >= current.remaining && current.remaining >= remaining && remaining >= horizon.end;
  if (!isInOrder || deadlineOf(mission) > current.remaining) throw damaged('its times are out of order');
  // The entry of a mission that has ended was looked up at a time that is no longer known.
  if (isOver(mission)) return;
  const entry = table.kind.entryAt(table.rows.without(failed), current.remaining, current.earned);
  if (!isEntry(current, entry)) throw damaged("its decision is not the table's");
  const configuration = entry.lost ? current : entry;
  if (!realises(current.clusters, { table, failed, configuration, onlyEssential: entry.lost }))
    throw damaged('its clusters do not fit its decision');
}

export function restoreMission(table: Table, saved: unknown): Mission {
  checkFormat(saved);
  if (saved.table !== fingerprintOf(table))
    throw new InputError('the mission was saved with another table. Give the table that it was running.');
  // A copy, so that the caller's object stays the caller's.
  const failed = saved.decision.failed.toSorted((a, b) => table.rankOf(a) - table.rankOf(b));
  const current: Decision = { ...JSON.parse(JSON.stringify(saved.decision)), failed, losses: 0 };
  const mission = { table, remaining: saved.remaining, health: startingHealth(current), current };
  checkFits(mission);
  return mission;
}
