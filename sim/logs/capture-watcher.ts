/** Puts a capture's evidence before the controller's own judge, and keeps the events that come of it. */
import {
  type ConfigurationMessage,
  type Evidence,
  type Health,
  isNotice,
  isOutFor,
  Judge,
  learn,
  livenessSettings,
  startingHealth,
} from '../../controller/for-sim/capture.js';
import type { MissionEvent } from '../../controller/for-sim/mission.js';
import type { CaptureClock } from './capture-clock.js';
import type { ReadOptions, TimedEvent } from './log.js';

/** What is known from the first message of a mission on. */
export class Watcher {
  readonly events: TimedEvent[] = [];
  readonly judge: Judge;
  readonly firstMs: number;
  readonly clock: CaptureClock | undefined;

  readonly #health: Health;

  constructor(firstMs: number, { heartbeatTimeoutMs }: ReadOptions, clock?: CaptureClock) {
    this.firstMs = firstMs;
    this.clock = clock;
    this.#health = startingHealth(clock?.inheritance);
    this.judge = new Judge(this.#health, livenessSettings({ heartbeatTimeoutMs }), false);
  }

  get healthyCount(): number {
    return this.judge.watchedCount - this.#health.causes.size;
  }

  weigh(evidence: Evidence, timeMs: number): void {
    for (const finding of this.judge.weigh(evidence, timeMs)) if (!isNotice(finding)) this.record(finding, timeMs);
  }

  record(event: MissionEvent, time: number): void {
    const timed = { time, event };
    this.events.push(timed);
    this.clock?.date(timed);
    if (event.type !== 'set-remaining' && learn(this.#health, event)) this.clock?.match(timed, event, this.#slackMs);
  }

  /** The first configuration does not say why a module is out. One that comes back unasked was only silent. */
  sawConfiguration(configuration: ConfigurationMessage, timeMs: number): void {
    const { clock } = this;
    if (!clock?.sawConfiguration(configuration, timeMs, this.#slackMs) || clock.inheritance === undefined) return;
    const failed = new Set(configuration.failed);
    for (const module of clock.inheritance.failed) {
      if (failed.has(module) || !isOutFor(this.#health, module, 'adoption')) continue;
      const causes = this.#health.causes.get(module);
      if (configuration.cause === 'restore' || causes?.size !== 1) {
        this.weigh({ type: 'restore', module }, timeMs);
        continue;
      }
      clock.inheritance.silent.push(module);
      this.#health.causes.set(module, new Set(['silence']));
      this.record({ type: 'rejoin', module }, timeMs);
    }
  }

  get #slackMs(): number {
    return this.judge.settings.heartbeatTimeoutMs;
  }
}
