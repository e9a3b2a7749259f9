/** Mission time in a capture that holds the controller's own configurations, each of which says what time it was. */
import type { Inheritance } from '../../controller/core/events.js';
import { numberedClusters, remainingAfter } from '../../controller/protocol/configuration.js';
import type { ConfigurationMessage } from '../../controller/protocol/schemas.js';
import type { TimeUnit } from '../../tables/io/time.js';
import type { EventLog, TimedEvent } from './log.js';

export class CaptureClock {
  readonly mission: string;
  readonly inheritance: Inheritance | undefined;

  readonly #first: ConfigurationMessage;
  #latest: ConfigurationMessage;
  #latestMs: number;
  /** When the controller was last known to be alive. */
  #aliveMs = 0;
  /** By cause and module: events whose configuration has not come yet, and the reverse. */
  readonly #events = new Map<string, TimedEvent>();
  readonly #decisions = new Map<string, { remaining: number; timeMs: number }>();

  constructor(first: ConfigurationMessage, timeMs: number, isRetained: boolean) {
    const { mission, epoch, failed, cause } = first;
    this.mission = mission;
    this.#first = this.#latest = first;
    this.#latestMs = isRetained ? Date.parse(first.at) : timeMs;
    this.inheritance = cause === 'start' ? undefined : { epoch, failed, clusters: numberedClusters(first) };
  }

  get flown(): EventLog['flown'] {
    const to = Math.min(this.#latest.remaining, this.#remainingAt(this.#aliveMs));
    return { from: this.#first.remaining, to, unit: this.#first.timeUnit, inheritance: this.inheritance };
  }

  sawProbe(timeMs: number): void {
    this.#aliveMs = timeMs;
  }

  sawConfiguration(configuration: ConfigurationMessage, timeMs: number, slackMs: number): void {
    const { epoch, cause, module, remaining } = configuration;
    if (epoch <= this.#latest.epoch) return;
    // After a gap in the epochs, this one may have been decided long before it could be published.
    this.#latestMs = epoch === this.#latest.epoch + 1 ? timeMs : Date.parse(configuration.at);
    this.#latest = configuration;
    const key = `${cause}/${module ?? ''}`;
    const event = this.#events.get(key);
    this.#events.delete(key);
    if (event && (cause === 'fault' || timeMs - event.time <= slackMs)) {
      if (cause !== 'set-remaining') event.remaining = remaining;
    } else this.#decisions.set(key, { remaining, timeMs });
  }

  /** The capture saw an event a moment before or after the controller did. The controller's own reading is the true one. */
  date(timed: TimedEvent, slackMs: number): void {
    const { event, time } = timed;
    const key = `${event.type}/${'module' in event ? event.module : ''}`;
    const decision = this.#decisions.get(key);
    this.#decisions.delete(key);
    const isDecided = decision !== undefined && time - decision.timeMs <= slackMs && event.type !== 'set-remaining';
    timed.remaining = isDecided ? decision.remaining : this.#remainingAt(time);
    if (!isDecided) this.#events.set(key, timed);
  }

  #remainingAt(timeMs: number): number {
    return remainingAfter(this.#latest, timeMs - this.#latestMs, this.#latest.timeUnit as TimeUnit);
  }
}
