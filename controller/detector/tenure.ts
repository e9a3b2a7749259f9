/** Since when a module has had its role in its cluster, by the listening clock. A new process counts from its start. */
import type { Assignment, Cluster } from '../mission/index.js';

export interface Place extends Pick<Cluster, 'class' | 'cluster'> {
  readonly sinceMs: number;
}

export class Tenure {
  present: Place | undefined;
  /** The place before that, in another cluster. */
  former: Place | undefined;

  #role: Assignment['role'] | undefined;

  follow({ role, cluster }: Assignment, nowMs: number): void {
    const { present } = this;
    const isSameCluster = present?.class === cluster?.class && present?.cluster === cluster?.cluster;
    if (isSameCluster && role === this.#role) return;
    this.former = isSameCluster ? undefined : present;
    this.present = cluster && { class: cluster.class, cluster: cluster.cluster, sinceMs: nowMs };
    this.#role = role;
  }
}
