/** Mission time in a capture that holds the controller's own configurations, each of which says what time it was. */
import { type HealthEvent, modulesOf, placesJust, type StartingPoint } from '../../../controller/mission/index.js';
import { numberedClusters, type PublishedConfiguration } from '../../../controller/protocol/index.js';
import { runDown } from '../../../controller/state/index.js';
import type { TimeUnit } from '../../../tables/io/time.js';
import { readTime } from '../../../tables/table/horizon.js';
import type { EventLog, TimedEvent } from '../log.js';

interface Decided {
  readonly remaining: number;
  readonly batch: number;
  readonly rank: number;
}

const takesOut = ({ type }: TimedEvent['event']): boolean => type === 'fault' || type === 'silence';

export class CaptureClock {
  readonly mission: string;
  readonly startingPoint: (StartingPoint & { readonly silent: string[] }) | undefined;

  readonly #first: PublishedConfiguration;
  #latest: PublishedConfiguration;
  #latestMs: number;
  /** When the controller was last known to be alive. */
  #aliveMs = 0;
  #rank = 0;
  /** By module: events whose configuration has not come yet, and the reverse. */
  readonly #events = new Map<string, TimedEvent[]>();
  readonly #decisions = new Map<string, { decided: Decided; isOut: boolean; timeMs: number }>();

  constructor(first: PublishedConfiguration, timeMs: number, isRetained: boolean) {
    const { mission, epoch, earned, failed, cause } = first;
    this.mission = mission;
    this.#first = this.#latest = first;
    this.#latestMs = isRetained ? Date.parse(first.at) : timeMs;
    this.startingPoint =
      cause === 'start' && failed.length === 0
        ? undefined
        : { epoch, earned, failed, silent: [], clusters: numberedClusters(first) };
  }

  get recorded(): EventLog['recorded'] {
    const to = Math.min(readTime(this.#latest).remaining, this.#remainingAt(this.#aliveMs));
    return { from: readTime(this.#first).remaining, to, unit: this.#first.timeUnit, startingPoint: this.startingPoint };
  }

  hasSameModules(configuration: PublishedConfiguration): boolean {
    return placesJust(configuration, modulesOf(this.#first));
  }

  sawProbe(timeMs: number): void {
    this.#aliveMs = timeMs;
  }

  /** Returns whether it is newer than any before. */
  sawConfiguration(configuration: PublishedConfiguration, timeMs: number, slackMs: number): boolean {
    const { epoch, module, modules = module === undefined ? [] : [module] } = configuration;
    if (epoch <= this.#latest.epoch) return false;
    // After a gap in the epochs, this one may have been decided long before it could be published.
    this.#latestMs = epoch === this.#latest.epoch + 1 ? timeMs : Date.parse(configuration.at);
    this.#latest = configuration;
    const { remaining } = readTime(configuration);
    const failed = new Set(configuration.failed);
    for (const id of modules) {
      const decided = { remaining, batch: epoch, rank: this.#rank++ };
      const isOut = failed.has(id);
      const waiting = this.#events.get(id) ?? [];
      const last = waiting.findLastIndex(({ event }) => takesOut(event) === isOut);
      // The broker keeps a fault for a controller that is away, however long.
      const answered = waiting
        .splice(0, last + 1)
        .filter(({ event, time }, k) => timeMs - time <= slackMs || (k === last && event.type === 'fault'));
      for (const timed of answered) Object.assign(timed, decided);
      if (answered.length === 0) this.#decisions.set(id, { decided, isOut, timeMs });
    }
    return true;
  }

  /** Whether the configuration of this epoch took the module out, and no event accounts for that. */
  isUnexplained(module: string, epoch: number): boolean {
    const decision = this.#decisions.get(module);
    return decision?.isOut === true && decision.decided.batch === epoch;
  }

  date(timed: TimedEvent): void {
    timed.remaining = this.#remainingAt(timed.time);
  }

  /**
   * For an event that calls for a decision. The capture saw it a moment before or after the controller did, and the
   * controller's own reading is the true one.
   */
  match(timed: TimedEvent, { module }: HealthEvent, slackMs: number): void {
    const decision = this.#decisions.get(module);
    this.#decisions.delete(module);
    if (decision?.isOut === takesOut(timed.event) && timed.time - decision.timeMs <= slackMs) {
      Object.assign(timed, decision.decided);
    } else this.#events.get(module)?.push(timed) ?? this.#events.set(module, [timed]);
  }

  #remainingAt(timeMs: number): number {
    const clock = { ...readTime(this.#latest), speed: this.#latest.speed };
    return runDown(clock, timeMs - this.#latestMs, this.#latest.timeUnit as TimeUnit);
  }
}
