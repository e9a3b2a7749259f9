/** Each module's share of the configuration, with the epoch in which it last changed. */

import type { Cluster } from './cluster.js';
import type { Decision } from './decision.js';
import { type Health, recordOf, writableRecordOf } from './health.js';
import type { Assignment, Role } from './module-record.js';

/** Why a module has the role `failed`. */
export const WHYS = ['silent', 'fault', 'removed'] as const;
export type Why = (typeof WHYS)[number];

export type Roles = Pick<Decision, 'clusters' | 'spares' | 'failed'>;

/** As much of the roles as any configuration message has. */
type Listing = Omit<Roles, 'clusters'> & { readonly clusters: readonly Pick<Cluster, 'modules'>[] };

/** Visits every module, always in the same order. */
export function forEachRole(
  { clusters, spares, failed }: Roles,
  visit: (module: string, role: Role, cluster?: Cluster) => void,
): void {
  for (const module of failed) visit(module, 'failed');
  for (const cluster of clusters) {
    for (const module of cluster.modules)
      visit(module, module === cluster.modules[0] ? 'functioning' : 'redundant', cluster);
  }
  for (const module of spares) visit(module, 'spare');
}

/** The epoch of each assignment, in the order of `forEachRole`. */
export function epochsOf(health: Health, roles: Roles): number[] {
  const epochs: number[] = [];
  forEachRole(roles, (module) => epochs.push((recordOf(health, module).assignment as Assignment).epoch));
  return epochs;
}

/** The reverse of `epochsOf`. */
export function restoreAssignments(health: Health, roles: Roles, epochs: readonly number[]): void {
  let k = 0;
  forEachRole(roles, (module, role, cluster) => {
    writableRecordOf(health, module).assignment = { epoch: epochs[k++], role, cluster };
  });
}

/** Adds to `changed` the modules whose assignment the decision changes. */
export function reassign(health: Health, decision: Decision, changed: Set<string>): void {
  // A module that went out and came back within a batch is told anew, so that its agent knows that it was put back.
  const concerned = new Set(decision.modules);
  forEachRole(decision, (module, role, cluster) => {
    const record = writableRecordOf(health, module);
    const old = record.assignment;
    if (old?.role === role && old.cluster === cluster && (role === 'failed' || !concerned.has(module))) return;
    record.assignment = { epoch: decision.epoch, role, cluster };
    changed.add(module);
  });
}

export function modulesOf({ clusters, spares, failed }: Listing): string[] {
  return [...clusters.flatMap((cluster) => cluster.modules), ...spares, ...failed];
}

/** Whether the listing has these modules once each, and no others. */
export function placesJust(listing: Listing, ids: readonly string[]): boolean {
  const listed = modulesOf(listing);
  const known = new Set(listed);
  return listed.length === ids.length && ids.every((id) => known.has(id));
}
