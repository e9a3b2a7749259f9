/** Points that fill a cube evenly: a Korobov lattice, in an order that can stop at any power of 2. */
import type { Random } from '../solve/random.js';

const BITS = 26;
const MULTIPLIER = 17_797;
/** Later coordinates matter too little to be worth spreading, and are drawn at random. */
const DIMENSIONS = 64;

export class Lattice {
  readonly #random: Random;
  readonly #shift: Float64Array;
  readonly #strides = new Int32Array(DIMENSIONS).fill(1);
  #count = 0;
  #place = 0;

  /** Each lattice is shifted by its own random amount, so that the mean over its points has no bias. */
  constructor(random: Random) {
    this.#random = random;
    this.#shift = Float64Array.from(this.#strides, () => random.uniform());
    for (let k = 1; k < DIMENSIONS; k++) this.#strides[k] = Math.imul(this.#strides[k - 1], MULTIPLIER);
  }

  /** Moves on to the next point, whose place is its number with the bits reversed. */
  advance(): void {
    this.#place = 0;
    for (let rest = this.#count++, bit = BITS - 1; rest > 0; rest >>= 1, bit--) this.#place |= (rest & 1) << bit;
  }

  /** From 0 to 1. It is folded so that the ends of the interval meet, which a lattice integrates far better. */
  coordinate(k: number): number {
    if (k >= DIMENSIONS) return this.#random.uniform();
    const x = this.#shift[k] + (Math.imul(this.#place, this.#strides[k]) & ((1 << BITS) - 1)) / (1 << BITS);
    return Math.abs(2 * (x - Math.floor(x)) - 1);
  }
}
