/**
 * The paper's on-line rule. The mission walks along row m of the table as time runs down, switching at each switch
 * time (active reconfiguration), and changes row when m changes (passive). Time is an argument, in the model's unit.
 * The live controller, recovery and replay all make their decisions here.
 */
import { tidy } from '../../tables/io/format.js';
import { phaseAt } from '../../tables/model/system.js';
import type { RunningEntry } from '../../tables/table/entry.js';
import type { Horizon } from '../../tables/table/horizon.js';
import type { Table } from '../../tables/table/table.js';
import type { Cluster } from './cluster.js';
import { type Decision, endsMission, isFinal, isInOvertime } from './decision.js';
import { countsIn, essentialClassesOf } from './essential.js';
import { type HealthEvent, isFatal, type MissionEvent } from './events.js';
import { awaitModule, forgetModule, type Health, isOut, learn, startingHealth } from './health.js';
import { safestEntry } from './overtime.js';
import { noClustersOf, type Placer, placeAnew } from './placer.js';
import { awaitedBy, type RackChange } from './rack.js';
import { include } from './sorted.js';

/** What the paper's rule needs. The replay of a log with no clock has only this much. */
export interface Mission {
  table: Table;
  remaining: number;
  readonly health: Health;
  current: Decision;
  /** Steps of a handover take epochs between those of decisions. This is the last one's. */
  stepEpoch?: number;
  /** Failures are still handled when the time has run out. */
  hasOvertime?: boolean;
}

/** Where a mission starts if it is taken over, or follows another. */
export interface StartingPoint extends Pick<Decision, 'outcome'> {
  /** The epoch of the first decision. A mission that follows another starts at 1. */
  readonly epoch: number;
  /** The reward until then, if it is known. */
  readonly earned?: number;
  /** The modules that are out. They wait for an operator, unless more is known of them. */
  readonly failed: readonly string[];
  /** The failed modules that may rejoin, if that is all that is known of them. */
  readonly silent?: readonly string[];
  readonly clusters: readonly Cluster[];
}

type Change = Exclude<HealthEvent, { type: 'resolve' }>;

type Occasion = Pick<Decision, 'cause' | 'module' | 'modules' | 'outcome'> & { losses?: number };

/** A decision on several events is named for the first of these that it holds. */
const BY_GRAVITY = ['fault', 'silence', 'restore', 'rejoin'] as const;

function failedIn({ table, health }: Pick<Mission, 'table' | 'health'>): string[] {
  return table.moduleIds.filter((id) => isOut(health, id));
}

/** The same, from the decision in force and the modules that have gone out or come back since. */
function failedAfter(mission: Mission, changed: readonly string[] = []): string[] {
  const { table, health, current } = mission;
  // Each change costs a binary search, so with many a scan is quicker.
  if (8 * changed.length > table.moduleIds.length) return failedIn(mission);
  const failed = current.failed.slice();
  for (const id of changed) include(failed, id, isOut(health, id), (other) => table.rankOf(other));
  return failed;
}

function lookUp(
  { table, remaining }: Pick<Mission, 'table' | 'remaining'>,
  { epoch, earned }: Pick<Decision, 'epoch' | 'earned'>,
  { clusters: previous, failed }: Pick<Decision, 'clusters' | 'failed'>,
  occasion: Occasion,
  placer: Placer,
): Decision {
  const { cause, module, modules, losses = 0, outcome } = occasion;
  const [row, isCrash, isOvertime] = [table.rows.without(failed), outcome === 'crashed', isInOvertime(occasion)];
  const entry = isOvertime ? safestEntry(table, row) : table.kind.entryAt(row, remaining, earned);
  const configuration: Omit<RunningEntry, 'from'> = isCrash || entry.lost ? noClustersOf(table) : entry;
  const onlyEssential = configuration !== entry && essentialClassesOf(table).length > 0;
  const { clusters, spares } = placer({ table, remaining, previous, failed, configuration, onlyEssential }, epoch);
  const { n, r } = onlyEssential ? countsIn(table, clusters) : configuration;
  // Essential classes have no entry to tell them of the next phase's pools and budget.
  const until = Math.max(isCrash ? 0 : entry.from, onlyEssential ? phaseAt(table.system, remaining).from : 0);
  return {
    epoch,
    state: isCrash ? 'crashed' : entry.lost ? 'starved' : isOvertime ? 'overtime' : 'running',
    ...(outcome && (isOvertime || onlyEssential) && { outcome }),
    cause,
    module,
    modules,
    losses,
    remaining,
    earned,
    nextSwitch: until > 0 ? until : null,
    m: entry.m,
    ...(entry.pools && { pools: entry.pools }),
    j: entry.j,
    n,
    r,
    ...(configuration.sizes && { sizes: configuration.sizes }),
    rewardRate: configuration.rewardRate,
    crashProbability: configuration.crashProbability,
    clusters,
    spares,
    failed,
  };
}

export function startMission(
  table: Table,
  remaining = table.kind.start,
  point?: StartingPoint,
  placer: Placer = placeAnew,
): Mission {
  const start = { table, remaining, health: startingHealth(point) };
  const { epoch = 1, earned = 0, clusters = [], outcome } = point ?? {};
  const cause = epoch > 1 ? 'adopt' : 'start';
  return {
    ...start,
    current: lookUp(start, { epoch, earned }, { clusters, failed: failedIn(start) }, { cause, outcome }, placer),
  };
}

export function isOver(mission: Mission): boolean {
  return endsMission(mission.current);
}

export function lastEpochOf({ current, stepEpoch = 0 }: Mission): number {
  return Math.max(current.epoch, stepEpoch);
}

export function horizonOf({ table }: Pick<Mission, 'table'>): Horizon {
  return table.kind.horizon;
}

/** The remaining time of the next decision that needs no event, or −∞ if there is none. */
export function deadlineOf(mission: Mission): number {
  return mission.current.nextSwitch ?? (isOver(mission) ? Number.NEGATIVE_INFINITY : horizonOf(mission).end);
}

/** Earned from the start down to `remaining`, which must not be past the deadline. */
export function rewardAt(mission: Mission, remaining: number): number {
  const { earned, rewardRate, remaining: since } = mission.current;
  return isOver(mission) ? earned : tidy(earned + rewardRate * (since - remaining));
}

/** Why the mission cannot go on with `table`, if it cannot. */
export function mismatchOf(mission: Mission, table: Table, remaining: number): string | undefined {
  const { model, kind } = table;
  if (isFinal(mission.current)) return 'the mission is over';
  const { timeUnit } = mission.table.model;
  if (model.timeUnit !== timeUnit) return `the table counts time in ${model.timeUnit}, and the mission in ${timeUnit}`;
  if (kind.horizon !== horizonOf(mission)) {
    return kind.horizon.hasEnd
      ? 'the table has an end, and the mission none'
      : 'the mission has an end, and the table none';
  }
  if (model.missionTime >= remaining) return undefined;
  return `the table covers ${model.missionTime} ${timeUnit}, and ${remaining} remain`;
}

/**
 * What happens to a mission at one moment. However many modules go out or come back, there is one lookup, so none is
 * moved for a configuration that is never run. A new time or a new table is a decision of its own.
 */
export class Batch {
  readonly #mission: Mission;
  readonly #placer: Placer;
  readonly #decisions: Decision[] = [];
  /** By module, its latest change that awaits a decision. */
  readonly #changes = new Map<string, Change>();
  #losses = 0;

  /** First lets time run down to `remaining`. */
  constructor(mission: Mission, remaining: number, placer: Placer = placeAnew) {
    this.#mission = mission;
    this.#placer = placer;
    this.#advance(remaining);
  }

  take(event: MissionEvent): void {
    if (isFinal(this.#mission.current)) return;
    if (event.type === 'set-remaining') {
      this.#settle();
      this.#decide({ cause: event.type }, event.to);
      this.#advance(event.to);
    } else if (learn(this.#mission.health, event) && event.type !== 'resolve') {
      this.#changes.set(event.module, event);
      if (isOut(this.#mission.health, event.module)) this.#losses++;
      // With no mission to lose, a fatal fault is only counted.
      if (isFatal(event) && horizonOf(this.#mission).hasEnd && !isOver(this.#mission)) this.#settle(event);
    }
  }

  /** Carries on with another table, in which `mismatchOf` must have found nothing. Returns false if it is too late. */
  activate(table: Table, change: RackChange): boolean {
    if (isFinal(this.#mission.current)) return false;
    this.#settle();
    for (const module of change.removed ?? []) forgetModule(this.#mission.health, module);
    for (const module of awaitedBy(change)) awaitModule(this.#mission.health, module);
    this.#mission.table = table;
    this.#decide({ cause: 'table' });
    return true;
  }

  /** For a replay, whose one table still has a module that the mission has removed. That is no failure. */
  withdraw(module: string): void {
    this.activate(this.#mission.table, { removed: [module], added: [module] });
  }

  /** Makes the decision in force again, under a later epoch. */
  overrule(epoch: number): void {
    if (isFinal(this.#mission.current)) return;
    this.#settle();
    this.#decide({ cause: 'adopt' }, this.#mission.remaining, epoch);
  }

  /** Overtime begins at once if the time has run out already. Once it has begun, it cannot be taken back. */
  allowOvertime(isAllowed: boolean): void {
    const { current } = this.#mission;
    this.#mission.hasOvertime = isAllowed;
    if (isAllowed && current.cause === 'end' && isFinal(current)) this.#end();
  }

  /** The decisions, in order. The last is in force. */
  close(): Decision[] {
    this.#settle();
    return this.#decisions;
  }

  /** Each switch is made at its own switch time, however late this is called. */
  #advance(remaining: number): void {
    const mission = this.#mission;
    for (let due = deadlineOf(mission); remaining <= due; due = deadlineOf(mission)) {
      mission.remaining = due;
      if (due > 0) this.#decide({ cause: 'switch-time' });
      else this.#end();
    }
    if (!isFinal(mission.current)) mission.remaining = Math.min(mission.remaining, remaining);
  }

  #settle(fatal?: Change): void {
    if (this.#changes.size === 0) return;
    const gravest = (a: Change, b: Change): Change => (BY_GRAVITY.indexOf(b.type) < BY_GRAVITY.indexOf(a.type) ? b : a);
    const { type: cause, module } = fatal ?? [...this.#changes.values()].reduce(gravest);
    const modules = [...this.#changes.keys()];
    this.#decide({ cause, module, modules, losses: this.#losses, outcome: fatal && 'crashed' });
    this.#changes.clear();
    this.#losses = 0;
  }

  #decide(occasion: Occasion, remaining = this.#mission.remaining, epoch = 0): void {
    const mission = this.#mission;
    const next = { epoch: Math.max(epoch, lastEpochOf(mission) + 1), earned: rewardAt(mission, mission.remaining) };
    mission.remaining = remaining;
    const { cause, modules } = occasion;
    const failed = cause === 'table' || cause === 'end' ? failedIn(mission) : failedAfter(mission, modules);
    const { clusters, outcome } = mission.current;
    mission.current = lookUp(
      mission,
      next,
      { clusters, failed },
      outcome ? { ...occasion, outcome } : occasion,
      this.#placer,
    );
    this.#decisions.push(mission.current);
  }

  /** Without overtime, modules stay where they are. A mission that ends with too few has not been completed. */
  #end(): void {
    const mission = this.#mission;
    const outcome = mission.current.state === 'starved' ? 'starved' : 'complete';
    if (mission.hasOvertime) {
      this.#decide({ cause: 'end', outcome });
      return;
    }
    const ending = { cause: 'end', module: undefined, modules: undefined, losses: 0, remaining: 0 } as const;
    mission.current = {
      ...mission.current,
      ...ending,
      epoch: lastEpochOf(mission) + 1,
      earned: rewardAt(mission, 0),
      state: outcome,
    };
    this.#decisions.push(mission.current);
  }
}
