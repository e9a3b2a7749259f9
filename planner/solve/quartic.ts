/** θ across one integration step, as a polynomial in the share s of the step. */
export class Quartic {
  c0 = 0;
  c1 = 0;
  c2 = 0;
  c3 = 0;
  c4 = 0;

  at(s: number): number {
    return this.c0 + s * (this.c1 + s * (this.c2 + s * (this.c3 + s * this.c4)));
  }

  derivative(s: number): number {
    return this.c1 + s * (2 * this.c2 + s * (3 * this.c3 + s * 4 * this.c4));
  }

  /** The integral from 0 to s. */
  integral(s: number): number {
    return s * (this.c0 + s * (this.c1 / 2 + s * (this.c2 / 3 + s * (this.c3 / 4 + (s * this.c4) / 5))));
  }

  /** Where it turns round within the step, or 1 if it does not. An accepted step is too short for two turns. */
  turningPoint(): number {
    if (this.derivative(0) * this.derivative(1) >= 0) return 1;
    let [low, high] = [0, 1];
    while (high - low > 1e-6) {
      const middle = (low + high) / 2;
      if (this.derivative(middle) * this.c1 > 0) low = middle;
      else high = middle;
    }
    return low;
  }

  /** The first s from `low` at which it has passed `level` in `direction`, as it has at `high`. */
  crossing(level: number, direction: number, low: number, high: number): number {
    if (direction * (this.at(low) - level) >= 0) return low;
    let s = (low + high) / 2;
    for (let round = 0; round < 60; round++) {
      const gap = this.at(s) - level;
      if (direction * gap >= 0) high = s;
      else low = s;
      const newton = s - gap / this.derivative(s);
      const next = newton >= low && newton <= high ? newton : (low + high) / 2;
      if (Math.abs(next - s) <= 1e-12 * s) return next;
      s = next;
    }
    return s;
  }
}
