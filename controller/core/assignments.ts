/** Each module's share of the configuration, with the epoch in which it last changed. */
import type { Decision } from './mission.js';
import type { Cluster } from './placement.js';

export const ROLES = ['functioning', 'redundant', 'spare', 'failed'] as const;
export type Role = (typeof ROLES)[number];

export interface Assignment {
  readonly epoch: number;
  readonly role: Role;
  readonly cluster?: Cluster;
}

export class Assignments {
  readonly #byModule = new Map<string, Assignment>();

  of(module: string): Assignment {
    return this.#byModule.get(module) as Assignment;
  }

  /** Returns the modules whose assignment the decision changes. */
  update({ epoch, clusters, spares, failed }: Decision): string[] {
    const changed: string[] = [];
    const assign = (module: string, role: Role, cluster?: Cluster): void => {
      const old = this.#byModule.get(module);
      if (old?.role === role && old.cluster === cluster) return;
      this.#byModule.set(module, { epoch, role, cluster });
      changed.push(module);
    };
    for (const module of failed) assign(module, 'failed');
    for (const cluster of clusters) {
      for (const module of cluster.modules) {
        assign(module, module === cluster.modules[0] ? 'functioning' : 'redundant', cluster);
      }
    }
    for (const module of spares) assign(module, 'spare');
    return changed;
  }
}
