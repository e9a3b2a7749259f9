/** Which modules have yet to say that they applied their assignment. */
interface Awaited {
  epoch: number;
  sinceMs: number;
  isOverdue: boolean;
}

export class Confirmations {
  readonly #timeoutMs: number;
  readonly #awaited = new Map<string, Awaited>();

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  get pending(): string[] {
    return [...this.#awaited.keys()];
  }

  get overdue(): string[] {
    return this.pending.filter((module) => this.#awaited.get(module)?.isOverdue);
  }

  isAwaited(module: string): boolean {
    return this.#awaited.has(module);
  }

  /** A module that is already behind keeps its old clock, or frequent changes would hide it for ever. */
  expect(module: string, epoch: number, nowMs: number): void {
    this.#awaited.set(module, { sinceMs: nowMs, isOverdue: false, ...this.#awaited.get(module), epoch });
  }

  forget(module: string): void {
    this.#awaited.delete(module);
  }

  /** Returns whether this ends an overdue wait. An epoch above the `latest` belongs to some other mission. */
  confirm(module: string, epoch: number, latest: number): boolean {
    const awaited = this.#awaited.get(module);
    if (awaited === undefined || epoch < awaited.epoch || epoch > latest) return false;
    this.#awaited.delete(module);
    return awaited.isOverdue;
  }

  /** Time in which no confirmation could have been heard does not count. */
  startAfresh(nowMs: number): void {
    for (const awaited of this.#awaited.values()) awaited.sinceMs = nowMs;
  }

  /** The modules that have become overdue since the last call. */
  review(nowMs: number): string[] {
    const late: string[] = [];
    for (const [module, awaited] of this.#awaited) {
      if (awaited.isOverdue || nowMs - awaited.sinceMs < this.#timeoutMs) continue;
      awaited.isOverdue = true;
      late.push(module);
    }
    return late;
  }
}
