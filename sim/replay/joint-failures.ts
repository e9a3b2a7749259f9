/** The failures of a history that came together, and what each strategy's clusters would have made of them. */
import { type Cluster, type Decision, flippedIn, noClustersOf, placeAnew } from '../../controller/mission/index.js';
import { type Contender, tableFor } from '../../planner/baselines/index.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import type { Table } from '../../tables/table/table.js';
import { survivalOf } from '../joint-risk.js';

/** So that in a mission of a few seconds, not all failures come together. */
const MOST_OF_MISSION = 0.001;

export interface JointFailure {
  /** The places of the decision that was in force, and of the last that answered one of these failures. */
  readonly before: number;
  last: number;
  readonly remaining: number;
  readonly lost: Set<string>;
  /** With the clusters that the mission had. */
  survival: number;
}

/** A module that is in again has failed too if there were more failures than modules that are out. */
export function lostIn({ modules = [], failed, losses }: Decision): readonly string[] {
  if (losses >= modules.length) return modules;
  const out = new Set(failed);
  return modules.toSorted((a, b) => Number(out.has(b)) - Number(out.has(a))).slice(0, losses);
}

function clustersOf(lost: ReadonlySet<string>, clusters: readonly Cluster[]): (Cluster | undefined)[] {
  const hit: (Cluster | undefined)[] = [];
  for (const cluster of clusters) for (const id of cluster.modules) if (lost.has(id)) hit.push(cluster);
  while (hit.length < lost.size) hit.push(undefined);
  return hit;
}

interface InForce {
  readonly decision: Decision;
  readonly table: Table;
}

export class JointFailures {
  readonly all: JointFailure[] = [];
  /** By decision, the modules that went out or came back. One alone is kept with no list, to save memory. */
  readonly flips: (string | readonly string[] | undefined)[] = [];
  /** By decision, all that are healthy, where the modules may be others than before. */
  readonly rosters = new Map<number, readonly string[]>();

  readonly #windowMs: number;
  #inForce: InForce | undefined;
  #open: (InForce & { joint: JointFailure }) | undefined;

  /** A failure that comes within so long of another leaves no time to regroup. */
  constructor(windowMs: number) {
    this.#windowMs = windowMs;
  }

  add(decision: Decision, table: Table): void {
    const { cause, modules, clusters, spares, failed, losses } = decision;
    const [at, before] = [this.flips.length, this.#inForce];
    const flips = modules?.filter((id) => before?.decision.failed.includes(id) !== failed.includes(id));
    this.flips.push(flips?.length === 1 ? flips[0] : flips);
    if (before === undefined || cause === 'table' || cause === 'adopt' || cause === 'start')
      this.rosters.set(at, [...clusters.flatMap((cluster) => cluster.modules), ...spares]);
    if (cause === 'set-remaining') this.#open = undefined;
    if (before && losses > 0) this.#lose(decision, at, before);
    this.#inForce = { decision, table };
  }

  #lose(decision: Decision, at: number, before: InForce): void {
    const { remaining } = decision;
    const { timeUnit, missionTime } = before.table.model;
    const window = Math.min(this.#windowMs / MS_PER_UNIT[timeUnit], MOST_OF_MISSION * missionTime);
    if (this.#open === undefined || this.#open.joint.remaining - remaining > window)
      this.#open = { ...before, joint: { before: at - 1, last: at, remaining, lost: new Set(), survival: 1 } };
    const { joint, table, decision: held } = this.#open;
    for (const id of lostIn(decision)) joint.lost.add(id);
    if (joint.lost.size < 2) return;
    if (this.all.at(-1) !== joint) this.all.push(joint);
    joint.last = at;
    joint.survival = survivalOf(clustersOf(joint.lost, held.clusters), table.system, joint.remaining, held);
  }
}

/**
 * For a baseline: its chance of surviving each joint failure, with its modules placed as the controller would have.
 * It has none for a time at which the mission had modules that the table has not.
 */
export function baselineSurvivals(
  contender: Omit<Contender, 'schedule'>,
  own: Table,
  { all, flips, rosters }: JointFailures,
  decisions: readonly Pick<Decision, 'remaining' | 'cause' | 'm'>[],
): (number | undefined)[] {
  if (all.length === 0) return [];
  const table = tableFor(contender, own);
  let [k, clusters, failed] = [0, [] as readonly Cluster[], [] as string[]];
  let entry = table.kind.entryAt(table.rows.without(failed), table.kind.start, 0);

  function placeAt(remaining: number): void {
    entry = table.kind.entryAt(table.rows.without(failed), remaining, 0);
    const configuration = entry.lost ? noClustersOf(table) : entry;
    ({ clusters } = placeAnew({ table, remaining, previous: clusters, failed, configuration }));
  }
  function switchUntil(remaining: number): void {
    while (!contender.isPassive && entry.from > 0 && entry.from >= remaining) placeAt(entry.from);
  }
  function follow(): void {
    const [{ remaining, cause }, roster] = [decisions[k], rosters.get(k)];
    if (k > 0 && cause !== 'set-remaining') switchUntil(remaining);
    if (roster === undefined && flips[k] === undefined && cause !== 'set-remaining') return;
    const flipped = (roster ?? [flips[k] ?? []].flat()).filter((id) => table.hasModule(id));
    failed = flippedIn(table, roster ? table.moduleIds : failed, flipped);
    placeAt(Math.min(remaining, table.system.missionTime));
  }

  return all.map((joint) => {
    for (; k <= joint.before; k++) follow();
    switchUntil(joint.remaining);
    if (entry.m !== decisions[joint.before].m) return undefined;
    if (entry.lost) return 1;
    return survivalOf(clustersOf(joint.lost, clusters), table.system, joint.remaining, entry);
  });
}
