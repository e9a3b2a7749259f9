/** Each module's share of the configuration, with the epoch in which it last changed. */

import type { Decision } from './decision.js';
import type { Cluster } from './placement.js';

export const ROLES = ['functioning', 'redundant', 'spare', 'failed'] as const;
export type Role = (typeof ROLES)[number];

/** Why a module has the role `failed`. */
export const WHYS = ['silent', 'fault', 'removed'] as const;
export type Why = (typeof WHYS)[number];

export interface Assignment {
  readonly epoch: number;
  readonly role: Role;
  readonly cluster?: Cluster;
}

type Roles = Pick<Decision, 'clusters' | 'spares' | 'failed'>;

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

/** The epoch of each assignment, in the order of the seats. */
export function epochsOf(assignments: Map<string, Assignment>, roles: Roles): number[] {
  const epochs: number[] = [];
  forEachRole(roles, (module) => epochs.push((assignments.get(module) as Assignment).epoch));
  return epochs;
}

export function assignmentsOf(roles: Roles, epochs: readonly number[]): Map<string, Assignment> {
  const assignments = new Map<string, Assignment>();
  forEachRole(roles, (module, role, cluster) =>
    assignments.set(module, { epoch: epochs[assignments.size], role, cluster }),
  );
  return assignments;
}

/** Adds to `changed` the modules whose assignment the decision changes. */
export function reassign(assignments: Map<string, Assignment>, decision: Decision, changed: Set<string>): void {
  // One that went out and came back within a batch is told anew, so that its agent knows that it was put back.
  const concerned = new Set(decision.modules);
  forEachRole(decision, (module, role, cluster) => {
    const old = assignments.get(module);
    if (old?.role === role && old.cluster === cluster && (role === 'failed' || !concerned.has(module))) return;
    assignments.set(module, { epoch: decision.epoch, role, cluster });
    changed.add(module);
  });
}
