/**
 * The record of stateful clusters in a checkpoint. Most clusters are at their target, which the checkpoint has already,
 * so those are written with no ids. That makes each step's checkpoint a third of the size.
 */
import { type ClusterMember, type HandoverState, isAt, type StatefulCluster } from '../handover/index.js';
import type { Cluster } from '../mission/index.js';
import type { CheckpointMessage } from './peer-schemas.js';

type Written = NonNullable<CheckpointMessage['handover']>;

export function writtenHandover(state: HandoverState, targets: readonly Cluster[]): object {
  const places = new Map(targets.map(({ modules }, place) => [modules[0], place]));
  const [clusters, steady]: [StatefulCluster[], Written['steady']] = [[], []];
  for (const cluster of state.clusters) {
    const { epoch, generation, members, functioning = '' } = cluster;
    const place = places.get(functioning) ?? -1;
    const target = targets[place];
    const isSteady = target?.cluster === cluster.cluster && target.class === cluster.class && isAt(cluster, target);
    if (!isSteady) clusters.push(cluster);
    else {
      const rankOf = (module: string, k: number): number =>
        target.modules[k] === module ? k : target.modules.indexOf(module);
      steady.push([
        place,
        epoch,
        generation,
        members.map((one, k) => [rankOf(one.module, k), one.instance ?? null, one.joined]),
      ]);
    }
  }
  return { ...state, clusters, steady };
}

/** Undefined if the record does not fit the checkpoint. The modules are then asked. */
export function readHandover({ handover, clusters: targets }: CheckpointMessage): HandoverState | undefined {
  if (handover === undefined) return undefined;
  const { steady, ...state } = handover;
  if (steady.some(([place, , , members]) => members.some(([rank]) => !targets[place]?.modules[rank]))) return undefined;
  const rest = steady.flatMap(([place, epoch, generation, written]): StatefulCluster | [] => {
    if (written.length === 0) return [];
    const { modules, ...name } = targets[place];
    const members = written.map(([rank, instance, joined]): ClusterMember => {
      return { module: modules[rank], instance: instance ?? undefined, joined, stateFrom: modules[rank] };
    });
    return { ...name, epoch, generation, members, functioning: modules[0], standingDown: [], hasState: true };
  });
  return { ...state, clusters: [...state.clusters, ...rest] };
}
