/** The latest message on a retained topic. It is decoded only when it is needed, since a standby needs few. */
import type { Validator } from '../../tables/io/schema-errors.js';
import { MAX_STATE_BYTES, peekPayload } from './payload.js';

export class Latest<T> {
  /** When the message came, if it came as it was published. */
  heardMs: number | undefined;

  readonly #validate: Validator<T>;
  readonly #isLater: (a: T, b: T) => boolean;
  #undecoded: Buffer | undefined;
  #value: T | undefined;

  constructor(validate: Validator<T>, isLater: (a: T, b: T) => boolean) {
    this.#validate = validate;
    this.#isLater = isLater;
  }

  get value(): T | undefined {
    if (this.#undecoded) this.#value = peekPayload(this.#undecoded, this.#validate, MAX_STATE_BYTES);
    this.#undecoded = undefined;
    return this.#value;
  }

  hear(payload: Buffer, nowMs: number): void {
    [this.#undecoded, this.heardMs] = [payload, nowMs];
  }

  /** A broker that comes back with an old save, or with none, does not make us forget what we have heard. */
  read(payload: Buffer): void {
    const [known, stored] = [this.value, peekPayload(payload, this.#validate, MAX_STATE_BYTES)];
    if (stored && (known === undefined || this.#isLater(stored, known)))
      [this.#value, this.heardMs] = [stored, undefined];
  }
}
