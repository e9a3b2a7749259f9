/** The ids that beat, and are not in the table. */
import { LIMITS } from '../../tables/io/limits.js';
import type { Beat } from './evidence.js';

export class UnknownModules {
  readonly #timeoutMs: number;
  readonly #heardMs = new Map<string, number>();

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  /** The unknown ids that have beaten within a timeout. */
  beatingAt(nowMs: number): string[] {
    this.review(nowMs);
    return [...this.#heardMs.keys()];
  }

  /** Anyone may beat under any number of ids, so only a table's worth is kept. */
  hear(id: string, { isLeaving }: Beat, nowMs: number): void {
    if (isLeaving) this.forget(id);
    else if (this.#heardMs.size < LIMITS.modules || this.#heardMs.has(id)) this.#heardMs.set(id, nowMs);
  }

  forget(id: string): void {
    this.#heardMs.delete(id);
  }

  review(nowMs: number): void {
    for (const [id, heardMs] of this.#heardMs) if (nowMs - heardMs >= this.#timeoutMs) this.forget(id);
  }
}
