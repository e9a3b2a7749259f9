/** How a flight changes. A live batch and a journal's entry take this same path, so recovery and replay cannot differ. */
import type { Table } from '../../tables/table/table.js';
import {
  awaitedBy,
  Batch,
  type Decision,
  type FaultEvent,
  isOut,
  reassign,
  removedAfter,
  startMission,
} from '../mission/index.js';
import { noteAbsence } from './absences.js';
import { inherit } from './checkpoint-state.js';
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
import type { DecisionSummary, MissionState } from './mission-state.js';

const RECENT_DECISIONS = 20;

export type TableOf = (id: string) => Table;

/** An entry with what followed from it. */
export interface AppliedEntry {
  readonly entry: JournalEntry;
  readonly decisions: readonly Decision[];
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
export function openMission(entry: JournalEntry, tableOf: TableOf): MissionState {
  const { events, remaining, wallMs, monotonicMs } = entry;
  const { mission: id, replaces, removed, table, inheritance, term, speed, boot } = events[0] as Opening;
  const start = startMission(tableOf(table), remaining, inheritance);
  const mission: MissionState = {
    ...start,
    id,
    replaces,
    removed,
    openedWallMs: wallMs,
    tableId: table,
    term,
    entries: 0,
    timeSetIn: inheritance?.timeSetIn ?? start.current.epoch,
    isTimeInDoubt: inheritance?.isTimeInDoubt,
    clock: { speed, boot, monotonicMs, latestWallMs: wallMs },
    decided: { wallMs, speed },
    assignments: new Map(),
    rejoined: new Map(),
    doubts: new Map(),
    needingBoth: new Set(),
    absences: new Map(),
    recent: [summaryOf(start.current, wallMs)],
    handled: new Map(),
  };
  if (inheritance) inherit(mission, inheritance);
  recall(mission, extend(emptyCache(), entry));
  reassign(mission.assignments, mission.current, new Set());
  return mission;
}

/** An entry in the making. Each event takes effect as it is added, so the next one is judged in its light. */
export class OpenEntry {
  readonly events: JournalEvent[] = [];

  readonly #mission: MissionState;
  readonly #time: Now & { readonly remaining: number };
  readonly #batch: Batch;
  readonly #removed: string[] = [];

  constructor(mission: MissionState, { wallMs, monotonicMs }: Now, remaining: number) {
    this.#mission = mission;
    this.#time = { wallMs, monotonicMs, remaining };
    this.#batch = new Batch(mission, remaining);
  }

  /** `table` is the one that a table event names. */
  add(event: JournalEvent, table?: Table): void {
    this.events.push(event);
    const { doubts, needingBoth, health } = this.#mission;
    const wasOut = 'module' in event && isOut(health, event.module);
    const isByOperator = event.type === 'restore' && event.by === undefined;
    const isForGood = event.type === 'fault' && event.kind !== 'transient' && event.by !== 'alert';
    if (isByOperator || isForGood) doubts.delete(event.module);
    if (isByOperator) needingBoth.delete(event.module);
    if (event.type === 'table') this.#activate(event, table as Table);
    else if (event.type === 'doubt') doubts.set(event.module, event.kind);
    else if (event.type === 'both-signs') needingBoth.add(event.module);
    else if (event.type === 'term') this.#mission.term = event.term;
    else if (event.type === 'overrule') this.#batch.overrule(event.epoch);
    else if (isMissionEvent(event)) this.#batch.take(event);
    if ('module' in event && isMissionEvent(event)) noteAbsence(this.#mission, event, wasOut, this.#time.wallMs);
  }

  #activate(event: TableEvent, table: Table): void {
    const mission = this.#mission;
    if (!this.#batch.activate(table, event)) return;
    [mission.tableId, mission.removed] = [event.table, removedAfter(mission.removed, event)];
    this.#removed.push(...(event.removed ?? []));
    for (const module of awaitedBy(event)) mission.absences.set(module, { sinceMs: this.#time.wallMs });
  }

  /** Adds to `reassigned` the modules whose assignment has changed. */
  close(
    { requests, handled }: Pick<JournalEntry, 'requests' | 'handled'>,
    reassigned = new Set<string>(),
  ): AppliedEntry {
    const mission = this.#mission;
    const { events } = this;
    const time = this.#time;
    const decisions = this.#batch.close();
    const run = events.find((event) => event.type === 'resume');
    mission.clock = clockAt(mission.clock, time, run);
    mission.entries++;
    for (const event of events) {
      if (event.type === 'rejoin') mission.rejoined.set(event.module, mission.clock.latestWallMs);
      else if (event.type === 'silence' || (event.type === 'restore' && !event.by))
        mission.rejoined.delete(event.module);
    }
    for (const decision of decisions) {
      if (decision.cause === 'adopt') mission.assignments.clear();
      if (decision.cause === 'set-remaining') [mission.timeSetIn, mission.isTimeInDoubt] = [decision.epoch, undefined];
      reassign(mission.assignments, decision, reassigned);
      // A switch that is made late is dated when it fell due, so that `at` and `remaining` name the same moment.
      const lateMs = latenessMsOf(mission, decision, time.remaining);
      mission.decided = { wallMs: Math.max(0, time.wallMs - lateMs), speed: mission.clock.speed };
      if (mission.recent.push(summaryOf(decision, mission.decided.wallMs, events)) > RECENT_DECISIONS)
        mission.recent.shift();
    }
    for (const module of this.#removed) {
      if (mission.table.hasModule(module)) continue;
      const { assignments, rejoined, doubts, needingBoth, absences } = mission;
      for (const known of [assignments, rejoined, doubts, needingBoth, absences]) known.delete(module);
      reassigned.add(module);
    }
    recall(mission, extend(emptyCache(), { events: [], requests, handled }));
    const { wallMs, monotonicMs, remaining } = time;
    return { entry: { wallMs, monotonicMs, remaining, events, requests, handled }, decisions };
  }
}

/** The decisions that follow from any entry but the first. */
export function play(mission: MissionState, entry: JournalEntry, tableOf: TableOf): readonly Decision[] {
  const open = new OpenEntry(mission, entry, entry.remaining);
  for (const event of entry.events) open.add(event, event.type === 'table' ? tableOf(event.table) : undefined);
  return open.close(entry).decisions;
}
