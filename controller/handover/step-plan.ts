/** One step in the making: a copy of the state that the rules may change, and the few moves that they are made of. */
import type { Table } from '../../tables/table/table.js';
import type { Cluster, Decision } from '../mission/index.js';
import { type HandoverState, type HandoverStep, isEmpty } from './handover-state.js';
import type { Reports } from './reports.js';
import {
  type ClusterMember,
  type ClusterName,
  copyOf,
  isAt,
  isInSync,
  keyOf,
  type StatefulCluster,
} from './stateful-cluster.js';

/** What keeps a cluster from its target. */
export interface HandoverWait extends ClusterName {
  /**
   * The module is to confirm a `stand-down`, a `promotion`, a `copy` or that it has cut its `power`, or to be `heard`.
   * With the rest, no order of steps keeps the state: the module is part of a `swap`, or would pass the `budget`, or
   * the table has `no-place` for the cluster without it.
   */
  readonly for: 'stand-down' | 'promotion' | 'copy' | 'power' | 'heard' | 'swap' | 'budget' | 'no-place';
  readonly module: string;
}

/** All that a step is worked out from, beside the state. */
export interface Situation {
  readonly table: Table;
  readonly remaining: number;
  readonly target: Decision;
  /** The target before this batch. */
  readonly previous: readonly Cluster[];
  /** The epoch of any assignment that the step changes. */
  readonly epoch: number;
  readonly wallMs: number;
  readonly reports: Reports;
  /** The modules that `ctl drain` has taken out in this batch. */
  readonly drained: ReadonlySet<string>;
  /** The modules that have gone out or come back in this batch. */
  readonly concerned: ReadonlySet<string>;
  /** The waits that are to be given up. */
  readonly forced: readonly HandoverWait[];
  /** An operator has acknowledged the lost clusters. */
  readonly isReleased: boolean;
  /** Another controller may have run the mission meanwhile. With `overruled`, every assignment is made anew. */
  readonly doubt?: 'possible' | 'overruled';
  /** Whether the module has not been heard for a heartbeat timeout, or for so long if that is shorter. */
  isSilent(module: string, atMostMs?: number): boolean;
  /** Whether a module that is out is so for nothing but its drain. */
  isOnlyDrained(module: string): boolean;
}

export type HandoverNotice = ClusterName &
  (
    | { readonly type: 'promoted'; readonly module: string; readonly generation: number; readonly isAfresh: boolean }
    | { readonly type: 'state-dropped'; readonly module: string }
    | { readonly type: 'lost' | 'ended' }
  );

/** A cluster, with what the table wants of it. */
export interface ClusterDraft {
  readonly now: StatefulCluster;
  /** Empty if the table has no such cluster. */
  readonly target: readonly string[];
  isChanged: boolean;
}

export class StepPlan {
  readonly situation: Situation;
  readonly drafts = new Map<string, ClusterDraft>();
  readonly notices: HandoverNotice[] = [];
  readonly waits: HandoverWait[] = [];
  readonly failed: ReadonlySet<string>;
  /** By module, its cluster in the target. */
  readonly wantedIn = new Map<string, Cluster>();
  /** By module, the cluster that it is a member of. */
  readonly memberOf = new Map<string, ClusterDraft>();
  readonly classes: readonly string[];
  survey: HandoverState['survey'];
  lost: HandoverState['lost'];

  readonly #before: HandoverState;
  readonly #targets = new Map<string, Cluster>();
  /** The drafts of clusters that the state has already. */
  readonly #known = new Set<ClusterDraft>();
  #floor: number;
  #serial: number | undefined;

  /**
   * A cluster that is at its target, and of whose members there is no news, shares no module with any other. Unless the
   * plan `needsAll`, such clusters are left out, so that a step in a large rack copies only those that may change.
   */
  constructor(before: HandoverState, classes: readonly string[], situation: Situation, needsAll: boolean) {
    [this.#before, this.#floor, this.classes, this.situation] = [before, before.serial, classes, situation];
    [this.survey, this.lost] = [before.survey, situation.isReleased ? [] : before.lost];
    this.failed = new Set(situation.target.failed);
    const want = (cluster: Cluster): void => {
      for (const module of cluster.modules) this.wantedIn.set(module, cluster);
    };
    const hasNews = (module: string): boolean =>
      situation.reports.hasNews(module) || situation.concerned.has(module) || situation.drained.has(module);
    for (const cluster of situation.target.clusters) {
      if (classes.includes(cluster.class)) this.#targets.set(keyOf(cluster), cluster);
      else want(cluster);
    }
    for (const cluster of before.clusters) {
      const key = keyOf(cluster);
      const target = needsAll ? undefined : this.#targets.get(key);
      if (target && isAt(cluster, target) && !target.modules.some(hasNews)) this.#targets.delete(key);
      else this.#known.add(this.adopt(copyOf(cluster)));
    }
    for (const cluster of this.#targets.values()) {
      want(cluster);
      this.draftOf(cluster);
    }
  }

  adopt(now: StatefulCluster): ClusterDraft {
    const draft = { now, target: this.#targets.get(keyOf(now))?.modules ?? [], isChanged: false };
    this.drafts.set(keyOf(now), draft);
    for (const { module } of now.members) this.memberOf.set(module, draft);
    return draft;
  }

  draftOf({ class: name, cluster }: ClusterName): ClusterDraft {
    const known = this.drafts.get(keyOf({ class: name, cluster }));
    return known ?? this.adopt({ class: name, cluster, epoch: 0, generation: 0, members: [], standingDown: [] });
  }

  /**
   * A number above all that this mission has given out. It is never below the wall clock's milliseconds, so it is also
   * above those of a mission of which nothing is remembered.
   */
  get serial(): number {
    this.#serial ??= Math.max(this.#floor + 1, Math.floor(this.situation.wallMs));
    return this.#serial;
  }

  /** Must come before `serial` is read. */
  raiseSerial(floor: number): void {
    this.#floor = Math.max(this.#floor, floor);
  }

  isWanted(module: string, { now }: ClusterDraft): boolean {
    const cluster = this.wantedIn.get(module);
    return cluster?.cluster === now.cluster && cluster.class === now.class;
  }

  isWantedByStateful(module: string): boolean {
    const cluster = this.wantedIn.get(module);
    return cluster !== undefined && this.classes.includes(cluster.class);
  }

  /** Its members are told anew. */
  reissue(draft: ClusterDraft): void {
    [draft.now.epoch, draft.isChanged] = [this.situation.epoch, true];
  }

  /** A newcomer is not in sync until it has confirmed this step. */
  admit(draft: ClusterDraft, module: string, stateFrom: string | null): ClusterMember {
    const { reports, epoch } = this.situation;
    const member = { module, instance: reports.of(module)?.instance, joined: this.serial, stateFrom, joiningIn: epoch };
    draft.now.members.push(member);
    this.memberOf.set(module, draft);
    this.reissue(draft);
    return member;
  }

  promote(draft: ClusterDraft, member: ClusterMember): void {
    const { now } = draft;
    const { module } = member;
    Object.assign(now, { functioning: module, promotedIn: this.situation.epoch, generation: this.serial });
    now.standingDown = now.standingDown.filter(([other]) => other !== module);
    now.hasState = true;
    this.reissue(draft);
    this.notify(draft, { type: 'promoted', module, generation: now.generation, isAfresh: !isInSync(member) });
  }

  /** Nobody is promoted until the module has confirmed this step, or has fallen silent. */
  awaitStandDown(draft: ClusterDraft, module: string): void {
    const others = draft.now.standingDown.filter(([other]) => other !== module);
    if (!this.situation.isSilent(module)) draft.now.standingDown = [...others, [module, this.situation.epoch]];
    draft.isChanged = true;
    const own = this.memberOf.get(module);
    if (own) this.reissue(own);
  }

  demote(draft: ClusterDraft): void {
    const { now } = draft;
    if (now.functioning === undefined) return;
    this.awaitStandDown(draft, now.functioning);
    now.functioning = now.promotedIn = undefined;
    this.reissue(draft);
  }

  dismiss(draft: ClusterDraft, leaves: (member: ClusterMember) => unknown): void {
    const { now } = draft;
    const leaving = new Set(now.members.filter(leaves));
    if (leaving.size === 0) return;
    for (const { module } of leaving) {
      if (module === now.functioning) this.demote(draft);
      this.memberOf.delete(module);
    }
    now.members = now.members.filter((member) => !leaving.has(member));
    this.reissue(draft);
  }

  notify({ now }: ClusterDraft, notice: Details<HandoverNotice>): void {
    this.notices.push({ class: now.class, cluster: now.cluster, ...notice });
  }

  wait({ class: name, cluster }: ClusterName, wait: Omit<HandoverWait, keyof ClusterName>): void {
    this.waits.push({ class: name, cluster, ...wait });
  }

  /** Undefined if nothing has changed. */
  stepWith(power: HandoverState['power']): HandoverStep | undefined {
    const before = this.#before;
    const clusters = [...this.drafts.values()].flatMap((draft) =>
      draft.isChanged && (this.#known.has(draft) || !isEmpty(draft.now)) ? draft.now : [],
    );
    const { survey, lost } = this;
    const classes = JSON.stringify(this.classes) === JSON.stringify(before.classes) ? undefined : this.classes;
    const rest = { serial: this.#serial ?? this.#floor, lost, power, survey };
    const isSame = Object.entries(rest).every(
      ([key, value]) => JSON.stringify(value) === JSON.stringify(before[key as keyof typeof rest]),
    );
    if (isSame && clusters.length === 0 && classes === undefined) return undefined;
    return { type: 'handover', epoch: this.situation.epoch, classes, clusters, ...rest };
  }
}

type Details<T> = T extends unknown ? Omit<T, keyof ClusterName> : never;
