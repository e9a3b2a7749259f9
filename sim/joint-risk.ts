/** The chance of surviving failures that come together, with no time to regroup between them. */
import type { Cluster, Decision } from '../controller/mission/index.js';
import { crashOf, phaseAt, type System, type TaskClass } from '../tables/model/system.js';

/**
 * `hit` has the cluster of each module that fails, or undefined for a spare. The first failure in a cluster of size s is
 * fatal with the probability crash(s), the second with crash(s − 1), and so on.
 */
export function survivalOf(
  hit: readonly (Cluster | undefined)[],
  system: System,
  remaining: number,
  { m, crashProbability }: Pick<Decision, 'm' | 'crashProbability'>,
): number {
  const { classes } = phaseAt(system, remaining);
  const { crashOffset } = system;
  // The offset belongs to no cluster. It falls evenly on the failures that the clusters cover.
  let survival = crashOffset > 0 ? (1 - crashOffset / (m * (1 - crashProbability) + crashOffset)) ** hit.length : 1;
  const earlier = hit.length > 1 ? new Map<Cluster, number>() : undefined;
  for (const cluster of hit) {
    if (cluster === undefined) continue;
    const lost = earlier?.get(cluster) ?? 0;
    earlier?.set(cluster, lost + 1);
    const taskClass = classes.find(({ name }) => name === cluster.class) as TaskClass;
    survival *= 1 - crashOf(taskClass, cluster.modules.length - lost);
  }
  return Math.max(0, survival);
}
