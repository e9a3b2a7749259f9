/**
 * A claim of a term, until it has come back. That shows that the last leader's messages have all been heard. It does not
 * show the same of retained messages, which some brokers fetch in their own time. So if one may be missing, the claim is
 * read back as a retained message too, and whatever was asked for before it has then come.
 */
import { isSameTerm, type Term } from '../state/index.js';

const TIMEOUT_MS = 10_000;
const BETWEEN_READS_MS = 500;
/** For a broker that retains nothing. */
const RETAINED_PATIENCE_MS = 5000;

export class Claim {
  readonly term: Term;
  readonly sentMs: number;

  #heard: 'not' | 'live' | 'retained' = 'not';
  #readMs = Number.NEGATIVE_INFINITY;

  constructor(term: Term, sentMs: number) {
    this.term = term;
    this.sentMs = sentMs;
  }

  hear(term: Term, isRetained = false): void {
    if (isSameTerm(term, this.term) && this.#heard !== 'retained') this.#heard = isRetained ? 'retained' : 'live';
  }

  /** What is to be done about it now. */
  review(mayLackRetained: boolean, nowMs: number): 'wait' | 'read' | 'give-up' | 'lead' {
    const waitedMs = nowMs - this.sentMs;
    if (this.#heard === 'not') return waitedMs >= TIMEOUT_MS ? 'give-up' : 'wait';
    if (!mayLackRetained || this.#heard === 'retained' || waitedMs >= RETAINED_PATIENCE_MS) return 'lead';
    if (nowMs < this.#readMs + BETWEEN_READS_MS) return 'wait';
    this.#readMs = nowMs;
    return 'read';
  }
}
