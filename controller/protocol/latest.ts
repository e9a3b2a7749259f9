/** The latest message on a retained topic. It is decoded only when it is needed, since a standby needs few. */
import { isAbove, isSameTerm, type Term } from '../state/index.js';

/** The start of a checkpoint or a cache part, up to this key, names its mission and its term. */
const AFTER_THE_TERM = '"entries"';
const HEAD_BYTES = 256;

function headOf(payload: Buffer): Buffer {
  return payload.subarray(0, Math.max(0, payload.subarray(0, HEAD_BYTES).indexOf(AFTER_THE_TERM)));
}

interface OfAMission {
  readonly mission: string;
  readonly replaces?: string;
  readonly term?: Term;
}

/** Whether the two can be put in order without knowing which came last. */
function mayFollow(next: OfAMission, known: OfAMission): boolean {
  if (!isSameTerm(next.term, known.term)) return isAbove(next.term, known.term);
  return next.mission === known.mission || next.replaces === known.mission;
}

export class Latest<T extends OfAMission> {
  readonly #decode: (payload: Buffer) => T | undefined;
  readonly #isLater: (a: T, b: T) => boolean;
  #undecoded: { readonly payload: Buffer; readonly heardMs: number } | undefined;
  #value: T | undefined;
  #heardMs: number | undefined;
  #outranked: T | undefined;
  /** A message has come on this connection as it was published. */
  #isLive = false;

  constructor(decode: (payload: Buffer) => T | undefined, isLater: (a: T, b: T) => boolean) {
    this.#decode = decode;
    this.#isLater = isLater;
  }

  /** A deposed controller's message does not replace that of a higher term, whichever comes last. */
  get value(): T | undefined {
    this.#catchUp();
    return this.#value;
  }

  /** When the value came, if it came as it was published. */
  get heardMs(): number | undefined {
    this.#catchUp();
    return this.#heardMs;
  }

  /** What the broker holds, if that is of a lower term than the value. */
  get outranked(): T | undefined {
    this.#catchUp();
    return this.#outranked;
  }

  hear(payload: Buffer, nowMs: number): void {
    if (this.#undecoded && !headOf(payload).equals(headOf(this.#undecoded.payload))) this.#catchUp();
    [this.#undecoded, this.#isLive] = [{ payload, heardMs: nowMs }, true];
  }

  /** A broker that comes back with an old save, or with none, does not make us forget what we have heard. */
  read(payload: Buffer): void {
    const [known, stored] = [this.value, this.#decode(payload)];
    // Some brokers send a retained copy after the message that has replaced it.
    if (stored && known && this.#isLive && !mayFollow(stored, known)) return;
    if (stored && (known === undefined || isAbove(known.term, stored.term) || this.#isLater(stored, known)))
      this.#take(stored, undefined);
  }

  disconnected(): void {
    this.#isLive = false;
  }

  concede(term: Term): void {
    if (isSameTerm(this.outranked?.term, term))
      [this.#value, this.#heardMs, this.#outranked] = [this.#outranked, undefined, undefined];
  }

  #catchUp(): void {
    if (this.#undecoded) this.#take(this.#decode(this.#undecoded.payload), this.#undecoded.heardMs);
    this.#undecoded = undefined;
  }

  #take(next: T | undefined, heardMs: number | undefined): void {
    if (next && isAbove(this.#value?.term, next.term)) this.#outranked = next;
    else [this.#value, this.#heardMs, this.#outranked] = [next, heardMs, undefined];
  }
}
