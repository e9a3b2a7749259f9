/** What all the sources together say of each module, for the live controller and the replay of a capture alike. */
import type { AvailabilityReading } from '../detector/index.js';
import { keptReason } from '../protocol/payload.js';
import { Deaths } from './deaths.js';
import { type AvailabilitySource, type Ignored, idIn, type Sighting, topicOf, type Value } from './source.js';

export class CombinedAvailability {
  readonly sources: readonly AvailabilitySource[];
  /** These outlast the values. */
  readonly deaths = new Deaths();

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
    const earlier = values.get(source);
    const said = source.read(message, earlier ?? presumed);
    if (!('isUp' in said)) return said;
    const value = this.deaths.weigh(module, message, said, earlier);
    this.#values.set(module, values.set(source, value));
    return value;
  }

  /** Messages may have been missed, so what is retained may be newer than any value. */
  age(): void {
    for (const values of this.#values.values())
      for (const [source, value] of values) values.set(source, { ...value, isAged: true });
  }

  /** An operator vouches for the module. Returns whether any word of it was in doubt. */
  believe(module: string): boolean {
    const values = this.#values.get(module);
    const doubted = [...(values ?? [])].filter(([, { isDoubted }]) => isDoubted);
    for (const [source] of doubted) {
      values?.set(source, { isUp: true });
      this.deaths.dismiss(module, topicOf(source.patterns[0], module));
    }
    return doubted.length > 0;
  }

  /** Any source that says down takes the module out. */
  readingOf(module: string): AvailabilityReading {
    const all = [...(this.#values.get(module)?.values() ?? [])];
    const held = all.filter(({ isCleared }) => !isCleared);
    const downs = (held.length > 0 ? held : all).filter(({ isUp }) => !isUp);
    const down = downs.find(({ isDoubted }) => !isDoubted) ?? downs.at(0);
    const known = { type: 'availability', module, deaths: this.deaths.of(module) } as const;
    if (down) return { ...known, availability: 'down', reason: keptReason(down.reason), isDoubted: down.isDoubted };
    if (all.length > 0) return { ...known, availability: 'up' };
    const topics = this.sources.map(({ patterns }) => topicOf(patterns[0], module));
    return { ...known, availability: 'unknown', reason: keptReason(`no value on ${topics.join(' or ')}`) };
  }

  /** What one source has said of the module, or all. */
  forget(module: string, source?: AvailabilitySource): void {
    const values = this.#values.get(module);
    if (source) values?.delete(source);
    if (!source || values?.size === 0) this.#values.delete(module);
  }
}
