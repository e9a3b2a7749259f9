/**
 * Gathers inputs, steps the core, and carries out the effects: journal, publish, acknowledge. It has no timer, socket or
 * file of its own, so the simulation runs it under a fake clock, disk and network. `turn` throws if the journal fails.
 */
import { plural } from '../../tables/io/format.js';
import type { AvailabilityMonitor } from '../availability/monitor.js';
import type { Watching } from '../availability/watching.js';
import { probeIntervalMs } from '../detector/index.js';
import type { Journal } from '../journal/journal.js';
import type { Alarm, Log } from '../log/index.js';
import { isOver, recordOf } from '../mission/index.js';
import { type Host, nowOn } from '../process/host.js';
import { Decoder, type Message } from '../protocol/incoming.js';
import { Encoder, statusMessage } from '../protocol/outgoing.js';
import type { Status } from '../protocol/schemas.js';
import type { Topics } from '../protocol/topics.js';
import type { MissionState, Term } from '../state/index.js';
import {
  type ControllerState,
  type Effects,
  type Input,
  type LoadedTable,
  needsTableFile,
  type Settings,
  type Surroundings,
  stateOf,
  statusOf,
  step,
} from '../step/index.js';
import { type Link, Sender } from './sender.js';

/** Enough for one message from each module of the largest model, and its heartbeat. */
const MOST_INPUTS = 4096;
const CONGESTION_POLL_MS = 10;
/** So many syncs in a row that outlast the interval between probes make an alarm. */
const SLOW_SYNCS = 3;

export interface ControllerOptions extends Settings, Partial<Pick<Watching, 'newMonitor'>> {
  readonly topics: Topics;
  /** Names this process in its probes. */
  readonly run: string;
  /** Names the controller to people. */
  readonly name: string;
  readonly host: Host;
  readonly log: Log;
  /** Called for each decision, once it has been journaled and handed to the connection. */
  onDecided?(decided: Effects['decided'][number]): void;
}

/** Where a controller keeps its mission, and gets its tables. */
export interface Store {
  readonly journal: Journal;
  /** Keeps a copy of the file, which is read again unless the reload `isRoutine`. */
  load(isRoutine: boolean): LoadedTable;
  /** Follows each `load`, and says which table is in use now. */
  settle(tableId: string): void;
}

export interface Turned {
  readonly effects: Effects;
  /** Until the messages were handed over. */
  readonly tookMs: number;
  readonly syncMs?: number;
  /** The monotonic time at which the next turn is due, if no input comes first. */
  readonly wakeMs: number;
}

export class Controller {
  readonly #state: ControllerState;
  readonly #journal: Journal;
  readonly #options: ControllerOptions;
  readonly #store: Store;
  readonly #encoder: Encoder;
  readonly #sender: Sender;
  readonly #monitor: AvailabilityMonitor | undefined;
  #decoder: Decoder;
  #inbox: Input[] = [];
  #awaitsTableFile = false;
  #slowSyncs = 0;

  /** `isResumed` says that the modules were already running, so that they may come back one by one. */
  constructor(mission: MissionState, store: Store, isResumed: boolean, options: ControllerOptions) {
    const { journal } = store;
    const { topics, run, host, log, liveness } = options;
    this.#state = stateOf(mission, options, isResumed, host.monotonicMs(), journal.readWaits());
    this.#journal = journal;
    this.#store = store;
    this.#options = options;
    this.#decoder = new Decoder(topics, mission.table.moduleIds, run);
    this.#encoder = new Encoder(options);
    this.#sender = new Sender(this.#encoder);
    const { heartbeatTimeoutMs } = liveness;
    this.#monitor = options.newMonitor?.({
      ...{ host, log, heartbeatTimeoutMs },
      take: (input) => this.take(input),
      recordOf: (module) => recordOf(this.mission.health, module),
    });
    this.#monitor?.follow(mission.table.moduleIds);
  }

  get mission(): MissionState {
    return this.#state.mission;
  }

  get isListening(): boolean {
    return this.#state.detector.isListening(this.#options.host.monotonicMs());
  }

  get isJournalWritable(): boolean {
    return this.#journal.isWritable;
  }

  /** If so, `turn` must come before any more input. A new table changes what the next message means. */
  get isFull(): boolean {
    return this.#inbox.length >= MOST_INPUTS || this.#awaitsTableFile;
  }

  /** Whether all that has been decided has been handed to a connection. */
  get hasSaidAll(): boolean {
    const { link, hasConfiguration, assignments } = this.#state.outbox;
    return link !== 'down' && !hasConfiguration && assignments.size === 0;
  }

  status(): Status {
    return statusMessage(statusOf(this.#state, this.#options.host.monotonicMs()), this.#options.name);
  }

  /** This controller's probes ask standbys to wait at least so long. */
  askFor(patienceMs: number | undefined): void {
    this.#encoder.patienceMs = patienceMs;
  }

  take(input: Input): void {
    this.#inbox.push(input);
    this.#awaitsTableFile ||= needsTableFile(input);
  }

  receive(message: Message): void {
    const heard = this.#decoder.decode(message);
    this.take(heard);
    if (heard.type === 'empty') this.#monitor?.hear(message);
  }

  connected(link: Link, term?: Term, surroundings?: Surroundings): void {
    this.#sender.connected(link);
    this.take({ type: 'connected', term, ...surroundings });
    this.#monitor?.connected(link, surroundings);
  }

  /** `turn` must come before the next connection, on which the numbers of waiting messages would mean others. */
  disconnected(mayBeOverSize = true): void {
    this.#sender.disconnected(mayBeOverSize, this.#options.host.monotonicMs());
    this.#monitor?.disconnected();
    this.take({ type: 'disconnected' });
  }

  turn(): Turned {
    const { host, log, topics, run, repeats } = this.#options;
    const { table } = this.mission;
    const hasTableFile = this.#addTableFile();
    const now = nowOn(host);
    this.#monitor?.turn(now.monotonicMs, this.isListening);
    const effects = step(this.#state, this.#takeInbox(now.monotonicMs), now);
    const syncMs = this.#write(effects);
    if (this.mission.table !== table) this.#decoder = new Decoder(topics, this.mission.table.moduleIds, run);
    this.#sender.isWatched = this.#options.takeoverAfterMs !== undefined || !this.#state.knownStandbys.isEmpty;
    const unanswered = this.#sender.send(effects.messages, effects.acknowledgements, now.monotonicMs);
    const tookMs = host.monotonicMs() - now.monotonicMs;
    for (const line of effects.lines) log(...line);
    for (const decided of effects.decided) this.#options.onDecided?.(decided);
    if (unanswered > 0) log('request-refused', `Left ${plural(unanswered, 'request')} unanswered: the link is full.`);
    if (this.mission.table !== table) this.#monitor?.follow(this.mission.table.moduleIds);
    if (effects.record) this.#monitor?.followEvents(effects.record.entry.events);
    if (hasTableFile) this.#store.settle(this.mission.tableId);
    if (effects.waits) for (const line of this.#journal.keepWaits(effects.waits)) log(...line);
    if (this.#journal.isUntidy) for (const line of this.#journal.tidy(this.mission)) log(...line);

    this.#report('disk-slow', this.#slowSyncs >= SLOW_SYNCS);
    this.#report('state-too-large', !this.#journal.fits);
    // Not before the end is out, so that it is seen, and no controller begins a mission while it is cut off.
    if (repeats && isOver(this.mission) && this.hasSaidAll) this.take({ type: 'repeat' });
    const pollMs = this.#state.outbox.link === 'congested' ? CONGESTION_POLL_MS : Number.POSITIVE_INFINITY;
    const wakeMs = Math.min(effects.wakeMs, now.monotonicMs + (this.#inbox.length > 0 ? 0 : pollMs));
    return { effects, tookMs, syncMs, wakeMs };
  }

  /** Returns whether the batch needed one. */
  #addTableFile(): boolean {
    if (!this.#awaitsTableFile) return false;
    const isRoutine = this.#inbox.filter(needsTableFile).every((input) => input.type === 'reload' && input.isRoutine);
    this.#inbox.unshift(this.#store.load(isRoutine));
    this.#awaitsTableFile = false;
    return true;
  }

  /** The inputs that have come, after what has changed about the link. */
  #takeInbox(nowMs: number): Input[] {
    const isLimited = this.#sender.isLimited(nowMs);
    if (this.#report('message-too-large', isLimited) && !isLimited) this.take({ type: 'republish' });
    const { link } = this.#state.outbox;
    const { isCongested } = this.#sender;
    if (link === (isCongested ? 'up' : 'congested')) this.#inbox.unshift({ type: 'congestion', isCongested });
    const inputs = this.#inbox;
    this.#inbox = [];
    return inputs;
  }

  /** Returns how long the disk took, if anything was written. */
  #write({ record, note, opening, lines }: Effects): number | undefined {
    const { host, liveness } = this.#options;
    if (!record && !note && !opening) return undefined;
    const startMs = host.monotonicMs();
    if (record) this.#journal.append(record);
    if (note) this.#journal.note(note);
    if (opening) lines.push(...this.#journal.open(opening));
    const syncMs = host.monotonicMs() - startMs;
    this.#slowSyncs = syncMs > probeIntervalMs(liveness) ? this.#slowSyncs + 1 : 0;
    return syncMs;
  }

  /** Returns whether this is a change. */
  #report(alarm: Alarm, isRaised: boolean): boolean {
    if (this.#state.alarms.has(alarm) === isRaised) return false;
    this.take({ type: 'alarm', alarm, isRaised });
    return true;
  }
}
