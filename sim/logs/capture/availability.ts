/** The availability topics of a capture, read by the controller's own sources. */
import {
  type AvailabilitySource,
  CombinedAvailability,
  REST_MS,
  type Sighting,
} from '../../../controller/availability/index.js';
import { plural } from '../../../tables/io/format.js';
import type { Notes } from '../notes.js';
import type { Watcher } from './watcher.js';

export interface AvailabilityAddress {
  readonly kind: 'availability';
  readonly source: AvailabilitySource;
  /** The id, as the topic has it. */
  readonly name: string;
}

const IGNORED = {
  unreadable: 'words that are neither up nor down (see --watch-up)',
  stale: 'cleared topics, and Sparkplug messages of earlier sessions',
};

export class Availability {
  /** The modules that were down before the capture began, so that nobody saw them fail. */
  readonly foundDown = new Set<string>();

  readonly #combined: CombinedAvailability;
  readonly #unheard: Set<string>;
  /** By module, when a value last said down. */
  readonly #downMs = new Map<string, number>();
  /** The modules whose retained `up` was not believed. */
  readonly #overruled = new Set<string>();
  #presumed = new Set<string>();
  #presumes = false;
  #guesses = 0;

  constructor(sources: readonly AvailabilitySource[]) {
    this.#combined = new CombinedAvailability(sources);
    this.#unheard = new Set(sources.map(({ name }) => name));
  }

  addressOf(topic: string): AvailabilityAddress | undefined {
    const found = this.#combined.find(topic, (id) => id);
    return found && { kind: 'availability', source: found.source, name: found.module };
  }

  /** A text capture does not mark where a topic ends, and an id may hold spaces. */
  topicAtStartOf(text: string): string | undefined {
    for (const [before, after] of this.#combined.sources.flatMap(({ patterns }) => patterns)) {
      const at = after === '' ? -1 : `${text} `.indexOf(`${after} `, before.length);
      const topic = text.slice(0, at + after.length);
      if (at > 0 && this.addressOf(topic)) return topic;
    }
    return undefined;
  }

  /** A watcher starts from what is known. If the mission began earlier, its healthy modules had been born by then. */
  begin(watcher: Watcher, isUnderWay: boolean, nowMs: number): void {
    const combined = this.#combined;
    // What is retained comes at the capture's start, and so cannot have been missed.
    const mustAsk = combined.sources.some(({ question }) => question);
    const unheard = mustAsk ? watcher.healthy.filter((module) => !combined.has(module)) : [];
    [this.#presumes, this.#presumed] = [isUnderWay && mustAsk, new Set(isUnderWay ? unheard : [])];
    const reading = isUnderWay
      ? ({ availability: 'up' } as const)
      : ({ availability: 'unknown', graceMs: REST_MS } as const);
    for (const module of unheard) watcher.weigh({ type: 'availability', module, ...reading }, nowMs);
    for (const module of combined.modules) this.#tell(watcher, module, nowMs);
  }

  /** Returns what kind of message it is, if it changes nothing. */
  hear(
    watcher: Watcher,
    source: AvailabilitySource,
    module: string,
    message: Sighting,
    nowMs: number,
  ): string | undefined {
    const combined = this.#combined;
    const isFirst = !combined.has(module);
    const value = combined.hear(
      source,
      module,
      message,
      this.#presumes && source.question ? { isUp: true } : undefined,
    );
    if (!('isUp' in value)) return IGNORED[value.ignored];
    this.#unheard.delete(source.name);
    if (value.isUp || !source.question) this.#presumed.delete(module);
    if (value.isGuess) this.#guesses++;
    if (message.retain && !value.isUp && combined.deaths.isOverruled(module)) this.#overruled.add(module);
    if (!value.isUp) this.#downMs.set(module, nowMs);
    if (isFirst && message.retain && !value.isUp) this.foundDown.add(module);
    this.#tell(watcher, module, nowMs);
    return undefined;
  }

  /**
   * The controller has told a module that it is silent. If the capture has it up, then either it was down for only a
   * moment, or the controller asked for its availability again and got none, which no message shows.
   */
  sawSilent(watcher: Watcher, module: string, epoch: number, nowMs: number): void {
    const { liveness, settings } = watcher.verdicts;
    const heard = liveness.get(module);
    const isUp = heard?.availability === 'up' && heard.isAlive(nowMs, settings.heartbeatTimeoutMs / 2);
    if (!isUp || !watcher.clock?.isUnexplained(module, epoch)) return;
    watcher.takeSilence(module, nowMs);
    if (nowMs - (this.#downMs.get(module) ?? 0) < settings.heartbeatTimeoutMs) return;
    this.#combined.forget(module);
    watcher.weigh({ type: 'availability', module, availability: 'down' }, nowMs);
  }

  report({ warnings }: Notes): void {
    for (const name of this.#unheard) warnings.push(`The capture holds no value of any module for --watch ${name}.`);
    if (this.#presumed.size > 0)
      warnings.push(
        `Took ${plural(this.#presumed.size, 'module')} with no birth in the capture to be up at its start.`,
      );
    if (this.#overruled.size > 0)
      warnings.push(
        `Kept ${plural(this.#overruled.size, 'module')} down whose retained word may be older than its death.`,
      );
    if (this.#guesses > 0) {
      warnings.push(
        `Counted ${plural(this.#guesses, 'death')} with no bdSeq to compare. ` +
          'mosquitto_sub -F %j cuts a binary payload short, and a capture in hex does not.',
      );
    }
  }

  #tell(watcher: Watcher, module: string, nowMs: number): void {
    watcher.verdicts.track(module, nowMs);
    watcher.weigh(this.#combined.readingOf(module), nowMs);
  }
}
