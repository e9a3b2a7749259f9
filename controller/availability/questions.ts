/** When to ask the modules of one source that retains nothing whether they are there. */

/** A node of Eclipse Tahu ignores requests for 5 s after a birth. The rest is for the birth itself. */
export const REST_MS = 6000;
/** The first goes at once and the second after the rest. Each later one waits twice as long. */
const MOST_QUESTIONS = 6;

interface Inquiry {
  readonly sinceMs: number;
  dueMs: number;
  asked: number;
}

export class Questions {
  /** The modules that have yet to be asked at a time when they would answer. Their silence means nothing. */
  readonly awaited = new Set<string>();

  readonly #inquiries = new Map<string, Inquiry>();
  /** By module, when its questions so far will have been paid for, at one for each rest. This outlasts a connection. */
  readonly #paidMs = new Map<string, number>();
  #nextMs = Number.POSITIVE_INFINITY;

  /** An answer may itself call for a question. So a module gets two in a row at most, and then one for each rest. */
  open(module: string, nowMs: number): void {
    const inquiry = { sinceMs: nowMs, dueMs: nowMs, asked: 0 };
    this.#inquiries.set(module, inquiry);
    this.#schedule(module, inquiry, nowMs);
  }

  close(module: string): void {
    this.#inquiries.delete(module);
    this.awaited.delete(module);
  }

  forget(module: string): void {
    this.close(module);
    this.#paidMs.delete(module);
  }

  /** The modules to ask now. `isDecisive` says that one which was awaited no longer is. */
  takeDue(nowMs: number): { module: string; isDecisive: boolean }[] {
    if (nowMs < this.#nextMs) return [];
    this.#nextMs = Number.POSITIVE_INFINITY;
    const due: { module: string; isDecisive: boolean }[] = [];
    for (const [module, inquiry] of this.#inquiries) {
      if (nowMs < inquiry.dueMs) {
        this.#nextMs = Math.min(this.#nextMs, inquiry.dueMs);
        continue;
      }
      due.push({ module, isDecisive: nowMs - inquiry.sinceMs >= REST_MS && this.awaited.delete(module) });
      this.#paidMs.set(module, Math.max(nowMs, this.#paidMs.get(module) ?? nowMs) + REST_MS);
      if (++inquiry.asked === MOST_QUESTIONS) this.#inquiries.delete(module);
      else this.#schedule(module, inquiry, nowMs + REST_MS * 2 ** (inquiry.asked - 1));
    }
    return due;
  }

  #schedule(module: string, inquiry: Inquiry, wantedMs: number): void {
    inquiry.dueMs = Math.max(wantedMs, (this.#paidMs.get(module) ?? wantedMs) - REST_MS);
    this.#nextMs = Math.min(this.#nextMs, inquiry.dueMs);
  }
}
