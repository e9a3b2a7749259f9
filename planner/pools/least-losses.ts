/**
 * A quick bound for the search, from the same dynamic programme with the pools thrown together. Rents alone miss that
 * clusters come in whole numbers and must add up to what the row has, and this does not.
 */
import type { ClassShape } from './class-options.js';

export class LeastLosses {
  /** By class, then by the modules that are left for it and those after it: the least that they lose, idle ones too. */
  readonly ofRest: Float64Array[];
  /** By class, then by its modules: the least that all the other classes then lose. */
  readonly ofOthers: Float64Array[];

  /** By class, then by its modules: its own least loss, and the numbers of modules for which it has any. */
  readonly #own: Float64Array[];
  readonly #sizes: number[][];
  readonly #ofEarlier: Float64Array[];

  constructor(classCount: number, modules: number) {
    const table = (): Float64Array[] => Array.from({ length: classCount + 1 }, () => new Float64Array(modules + 1));
    [this.ofRest, this.ofOthers, this.#own, this.#ofEarlier] = [table(), table(), table(), table()];
    this.#sizes = [];
  }

  /** By the modules that are left idle: the least that they lose. This must be set before each `find`. */
  get ofIdle(): Float64Array {
    return this.ofRest[this.ofRest.length - 1];
  }

  /** `shapes` are by class. Losses above `allowed` may be given as infinite. */
  find(shapes: readonly (readonly ClassShape[])[], healthy: number, allowed: number): void {
    for (let i = shapes.length - 1; i >= 0; i--) {
      const own = this.#own[i].fill(Number.POSITIVE_INFINITY, 0, healthy + 1);
      const sizes: number[] = [];
      for (const { modules, loss } of shapes[i]) {
        if (own[modules] === Number.POSITIVE_INFINITY) sizes.push(modules);
        if (loss < own[modules]) own[modules] = loss;
      }
      this.#sizes[i] = sizes;
      const rest = this.ofRest[i].fill(Number.POSITIVE_INFINITY, 0, healthy + 1);
      const after = this.ofRest[i + 1];
      for (let left = 0; left <= healthy; left++) {
        if (after[left] > allowed) continue;
        for (const size of sizes) {
          if (left + size <= healthy && own[size] + after[left] < rest[left + size])
            rest[left + size] = own[size] + after[left];
        }
      }
    }
    this.#ofEarlier[0].fill(Number.POSITIVE_INFINITY, 0, healthy + 1)[healthy] = 0;
    for (let i = 0; i < shapes.length; i++) this.#findOthers(i, healthy, allowed);
  }

  #findOthers(i: number, healthy: number, allowed: number): void {
    const own = this.#own[i];
    const earlier = this.#ofEarlier[i];
    const after = this.ofRest[i + 1];
    const others = this.ofOthers[i].fill(Number.POSITIVE_INFINITY, 0, healthy + 1);
    const next = this.#ofEarlier[i + 1].fill(Number.POSITIVE_INFINITY, 0, healthy + 1);
    for (let left = 0; left <= healthy; left++) {
      if (!(earlier[left] + this.ofRest[i][left] <= allowed)) continue;
      for (const size of this.#sizes[i]) {
        if (size > left) continue;
        others[size] = Math.min(others[size], earlier[left] + after[left - size]);
        next[left - size] = Math.min(next[left - size], earlier[left] + own[size]);
      }
    }
  }
}
