/** A mission with its clock and its journal: all that must outlive the process. Nothing leaves here before it is on disk. */
import { InputError } from '../../tables/io/input-error.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import type { Table } from '../../tables/table/table.js';
import type { Journal } from '../journal/disk.js';
import type { Source } from '../journal/frames.js';
import { differenceIn, Playback } from '../journal/playback.js';
import {
  encodeRecord,
  type JournalEvent,
  type JournalRecord,
  type Opening,
  readRecords,
  recordedForm,
} from '../journal/records.js';
import type { Host } from '../process/host.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import { Assignments } from './assignments.js';
import { MissionClock } from './clock.js';
import type { Decision, Mission } from './mission.js';

/** Far more than a broker keeps in flight, and so can send again. Mosquitto's default is 20. */
const REMEMBERED_MESSAGES = 256;
const RECENT_DECISIONS = 20;

export interface FlightPorts {
  readonly host: Host;
  readonly journal: Journal;
  tableOf(id: string): Table;
}

export class Flight {
  readonly mission: Mission;
  readonly opening: Opening;
  readonly openedWallMs: number;
  readonly clock: MissionClock;
  readonly assignments = new Assignments();
  /** Modules whose assignment has changed. Whoever publishes them empties this. */
  readonly reassigned = new Set<string>();
  /** How often each module has fallen silent. */
  readonly flaps = new Map<string, number>();
  /** The latest last. */
  readonly recent: ConfigurationMessage[] = [];
  lastRecordMs = 0;

  readonly #ports: FlightPorts;
  readonly #playback: Playback;
  /** By fingerprint: why the request was refused, if it was one and it was. */
  readonly #handled = new Map<number, string | undefined>();
  #unrecorded: number[] = [];

  private constructor(first: JournalRecord, ports: FlightPorts) {
    this.#ports = ports;
    this.#playback = new Playback(first, ports.tableOf);
    this.mission = this.#playback.mission;
    this.opening = this.#playback.opening;
    this.openedWallMs = first.wallMs;
    this.clock = new MissionClock(MS_PER_UNIT[this.mission.table.model.timeUnit]);
  }

  static open(opening: Omit<Opening, 'type' | 'boot'>, remaining: number, ports: FlightPorts): Flight {
    const { host } = ports;
    const event: Opening = { type: 'open', ...opening, boot: host.boot };
    const record = { wallMs: host.wallMs(), monotonicMs: host.monotonicMs(), remaining, event };
    const flight = new Flight(record, ports);
    flight.#write(record);
    return flight;
  }

  /** Rebuilds a flight from its journal, and says where the last whole record ends. Call `resume` next. */
  static recover(source: Source, ports: FlightPorts): { flight: Flight; end: number } {
    let recovered: { flight: Flight; end: number } | undefined;
    for (const { record, end } of readRecords(source)) {
      const flight: Flight = recovered?.flight ?? new Flight(record, ports);
      const decisions = flight.#playback.play(record);
      const difference = differenceIn(record, decisions);
      if (difference) throw new InputError(`the journal's epoch ${difference.epoch} does not follow from its events.`);
      flight.#absorb(record, decisions);
      recovered = { flight, end };
    }
    return recovered as { flight: Flight; end: number };
  }

  get tableId(): string {
    return this.#playback.tableId;
  }

  get configuration(): ConfigurationMessage {
    return this.recent[this.recent.length - 1];
  }

  remainingAt(monotonicMs: number): number {
    return this.mission.isOver ? this.mission.remaining : this.clock.remainingAt(monotonicMs);
  }

  /** Catches up on the time since the last record. */
  resume(speed: number): { downtimeMs: number; decided: ConfigurationMessage[] } {
    const { host } = this.#ports;
    const monotonicMs = host.monotonicMs();
    const downtimeMs = this.clock.downtimeMs(host, monotonicMs);
    const remaining = this.clock.remainingAfter(Math.max(0, downtimeMs));
    const event = { type: 'resume', speed, boot: host.boot } as const;
    return { downtimeMs, decided: this.#write({ wallMs: host.wallMs(), monotonicMs, remaining, event }) };
  }

  /** Journals an event at the present time, and returns the configurations that follow. */
  commit(event: JournalEvent, request?: JournalRecord['request']): ConfigurationMessage[] {
    const { host } = this.#ports;
    const monotonicMs = host.monotonicMs();
    const handled = this.#unrecorded.length > 0 ? this.#unrecorded : undefined;
    this.#unrecorded = [];
    const remaining = this.remainingAt(monotonicMs);
    return this.#write({ wallMs: host.wallMs(), monotonicMs, remaining, event, request, handled });
  }

  /** How a message was dealt with, if it has been. */
  outcomeOf(fingerprint: number): { error?: string } | undefined {
    return this.#handled.has(fingerprint) ? { error: this.#handled.get(fingerprint) } : undefined;
  }

  /** Goes into the next record. Until there is one, dealing with the message again would do no harm. */
  noteHandled(fingerprint: number): void {
    if (this.#unrecorded.push(fingerprint) > REMEMBERED_MESSAGES) this.#unrecorded.shift();
  }

  #write(record: JournalRecord): ConfigurationMessage[] {
    const decisions = this.#playback.play(record);
    const recorded = decisions.length > 0 ? decisions.map(recordedForm) : undefined;
    this.#ports.journal.append(encodeRecord({ ...record, decisions: recorded }));
    return this.#absorb(record, decisions);
  }

  #absorb(record: JournalRecord, decisions: readonly Decision[]): ConfigurationMessage[] {
    const { event } = record;
    this.clock.follow(record, this.mission.remaining);
    this.lastRecordMs = record.monotonicMs;
    if (event.type === 'silence') this.flaps.set(event.module, event.flaps ?? 1);
    if (event.type === 'restore') this.flaps.delete(event.module);
    for (const fingerprint of record.handled ?? []) {
      this.#handled.delete(fingerprint);
      this.#handled.set(fingerprint, fingerprint === record.handled?.at(-1) ? record.request?.error : undefined);
      if (this.#handled.size > REMEMBERED_MESSAGES) this.#handled.delete(this.#handled.keys().next().value as number);
    }
    return decisions.map((decision) => {
      for (const module of this.assignments.update(decision)) this.reassigned.add(module);
      const message = this.#messageOf(decision, record);
      if (this.recent.push(message) > RECENT_DECISIONS) this.recent.shift();
      return message;
    });
  }

  #messageOf(decision: Decision, record: JournalRecord): ConfigurationMessage {
    // A switch that is made late is dated when it fell due, so that `at` and `remaining` name the same moment.
    const lateMs = decision.cause === 'switch-time' ? this.clock.durationMs(decision.remaining - record.remaining) : 0;
    return {
      mission: this.opening.mission,
      ...decision,
      at: new Date(Math.max(0, record.wallMs - lateMs)).toISOString(),
      timeUnit: this.mission.table.model.timeUnit,
      speed: this.clock.speed,
    } as ConfigurationMessage;
  }
}
