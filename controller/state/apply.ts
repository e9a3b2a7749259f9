/** How a mission changes. A live batch and a journal's entry take this same path, so recovery and replay cannot differ. */
import type { Table } from '../../tables/table/table.js';
import {
  awaitedBy,
  Batch,
  type Cluster,
  type Decision,
  type FaultEvent,
  isFinal,
  isInOvertime,
  isOut,
  learn,
  type Placer,
  reassign,
  removedAfter,
  startMission,
  writableRecordOf,
} from '../mission/index.js';
import { restoreCheckpointState } from './checkpoint-state.js';
import { clockAt, latenessMsOf } from './clock.js';
import { emptyCache, extend, recall } from './duplicate-cache.js';
import {
  isMissionEvent,
  type JournalEntry,
  type JournalEvent,
  type Now,
  type Opening,
  type TableEvent,
} from './entry.js';
import { openHandover, takeStep } from './handover.js';
import type { DecisionSummary, MissionState } from './mission-state.js';
import { noteFlags, noteOutage, notePutBack, noteRejoin, noteRetry, noteWhys } from './module-notes.js';

const RECENT_DECISIONS = 20;

export type TableOf = (id: string) => Table;

/** An entry with what followed from it. */
export interface AppliedEntry {
  readonly entry: JournalEntry;
  readonly decisions: readonly Decision[];
  /** The placement from which the first decision started. */
  readonly clustersBefore: readonly Cluster[];
}

function summaryOf(decision: Decision, wallMs: number, events: readonly JournalEvent[] = []): DecisionSummary {
  const { epoch, remaining, earned, cause, module, modules, m, j, n, rewardRate } = decision;
  const fault = events.findLast(
    (event): event is FaultEvent => event.type === 'fault' && event.module === module && event.kind !== 'transient',
  );
  const [moduleCount, reason] = [modules?.length ?? 0, cause === 'fault' ? fault?.reason : undefined];
  return { epoch, remaining, earned, wallMs, cause, module, moduleCount, reason, m, j, n, rewardRate };
}

/** `entry` holds an Opening, and no other event. */
export function openMission(entry: JournalEntry, tableOf: TableOf, placer?: Placer): MissionState {
  const { events, remaining, wallMs, monotonicMs } = entry;
  const opening = events[0] as Opening;
  const { mission: id, replaces, previous, removed, table, inheritance, putBack = [], term, speed, boot } = opening;
  const start = startMission(tableOf(table), remaining, inheritance, placer);
  const mission: MissionState = {
    ...start,
    id,
    replaces,
    previous,
    removed,
    openedWallMs: wallMs,
    tableId: table,
    term,
    entries: 0,
    timeSetIn: inheritance?.timeSetIn ?? start.current.epoch,
    isTimeInDoubt: inheritance?.isTimeInDoubt,
    hasOvertime: inheritance?.hasOvertime,
    unmatched: inheritance?.unmatched,
    suspectClasses: inheritance?.suspectClasses,
    clock: { speed, boot, monotonicMs, latestWallMs: wallMs },
    decided: { wallMs, speed },
    recent: [summaryOf(start.current, wallMs)],
    handled: new Map(),
  };
  if (inheritance) restoreCheckpointState(mission, inheritance);
  for (const module of putBack) notePutBack(mission, module);
  noteWhys(mission);
  recall(mission, extend(emptyCache(), entry));
  openHandover(mission, opening);
  if (mission.handover === undefined) reassign(mission.health, mission.current, new Set());
  return mission;
}

/** For a mission that `openMission` has just made from the entry. */
export function appliedOpening(entry: JournalEntry, { current }: MissionState): AppliedEntry {
  const { inheritance } = entry.events[0] as Opening;
  return { entry, decisions: [current], clustersBefore: inheritance?.clusters ?? [] };
}

/** An entry in the making. Each event takes effect as it is added, so the next one is judged in its light. */
export class OpenEntry {
  readonly events: JournalEvent[] = [];

  readonly #mission: MissionState;
  readonly #time: Now & { readonly remaining: number };
  readonly #clustersBefore: readonly Cluster[];
  readonly #batch: Batch;
  readonly #removed: string[] = [];

  constructor(mission: MissionState, { wallMs, monotonicMs }: Now, remaining: number, placer?: Placer) {
    this.#mission = mission;
    this.#time = { wallMs, monotonicMs, remaining };
    this.#clustersBefore = mission.current.clusters;
    this.#batch = new Batch(mission, remaining, placer);
  }

  /** `table` is the one that a table event names. */
  add(event: JournalEvent, table?: Table): void {
    this.events.push(event);
    if (event.type === 'table') this.#activate(event, table as Table);
    else if (event.type === 'term') this.#mission.term = event.term;
    else if (event.type === 'unmatched') this.#mission.unmatched = event.faults;
    else if (event.type === 'suspect-classes') this.#mission.suspectClasses = event.classes;
    else if (event.type === 'put-back') notePutBack(this.#mission, event.module, event.count);
    else if (event.type === 'overrule') this.#batch.overrule(event.epoch);
    else if (event.type === 'overtime') this.#batch.allowOvertime(event.isAllowed);
    else if (event.type === 'set-remaining') this.#batch.take(event);
    else if ('module' in event) {
      const { health } = this.#mission;
      const wasOut = isOut(health, event.module);
      noteFlags(health, event);
      if (event.type === 'restore' || event.type === 'retry-wait' || event.type === 'retry-forgiven')
        noteRetry(this.#mission, event, this.#time);
      if (!isMissionEvent(event)) return;
      // After the end nothing is decided, but the next mission inherits the health.
      if (isFinal(this.#mission.current)) learn(health, event);
      else this.#batch.take(event);
      noteOutage(health, event, wasOut, this.#time.wallMs);
    }
  }

  #activate(event: TableEvent, table: Table): void {
    const mission = this.#mission;
    if (!this.#batch.activate(table, event)) return;
    [mission.tableId, mission.removed] = [event.table, removedAfter(mission.removed, event)];
    this.#removed.push(...(event.removed ?? []));
    for (const module of awaitedBy(event)) writableRecordOf(mission.health, module).sinceMs = this.#time.wallMs;
  }

  /** Makes the batch's decisions, after which only a step of a handover may be added. */
  decide(): readonly Decision[] {
    return this.#batch.close();
  }

  /** Adds to `reassigned` the modules whose assignment has changed. */
  close(
    { requests, handled }: Pick<JournalEntry, 'requests' | 'handled'>,
    reassigned = new Set<string>(),
  ): AppliedEntry {
    const mission = this.#mission;
    const { events } = this;
    const time = this.#time;
    const decisions = this.decide();
    const step = events.find((event) => event.type === 'handover');
    const run = events.find((event) => event.type === 'resume');
    mission.clock = clockAt(mission.clock, time, run);
    mission.entries++;
    for (const event of events) noteRejoin(mission.health, event, mission.clock.latestWallMs);
    for (const decision of decisions) {
      if (decision.cause === 'adopt')
        for (const record of mission.health.modules.values()) record.assignment = undefined;
      if (decision.cause === 'set-remaining') [mission.timeSetIn, mission.isTimeInDoubt] = [decision.epoch, undefined];
      // Nothing depends on the time any more, and nobody can set it.
      if (isInOvertime(decision)) mission.isTimeInDoubt = undefined;
      if (!(step ?? mission.handover)) reassign(mission.health, decision, reassigned);
      // A switch that is made late is dated when it fell due, so that `at` and `remaining` name the same moment.
      const lateMs = latenessMsOf(mission, decision, time.remaining);
      mission.decided = { wallMs: Math.max(0, time.wallMs - lateMs), speed: mission.clock.speed };
      if (mission.recent.push(summaryOf(decision, mission.decided.wallMs, events)) > RECENT_DECISIONS)
        mission.recent.shift();
    }
    takeStep(mission, step, decisions, reassigned);
    if (decisions.length > 0) noteWhys(mission);
    for (const module of this.#removed) {
      if (mission.table.hasModule(module)) continue;
      mission.health.modules.delete(module);
      reassigned.add(module);
    }
    recall(mission, extend(emptyCache(), { events: [], requests, handled }));
    const { wallMs, monotonicMs, remaining } = time;
    return {
      entry: { wallMs, monotonicMs, remaining, events, requests, handled },
      decisions,
      clustersBefore: this.#clustersBefore,
    };
  }
}

/** Applies any entry but the first. */
export function play(mission: MissionState, entry: JournalEntry, tableOf: TableOf, placer?: Placer): AppliedEntry {
  const open = new OpenEntry(mission, entry, entry.remaining, placer);
  for (const event of entry.events) open.add(event, event.type === 'table' ? tableOf(event.table) : undefined);
  return open.close(entry);
}
