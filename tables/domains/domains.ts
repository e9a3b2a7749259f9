/** A model's failure domains: the sets of modules that can fail together. */
import type { StoredModel } from '../model/model-schema.js';

/** Domains are numbered from 0, in the model's order. */
export class Domains {
  readonly names: readonly string[];
  /** The number after the last. It stands for all the modules that are in no domain, though each fails by itself. */
  readonly none: number;
  /** By number, `none` included, and in the order of the table. */
  readonly modules: readonly (readonly string[])[];

  readonly #numbers: Map<string, number>;

  constructor(domains: NonNullable<StoredModel['domains']>, ids: readonly string[]) {
    this.names = Object.keys(domains);
    this.none = this.names.length;
    this.#numbers = new Map(Object.values(domains).flatMap((members, d) => members.map((id) => [id, d])));
    const modules = Array.from({ length: this.none + 1 }, (): string[] => []);
    for (const id of ids) modules[this.of(id)].push(id);
    this.modules = modules;
  }

  of(id: string): number {
    return this.#numbers.get(id) ?? this.none;
  }
}
