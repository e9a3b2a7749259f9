/**
 * Keeps the active controller told of every module's availability: it subscribes, asks, and asks again. It has no
 * timer or socket of its own. Each module's topics are subscribed to by name. A wildcard would bring every other device
 * on the broker, and Mosquitto drops the retained messages of one subscription that overfill its queue.
 */

import { type Log, naming } from '../log/index.js';
import type { ModuleRecord } from '../mission/index.js';
import { atQos0, type Connection, RefusedSubscription } from '../mqtt/connection.js';
import type { Host } from '../process/host.js';
import type { JournalEvent } from '../state/index.js';
import { alarmInput, type Input, type Surroundings } from '../step/index.js';
import { CombinedAvailability } from './combined.js';
import { Questions, REST_MS } from './questions.js';
import { type AvailabilitySource, isLiveDeath, type Sighting, topicOf } from './source.js';

type MonitorLink = Pick<Connection, 'publish' | 'subscribe'>;

/** AWS IoT Core takes no more. */
const FILTERS_IN_A_SUBSCRIPTION = 8;
/** A module with no value has its topics read again so often: after half a timeout, and then twice as long each time. */
const MOST_REPEATS = 5;
/** The answers can themselves make a gap. */
const LEAST_BETWEEN_REVIEWS_MS = 60_000;

export interface MonitorOwner {
  readonly host: Host;
  readonly log: Log;
  readonly heartbeatTimeoutMs: number;
  take(input: Input): void;
  recordOf(module: string): Readonly<ModuleRecord>;
}

export class AvailabilityMonitor {
  readonly #combined: CombinedAvailability;
  readonly #controller: MonitorOwner;
  /** For each source that retains nothing. */
  readonly #questions = new Map<AvailabilitySource, Questions>();
  /** The names of the sources that have given no value on this connection, and of those that the broker refused. */
  readonly #unheard = new Set<string>();
  readonly #refused = new Set<string>();
  /** The modules that have just died, whose topics are to be read again to see what the broker retains. */
  readonly #died = new Set<string>();
  #modules = new Set<string>();
  #link: MonitorLink | undefined;
  #repeats = { left: 0, waitMs: 0, dueMs: 0 };
  #listeningSinceMs: number | undefined;
  #hasHadGap = false;
  #reviewedMs = Number.NEGATIVE_INFINITY;
  #alarm: string | undefined;

  constructor(sources: readonly AvailabilitySource[], controller: MonitorOwner) {
    this.#combined = new CombinedAvailability(sources);
    this.#controller = controller;
    for (const source of sources) if (source.question) this.#questions.set(source, new Questions());
  }

  /** For the first table, and each one after it. */
  follow(modules: readonly string[]): void {
    const before = this.#modules;
    this.#modules = new Set(modules);
    for (const module of before) {
      if (this.#modules.has(module)) continue;
      this.#combined.forget(module);
      this.#combined.deaths.set(module, undefined);
      for (const questions of this.#questions.values()) questions.forget(module);
    }
    const added = modules.filter((module) => !before.has(module));
    for (const module of added) this.#combined.deaths.set(module, this.#controller.recordOf(module).deaths);
    this.#begin(added);
  }

  /** Nothing that was known counts any more, since a broker that has restarted may have lost a will. */
  connected(link: MonitorLink, surroundings: Surroundings = {}): void {
    this.#reviewDeaths(surroundings);
    [this.#link, this.#listeningSinceMs, this.#hasHadGap] = [link, undefined, false];
    this.#refused.clear();
    for (const { name } of this.#combined.sources) this.#unheard.add(name);
    for (const module of this.#modules) this.#combined.forget(module);
    this.#begin([...this.#modules]);
  }

  disconnected(): void {
    this.#link = undefined;
  }

  /** For any message that is not the controller's own. */
  hear(message: Sighting): void {
    const { host, log, take } = this.#controller;
    const found = this.#combined.find(message.topic, (id) => (this.#modules.has(id) ? id : undefined));
    if (found === undefined) return;
    const { source, module } = found;
    const earlier = this.#combined.valueFrom(source, module);
    // Some brokers send the retained copy after a message that has replaced it.
    if (message.retain && earlier?.isUp && earlier.isLive && !earlier.isAged && !source.question) return;
    const value = this.#combined.hear(source, module, message);
    if ('isUp' in value) {
      this.#unheard.delete(source.name);
      const questions = this.#questions.get(source);
      if (value.isUp) questions?.close(module);
      // Some clients give every session the same number. If this death was an earlier one's, a birth will say so in time.
      else if (earlier?.isUp) questions?.open(module, host.monotonicMs());
      if (!questions && isLiveDeath(value) && !isLiveDeath(earlier)) this.#died.add(module);
      this.#tell(module);
    } else if (value.ignored === 'stale') log('level-ignored', `Changed nothing: ${value.why}.`, { module });
    else {
      const fields = { kind: 'level', topic: message.topic };
      take({ type: 'rejected', why: 'malformed', message: `Rejected an availability message: ${value.why}.`, fields });
    }
  }

  /** For what a step has journaled. An operator's restore settles any doubt about the module. */
  followEvents(events: readonly JournalEvent[]): void {
    for (const event of events)
      if (event.type === 'restore' && !event.by && this.#combined.believe(event.module)) this.#tell(event.module);
  }

  /** Comes before each step. */
  turn(nowMs: number, isListening: boolean): void {
    if (this.#link === undefined) return;
    if (this.#died.size > 0) this.#subscribe([...this.#died]);
    this.#died.clear();
    if (!isListening) {
      this.#hasHadGap ||= this.#listeningSinceMs !== undefined;
      return;
    }
    this.#listeningSinceMs ??= nowMs;
    if (this.#hasHadGap && nowMs >= this.#reviewedMs + LEAST_BETWEEN_REVIEWS_MS) this.#review(nowMs);
    else if (this.#repeats.left > 0 && nowMs >= this.#repeats.dueMs) this.#repeat(nowMs);
    this.#question(nowMs);
    const restMs = this.#questions.size > 0 ? REST_MS : 0;
    this.#reportUnheard(nowMs - this.#listeningSinceMs >= restMs + this.#controller.heartbeatTimeoutMs);
  }

  /** A broker that has lost everything holds only new words. One that has lost a verdict may have lost its death too. */
  #reviewDeaths({ retainsNothing, retainedFailed }: Surroundings): void {
    const { deaths } = this.#combined;
    if (retainsNothing) for (const module of this.#modules) deaths.set(module, undefined);
    const told = new Set(retainedFailed ?? this.#modules);
    const isLost = (module: string): unknown =>
      !told.has(module) && this.#controller.recordOf(module).out?.includes('silence');
    deaths.distrust([...this.#modules].filter(isLost));
  }

  #begin(modules: readonly string[]): void {
    if (this.#link === undefined || modules.length === 0) return;
    this.#expect(modules);
    this.#askFirst(modules);
  }

  /** What the sources that retain nothing have said of these modules no longer counts. */
  #expect(modules: readonly string[]): void {
    for (const module of modules) {
      for (const [source, questions] of this.#questions) {
        this.#combined.forget(module, source);
        questions.close(module);
        questions.awaited.add(module);
      }
      this.#tell(module);
    }
  }

  #tell(module: string): void {
    const reading = this.#combined.readingOf(module);
    if (reading.availability !== 'unknown' || this.#questions.size === 0) this.#controller.take(reading);
    else {
      const isAwaited = [...this.#questions.values()].some(({ awaited }) => awaited.has(module));
      this.#controller.take({ ...reading, graceMs: isAwaited ? Number.POSITIVE_INFINITY : 0 });
    }
  }

  /** A broker drops messages for a client that falls behind, and an availability message is never sent again unasked. */
  #review(nowMs: number): void {
    [this.#hasHadGap, this.#reviewedMs] = [false, nowMs];
    this.#combined.age();
    // Where nothing is retained, only the lack of an answer can show a death that was dropped.
    if (this.#questions.size > 0) this.#expect([...this.#modules]);
    this.#askFirst([...this.#modules]);
  }

  #askFirst(modules: readonly string[]): void {
    const { host, heartbeatTimeoutMs } = this.#controller;
    const waitMs = heartbeatTimeoutMs / 2;
    this.#repeats = { left: MOST_REPEATS, waitMs, dueMs: host.monotonicMs() + waitMs };
    this.#subscribe(modules, (source, some) => {
      const questions = this.#questions.get(source);
      for (const module of some) if (questions?.awaited.has(module)) questions.open(module, host.monotonicMs());
    });
  }

  #repeat(nowMs: number): void {
    const { left, waitMs } = this.#repeats;
    this.#repeats = { left: left - 1, waitMs: 2 * waitMs, dueMs: nowMs + 2 * waitMs };
    this.#subscribe([...this.#modules].filter((module) => !this.#combined.has(module)));
  }

  /** Each subscription brings what is retained anew. At QoS 0, none of that takes a fault's place in the queue. */
  #subscribe(modules: readonly string[], onAnswer?: (source: AvailabilitySource, some: string[]) => void): void {
    const link = this.#link as MonitorLink;
    for (const source of this.#combined.sources) {
      const most = FILTERS_IN_A_SUBSCRIPTION / source.patterns.length;
      for (let k = 0; k < modules.length; k += most) {
        const some = modules.slice(k, k + most);
        const topics = some.flatMap((module) => source.patterns.map((pattern) => topicOf(pattern, module)));
        const answered = (error?: unknown): void => {
          // Any other failure is the connection's, and ends it.
          if (link !== this.#link || (error && !(error instanceof RefusedSubscription))) return;
          if (error) this.#refused.add(source.name);
          onAnswer?.(source, some);
        };
        link.subscribe(atQos0(topics)).then(() => answered(), answered);
      }
    }
  }

  #question(nowMs: number): void {
    for (const [source, questions] of this.#questions) {
      for (const { module, isDecisive } of questions.takeDue(nowMs)) {
        const question = source.question?.(module, this.#controller.host.wallMs());
        if (question) this.#link?.publish(question.topic, question.payload, { qos: 0, retain: false });
        if (isDecisive) this.#tell(module);
      }
    }
  }

  /** An ACL may grant a subscription and pass nothing on, which looks like the death of every module. */
  #reportUnheard(hasWaited: boolean): void {
    const isWell = this.#unheard.size + this.#refused.size === 0;
    if (isWell ? this.#alarm === undefined : !hasWaited) return;
    const refused = Array.from(this.#refused, (name) => `${name}, which the broker refused`);
    const names = [...refused, ...[...this.#unheard].filter((name) => !this.#refused.has(name))];
    const reason = isWell ? undefined : naming(names);
    if (reason !== this.#alarm) this.#controller.take(alarmInput('watch-unheard', reason));
    this.#alarm = reason;
  }
}
