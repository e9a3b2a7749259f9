/** Blackman and Vigna's xoshiro128**: seeded, fast, and the same on every machine. */
export class Random {
  readonly #state = new Int32Array(4);

  constructor(seed: number) {
    // Hashing both halves of the seed keeps neighbouring seeds from giving related streams.
    const mix = (x: number): number => {
      const a = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
      const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
      return b ^ (b >>> 16);
    };
    for (let k = 0; k < 4; k++)
      this.#state[k] = mix(mix((seed >>> 0) + Math.imul(k + 1, 0x9e3779b9)) + Math.floor(seed / 2 ** 32));
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    const s = this.#state;
    const scaled = Math.imul(s[1], 5);
    const result = Math.imul((scaled << 7) | (scaled >>> 25), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return ((result >>> 0) + 0.5) / 2 ** 32;
  }

  exponential(): number {
    return -Math.log(this.uniform());
  }
}
