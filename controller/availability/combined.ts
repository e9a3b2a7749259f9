/** What all the sources together say of each module, for the live controller and the replay of a capture alike. */
import type { AvailabilityReading } from '../detector/index.js';
import { keptReason } from '../protocol/payload.js';
import { type AvailabilitySource, type Ignored, idIn, type Sighting, topicOf, type Value } from './source.js';

export class CombinedAvailability {
  readonly sources: readonly AvailabilitySource[];

  readonly #values = new Map<string, Map<AvailabilitySource, Value>>();

  constructor(sources: readonly AvailabilitySource[]) {
    this.sources = sources;
  }

  /** The modules that have a value. */
  get modules(): string[] {
    return [...this.#values.keys()];
  }

  has(module: string): boolean {
    return this.#values.has(module);
  }

  valueFrom(source: AvailabilitySource, module: string): Value | undefined {
    return this.#values.get(module)?.get(source);
  }

  /** Patterns may overlap, so a topic can be read in several ways. `moduleOf` picks the one that names a module. */
  find(
    topic: string,
    moduleOf: (id: string) => string | undefined,
  ): { source: AvailabilitySource; module: string } | undefined {
    for (const source of this.sources) {
      for (const pattern of source.patterns) {
        const id = idIn(pattern, topic);
        const module = id === undefined ? undefined : moduleOf(id);
        if (module !== undefined) return { source, module };
      }
    }
    return undefined;
  }

  /** `presumed` stands for an earlier value, if there is none. */
  hear(source: AvailabilitySource, module: string, message: Sighting, presumed?: Value): Value | Ignored {
    const values = this.#values.get(module) ?? new Map<AvailabilitySource, Value>();
    const value = source.read(message, values.get(source) ?? presumed);
    if ('isUp' in value) this.#values.set(module, values.set(source, value));
    return value;
  }

  /** Any source that says down takes the module out. */
  readingOf(module: string): AvailabilityReading {
    const all = [...(this.#values.get(module)?.values() ?? [])];
    const held = all.filter(({ isCleared }) => !isCleared);
    const down = (held.length > 0 ? held : all).find(({ isUp }) => !isUp);
    if (down) return { type: 'availability', module, availability: 'down', reason: keptReason(down.reason) };
    if (all.length > 0) return { type: 'availability', module, availability: 'up' };
    const topics = this.sources.map(({ patterns }) => topicOf(patterns[0], module));
    return {
      type: 'availability',
      module,
      availability: 'unknown',
      reason: keptReason(`no value on ${topics.join(' or ')}`),
    };
  }

  /** What one source has said of the module, or all. */
  forget(module: string, source?: AvailabilitySource): void {
    const values = this.#values.get(module);
    if (source) values?.delete(source);
    if (!source || values?.size === 0) this.#values.delete(module);
  }
}
