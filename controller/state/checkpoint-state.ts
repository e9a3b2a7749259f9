/** How the records of a mission's modules pass to a successor, or to the next mission. */

import type { Table } from '../../tables/table/table.js';
import {
  awaitedBy,
  type Cluster,
  forEachRole,
  type hasCondition,
  newRecord,
  putBack,
  type RackChange,
  type Roles,
  recordOf,
  removedAfter,
  restoreAssignments,
  storedRecords,
} from '../mission/index.js';
import { steadyWallMsOf } from './clock.js';
import { recall } from './duplicate-cache.js';
import type { CheckpointState, Condition, DuplicateCache, Now, Opening } from './entry.js';
import type { MissionState } from './mission-state.js';

/** A broker that was killed may hold an old save, so a predecessor may have used epochs above the last that is known. */
export const EPOCH_GAP = 1000;

export function conditionsOf(
  { health, clock }: MissionState,
  nowMs: number,
  isKept?: typeof hasCondition,
): Condition[] {
  const ageOf = (sinceMs: number): number => Math.max(0, Math.round(steadyWallMsOf(clock, nowMs) - sinceMs));
  return storedRecords(health.modules, isKept).map((record) => {
    const { rejoinedMs, retry } = record;
    if (rejoinedMs === undefined && retry === undefined) return record as Condition;
    return {
      ...record,
      rejoinedMs: undefined,
      inForMs: rejoinedMs === undefined ? undefined : ageOf(rejoinedMs),
      retry: retry && { tries: retry.tries, isWaiting: retry.isWaiting, forMs: ageOf(retry.sinceMs) },
    };
  });
}

/**
 * In time every module may have a `putBackIn`, and a condition for each would triple a checkpoint. So they go as one
 * list, in the order of `forEachRole`, with 0 for none.
 */
export function putBacksOf({ health, current }: MissionState): number[] | undefined {
  const counts: number[] = [];
  forEachRole(current, (module) => counts.push(recordOf(health, module).putBackIn ?? 0));
  return counts.some((count) => count > 0) ? counts : undefined;
}

/** The conditions, with that list put back into them. */
export function withPutBacks(
  checkpoint: Roles & { conditions: readonly Condition[]; putBacks?: readonly number[] },
): readonly Condition[] {
  const { conditions, putBacks } = checkpoint;
  if (putBacks === undefined) return conditions;
  const named = new Set(conditions.map(({ module }) => module));
  const others: Condition[] = [];
  let k = 0;
  forEachRole(checkpoint, (module) => {
    const putBackIn = putBacks[k++];
    if (putBackIn > 0 && !named.has(module)) others.push({ module, putBackIn });
  });
  return [...conditions, ...others];
}

/** For a mission that has just been opened with the `failed` modules out, and has no assignments yet. */
export function restoreCheckpointState(mission: MissionState, { failed, clusters, estate }: CheckpointState): void {
  if (estate === undefined) return;
  const { health, clock } = mission;
  const { conditions, memories, seats } = estate;
  [health.transients, health.crashes] = [estate.transients, estate.crashes ?? 0];
  for (const { module, inForMs, retry: aged, ...condition } of conditions) {
    const { out } = recordOf(health, module);
    const rejoinedMs = inForMs === undefined ? undefined : clock.latestWallMs - inForMs;
    const retry = aged && { tries: aged.tries, isWaiting: aged.isWaiting, sinceMs: clock.latestWallMs - aged.forMs };
    const record = newRecord({ ...condition, out: condition.out ?? out, rejoinedMs, retry });
    // The first decision has gone by `failed`, so that list decides who is out.
    if (out === undefined) putBack(record);
    health.modules.set(module, record);
  }
  for (const cache of memories) recall(mission, cache);
  if (seats) restoreAssignments(health, { failed, clusters, spares: seats.spares }, seats.assignedIn);
}

/** What the opening of a mission takes from the one before. `conditions` must have every module that is out. */
export function openingAfter(
  last: {
    mission: string;
    removed?: readonly string[];
    unmatched?: CheckpointState['unmatched'];
    suspectClasses?: readonly string[];
    handover?: CheckpointState['handover'];
    clusters: readonly Cluster[];
    conditions: readonly Condition[];
  },
  caches: readonly DuplicateCache[],
  table: Table,
  change: RackChange,
  { wallMs }: Now,
): Pick<Opening, 'replaces' | 'removed' | 'putBack' | 'inheritance'> {
  const conditions = [
    ...last.conditions.filter(({ module }) => table.hasModule(module)),
    ...awaitedBy(change).map((module): Condition => ({ module, out: ['added'], sinceMs: wallMs })),
  ];
  const memories = caches.map((cache) => ({
    ...cache,
    faultIds: cache.faultIds.filter(([kindAndModule]) => table.hasModule(kindAndModule.split('/')[1])),
  }));
  const failed = conditions.flatMap(({ module, out }) => (out ? module : []));
  return {
    replaces: last.mission,
    removed: removedAfter(last.removed, change),
    // A board that comes under an earlier one's id is another.
    putBack: change.added,
    inheritance: {
      epoch: 1,
      failed,
      clusters: last.clusters,
      unmatched: last.unmatched,
      suspectClasses: last.suspectClasses,
      handover: last.handover,
      estate: { conditions, memories, transients: 0 },
    },
  };
}
