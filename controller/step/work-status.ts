/** What the status says of the work: each class, the phase, the power, and what the next switch will change. */
import { tidy } from '../../tables/io/format.js';
import { crashOf, phaseAt, type Run, runsOf } from '../../tables/model/system.js';
import type { FoundEntry, PoolCounts, Quota } from '../../tables/table/entry.js';
import type { Table } from '../../tables/table/table.js';
import { type Cluster, isOver, type Mission, modulesOf, rewardAt } from '../mission/index.js';
import type { ControllerState } from './controller-state.js';
import { suspectClassesOf } from './suspect-classes.js';

interface ClassStatus {
  readonly name: string;
  readonly essential?: boolean;
  readonly stateful?: boolean;
  readonly crash?: number;
  readonly failing?: boolean;
  readonly lost?: number[];
  readonly next?: { readonly clusters: Run[]; readonly pools?: PoolCounts };
}

export interface WorkStatus {
  readonly classes: ClassStatus[];
  readonly phase?: { readonly name: string; readonly until: number; readonly next?: string };
  readonly power?: { readonly draw: number; readonly budget?: number };
  readonly poolOf?: number[];
  readonly next?: Partial<Record<'rewardRate' | 'crashProbability' | 'power', number>> & { readonly starved: boolean };
}

/** The entry that follows if nothing fails. */
function nextEntryOf(mission: Mission): FoundEntry | undefined {
  const { table, current } = mission;
  const { nextSwitch, failed } = current;
  if (nextSwitch === null || isOver(mission)) return undefined;
  return table.kind.entryAt(table.rows.without(failed), nextSwitch, rewardAt(mission, nextSwitch));
}

function drawsOf(quotas: readonly Quota[]): PoolCounts {
  const sums = new Map<string, number>();
  for (const { modules } of quotas)
    for (const [pool, count] of Object.entries(modules)) sums.set(pool, (sums.get(pool) ?? 0) + count);
  return Object.fromEntries(sums);
}

/** With no entry, an essential class gets what is left, which only its placement can tell. */
function nextOfClass(entry: FoundEntry | undefined, i: number, isEssential?: boolean): ClassStatus['next'] {
  if (entry === undefined || (entry.lost && isEssential)) return undefined;
  return entry.lost
    ? { clusters: [] }
    : { clusters: runsOf(entry, i), pools: entry.quotas && drawsOf(entry.quotas[i]) };
}

function classesOf(state: ControllerState, remaining: number, next: FoundEntry | undefined): ClassStatus[] {
  const { table, current, handover } = state.mission;
  const { classes } = phaseAt(table.system, remaining);
  const sizes = new Map(classes.map(({ name }) => [name, new Set<number>()]));
  for (const cluster of current.clusters) sizes.get(cluster.class)?.add(cluster.modules.length);
  return table.model.classes.map(({ name, essential, stateful }, i) => {
    const crash = Math.max(...Array.from(sizes.get(name) ?? [], (size) => crashOf(classes[i], size)));
    const lost = handover?.lost.flatMap((cluster) => (cluster.class === name ? cluster.cluster : []));
    return {
      name,
      essential,
      stateful,
      crash: Number.isFinite(crash) ? tidy(crash) : undefined,
      failing: suspectClassesOf(state)?.includes(name) || undefined,
      lost: lost?.length ? lost : undefined,
      next: nextOfClass(next, i, essential),
    };
  });
}

function phaseOf({ model, system }: Table, remaining: number): WorkStatus['phase'] {
  if (model.phases === undefined) return undefined;
  const phase = phaseAt(system, remaining);
  return { name: phase.name, until: phase.from, next: system.phases[system.phases.indexOf(phase) - 1]?.name };
}

function powerOf({ poolRows }: Table, clusters: readonly Cluster[], remaining: number): WorkStatus['power'] {
  if (!poolRows?.system.pools.some(({ power }) => power > 0)) return undefined;
  const { system, names, poolOf } = poolRows;
  const draws = clusters.flatMap(({ modules }) => modules.map((id) => system.pools[names.indexOf(poolOf(id))].power));
  const { powerBudget } = phaseAt(system, remaining);
  const budget = Number.isFinite(powerBudget) ? powerBudget : undefined;
  return { draw: tidy(draws.reduce((sum, draw) => sum + draw, 0)), budget };
}

function figuresOf(entry: FoundEntry): WorkStatus['next'] {
  if (entry.lost) return { starved: true };
  const { rewardRate, crashProbability, power } = entry;
  return { starved: false, rewardRate, crashProbability, power };
}

export function workStatusOf(state: ControllerState, remaining: number): WorkStatus {
  const { mission } = state;
  const { table, current } = mission;
  const { poolRows } = table;
  const next = nextEntryOf(mission);
  const pools = Object.keys(current.pools ?? {});
  return {
    classes: classesOf(state, remaining, next),
    phase: isOver(mission) ? undefined : phaseOf(table, remaining),
    power: powerOf(table, current.clusters, remaining),
    poolOf: poolRows && modulesOf(current).map((id) => pools.indexOf(poolRows.poolOf(id))),
    next: next && figuresOf(next),
  };
}
