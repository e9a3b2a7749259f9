/**
 * Clusters of one can each be wanted on the module that holds the next one's state, so that none can go first. A spare
 * then carries one of them for a while, which frees that cluster's module for the next.
 */
import { phaseAt } from '../../tables/model/system.js';
import type { ClusterDraft, StepPlan } from './step-plan.js';

/** The cluster whose only member this one needs, if it has no other way forward. */
function awaitedBy(plan: StepPlan, draft: ClusterDraft): ClusterDraft | undefined {
  const holder = draft.target.length === 1 && draft.now.members.length === 1 && plan.memberOf.get(draft.target[0]);
  return holder && holder !== draft ? holder : undefined;
}

/** Each ring of such clusters. */
export function ringsIn(plan: StepPlan): ClusterDraft[][] {
  const rings: ClusterDraft[][] = [];
  const seen = new Set<ClusterDraft>();
  for (const first of plan.drafts.values()) {
    const path: ClusterDraft[] = [];
    let next: ClusterDraft | undefined = first;
    for (; next && !seen.has(next); next = awaitedBy(plan, next)) {
      seen.add(next);
      path.push(next);
    }
    if (next === first && path.length > 0) rings.push(path);
  }
  return rings;
}

/** The spares that the cluster's class can run on. */
export function relaysFor({ situation }: StepPlan, { now }: ClusterDraft): readonly string[] {
  const { table, remaining, target } = situation;
  if (table.poolRows === undefined) return target.spares;
  const { system, names, poolOf } = table.poolRows;
  const pools = phaseAt(system, remaining).runsOn[table.model.classes.findIndex(({ name }) => name === now.class)];
  return target.spares.filter((module) => pools.includes(names.indexOf(poolOf(module))));
}
