/**
 * What has been told and confirmed in a mission with stateful classes. The journal stores what each step did to it, and
 * not how that was worked out, so the rules may change without a new journal version.
 */
import type { Table } from '../../tables/table/table.js';
import type { Cluster } from '../mission/index.js';
import {
  type AwaitedEpoch,
  type ClusterName,
  copyOf,
  keyOf,
  presumed,
  renew,
  type StatefulCluster,
} from './stateful-cluster.js';

/** Under a power budget, the modules that may be drawing power. */
export interface PowerState {
  readonly on: readonly string[];
  readonly stopping: readonly AwaitedEpoch[];
}

export interface HandoverState {
  /** The classes that are stateful. */
  readonly classes: readonly string[];
  readonly clusters: readonly StatefulCluster[];
  /** The highest number that has been given out as a `generation` or a `joined`. */
  readonly serial: number;
  /** The clusters that the alarm names. */
  readonly lost: readonly ClusterName[];
  readonly power?: PowerState;
  /** The record may be out of date, so the modules are heard first. See survey.ts. */
  readonly survey?: 'brief' | 'full';
}

/** A step, as the journal has it. Its `clusters` are those that have changed. One that is empty is forgotten. */
export interface HandoverStep extends Omit<HandoverState, 'classes'> {
  readonly type: 'handover';
  readonly epoch: number;
  /** Given if they have changed. */
  readonly classes?: readonly string[];
}

export const NO_HANDOVER: HandoverState = { classes: [], clusters: [], serial: 0, lost: [] };

export function statefulClassesOf({ model }: Table): string[] {
  return model.classes.flatMap(({ name, stateful }) => (stateful ? name : []));
}

export function isEmpty({ members, standingDown, hasState }: StatefulCluster): boolean {
  return members.length === 0 && standingDown.length === 0 && !hasState;
}

export function stateAfter(before: HandoverState = NO_HANDOVER, step: HandoverStep): HandoverState {
  const { classes = before.classes, serial, lost, power, survey } = step;
  const [numbers, keys] = [new Set(step.clusters.map(({ cluster }) => cluster)), new Set(step.clusters.map(keyOf))];
  const kept = before.clusters.filter((cluster) => !numbers.has(cluster.cluster) || !keys.has(keyOf(cluster)));
  return {
    classes,
    clusters: kept.concat(step.clusters.filter((cluster) => !isEmpty(cluster))),
    serial,
    lost,
    power,
    survey,
  };
}

/** The clusters that have been running in classes which become stateful. */
export function newlyStateful(before: HandoverState, table: Table, running: readonly Cluster[]): Cluster[] {
  const added = statefulClassesOf(table).filter((name) => !before.classes.includes(name));
  return added.length > 0 ? running.filter((cluster) => added.includes(cluster.class)) : [];
}

/** What a mission, or a successor's journal, begins with. */
export interface HandoverOpening {
  readonly table: Table;
  readonly epoch: number;
  readonly inherited?: HandoverState;
  /** The placement of the mission or the controller before. */
  readonly running?: readonly Cluster[];
  /** Another mission is known to have run on these modules. */
  readonly hasPredecessor: boolean;
  /** No module can hold a later assignment than the inherited state says. */
  readonly isLatest: boolean;
  readonly keepsEpochs: boolean;
}

/** Undefined if there never was a stateful class. */
export function openingHandover(opening: HandoverOpening): HandoverState | undefined {
  const { table, epoch, inherited, running = [], hasPredecessor, isLatest, keepsEpochs } = opening;
  const classes = statefulClassesOf(table);
  if (classes.length === 0 && inherited === undefined) return undefined;
  const before = inherited ?? NO_HANDOVER;
  const kept = before.clusters.map(copyOf);
  if (!keepsEpochs) for (const cluster of kept) renew(cluster, epoch);
  const added = newlyStateful(before, table, running).map((cluster) => presumed(cluster, epoch));
  const isKnown = inherited !== undefined && isLatest && added.length === 0;
  const power = before.power && {
    on: before.power.on,
    stopping: before.power.stopping.map(([module, own]): AwaitedEpoch => [module, keepsEpochs ? own : epoch]),
  };
  return {
    ...before,
    classes: [...new Set([...before.classes, ...classes])],
    clusters: [...kept, ...added],
    power,
    survey: isKnown ? before.survey : hasPredecessor ? 'full' : 'brief',
  };
}
