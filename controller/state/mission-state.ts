/** How a flight changes. A live batch and a journal's entry take this same path, so recovery and replay cannot differ. */
import type { Table } from '../../tables/table/table.js';
import { reassign } from '../mission/assignments.js';
import { isOut } from '../mission/health.js';
import { Batch, startMission } from '../mission/mission.js';
import { awaitedBy, removedAfter } from '../mission/rack.js';
import type { Decision, DecisionSummary, Flight } from '../step/controller-state.js';
import { noteAbsence } from './absences.js';
import { inherit } from './checkpoint-state.js';
import { clockAt, latenessMsOf } from './clock.js';
import { emptyCache, extend, recall } from './duplicate-cache.js';
import {
  type FaultEvent,
  isMissionEvent,
  type JournalEntry,
  type JournalEvent,
  type Now,
  type Opening,
  type TableEvent,
} from './entry.js';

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
export function openFlight(entry: JournalEntry, tableOf: TableOf): Flight {
  const { events, remaining, wallMs, monotonicMs } = entry;
  const { mission, replaces, removed, table, inheritance, term, speed, boot } = events[0] as Opening;
  const start = startMission(tableOf(table), remaining, inheritance);
  const flight: Flight = {
    ...start,
    mission,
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
  if (inheritance) inherit(flight, inheritance);
  recall(flight, extend(emptyCache(), entry));
  reassign(flight.assignments, flight.current, new Set());
  return flight;
}

/** An entry in the making. Each event takes effect as it is added, so the next one is judged in its light. */
export class OpenEntry {
  readonly events: JournalEvent[] = [];

  readonly #flight: Flight;
  readonly #time: Now & { readonly remaining: number };
  readonly #batch: Batch;
  readonly #removed: string[] = [];

  constructor(flight: Flight, { wallMs, monotonicMs }: Now, remaining: number) {
    this.#flight = flight;
    this.#time = { wallMs, monotonicMs, remaining };
    this.#batch = new Batch(flight, remaining);
  }

  /** `table` is the one that a table event names. */
  add(event: JournalEvent, table?: Table): void {
    this.events.push(event);
    const { doubts, needingBoth, health } = this.#flight;
    const wasOut = 'module' in event && isOut(health, event.module);
    const isByOperator = event.type === 'restore' && event.by === undefined;
    const isForGood = event.type === 'fault' && event.kind !== 'transient' && event.by !== 'alert';
    if (isByOperator || isForGood) doubts.delete(event.module);
    if (isByOperator) needingBoth.delete(event.module);
    if (event.type === 'table') this.#activate(event, table as Table);
    else if (event.type === 'doubt') doubts.set(event.module, event.kind);
    else if (event.type === 'both-signs') needingBoth.add(event.module);
    else if (event.type === 'term') this.#flight.term = event.term;
    else if (event.type === 'overrule') this.#batch.overrule(event.epoch);
    else if (isMissionEvent(event)) this.#batch.take(event);
    if ('module' in event && isMissionEvent(event)) noteAbsence(this.#flight, event, wasOut, this.#time.wallMs);
  }

  #activate(event: TableEvent, table: Table): void {
    const flight = this.#flight;
    if (!this.#batch.activate(table, event)) return;
    [flight.tableId, flight.removed] = [event.table, removedAfter(flight.removed, event)];
    this.#removed.push(...(event.removed ?? []));
    for (const module of awaitedBy(event)) flight.absences.set(module, { sinceMs: this.#time.wallMs });
  }

  /** Adds to `reassigned` the modules whose assignment has changed. */
  close(
    { requests, handled }: Pick<JournalEntry, 'requests' | 'handled'>,
    reassigned = new Set<string>(),
  ): AppliedEntry {
    const flight = this.#flight;
    const { events } = this;
    const time = this.#time;
    const decisions = this.#batch.close();
    const run = events.find((event) => event.type === 'resume');
    flight.clock = clockAt(flight.clock, time, run);
    flight.entries++;
    for (const event of events) {
      if (event.type === 'rejoin') flight.rejoined.set(event.module, flight.clock.latestWallMs);
      else if (event.type === 'silence' || (event.type === 'restore' && !event.by))
        flight.rejoined.delete(event.module);
    }
    for (const decision of decisions) {
      if (decision.cause === 'adopt') flight.assignments.clear();
      if (decision.cause === 'set-remaining') [flight.timeSetIn, flight.isTimeInDoubt] = [decision.epoch, undefined];
      reassign(flight.assignments, decision, reassigned);
      // A switch that is made late is dated when it fell due, so that `at` and `remaining` name the same moment.
      const lateMs = latenessMsOf(flight, decision, time.remaining);
      flight.decided = { wallMs: Math.max(0, time.wallMs - lateMs), speed: flight.clock.speed };
      if (flight.recent.push(summaryOf(decision, flight.decided.wallMs, events)) > RECENT_DECISIONS)
        flight.recent.shift();
    }
    for (const module of this.#removed) {
      if (flight.table.hasModule(module)) continue;
      const { assignments, rejoined, doubts, needingBoth, absences } = flight;
      for (const known of [assignments, rejoined, doubts, needingBoth, absences]) known.delete(module);
      reassigned.add(module);
    }
    recall(flight, extend(emptyCache(), { events: [], requests, handled }));
    const { wallMs, monotonicMs, remaining } = time;
    return { entry: { wallMs, monotonicMs, remaining, events, requests, handled }, decisions };
  }
}

/** The decisions that follow from any entry but the first. */
export function play(flight: Flight, entry: JournalEntry, tableOf: TableOf): readonly Decision[] {
  const open = new OpenEntry(flight, entry, entry.remaining);
  for (const event of entry.events) open.add(event, event.type === 'table' ? tableOf(event.table) : undefined);
  return open.close(entry).decisions;
}
