/**
 * A function of the reward earned, on a grid that slides. As the remaining time grows, the nodes move back along the
 * paths of missions that earn at the curve's own pace. A jump that lies on such a path so stays sharp.
 */

export interface Grid {
  /** The first node is never above this. */
  readonly low: number;
  readonly cell: number;
  readonly nodes: number;
}

export class Curve {
  readonly grid: Grid;
  /** Constant beyond the last. */
  readonly values: Float64Array;
  /** The reward at the first node. */
  origin: number;

  constructor(grid: Grid, valueAt: (earned: number) => number = () => 0) {
    this.grid = grid;
    this.origin = grid.low;
    this.values = Float64Array.from({ length: grid.nodes }, (_, i) => valueAt(this.earnedAt(i)));
  }

  earnedAt(node: number): number {
    return this.origin + node * this.grid.cell;
  }

  at(earned: number): number {
    const { values } = this;
    const place = Math.min(Math.max(0, (earned - this.origin) / this.grid.cell), values.length - 1);
    const node = Math.min(Math.floor(place), values.length - 2);
    return values[node] + (place - node) * (values[node + 1] - values[node]);
  }

  copy(other: Curve): void {
    this.origin = other.origin;
    this.values.set(other.values);
  }

  /** f(w) ← factor × f(w + gain), with no interpolation. */
  slide(gain: number, factor: number): void {
    const { values, grid } = this;
    const shift = Math.max(0, Math.floor((grid.low - this.origin + gain) / grid.cell));
    const kept = Math.max(0, values.length - shift);
    const last = values[values.length - 1];
    this.origin += shift * grid.cell - gain;
    for (let i = 0; i < kept; i++) values[i] = factor * values[i + shift];
    values.fill(factor * last, kept);
  }

  /** Takes `other` wherever it is lower by more than the share `tie`, and writes `mark` there. */
  lowerTo(other: Curve, tie: number, marks: Uint8Array, mark: number): void {
    const { values } = this;
    const theirs = other.values;
    const last = values.length - 1;
    const offset = (this.origin - other.origin) / this.grid.cell;
    const shift = Math.floor(offset);
    const share = offset - shift;
    for (let i = 0; i <= last; i++) {
      const node = i + shift;
      const value =
        node < 0 ? theirs[0] : node >= last ? theirs[last] : theirs[node] + share * (theirs[node + 1] - theirs[node]);
      if (value < values[i] * (1 - tie)) {
        values[i] = value;
        marks[i] = mark;
      }
    }
  }
}

/** A curve's running sums, which give its mean over any window at the cost of two interpolations. */
export class Means {
  readonly #sums: Float64Array;
  /** The cells before the first node, and after the last. */
  readonly #margin: number;
  #origin = 0;

  /** No window reaches more than `reach` beyond the grid. */
  constructor({ nodes, cell }: Grid, reach: number) {
    this.#margin = Math.ceil(reach / cell) + 4;
    this.#sums = new Float64Array(nodes + 2 * this.#margin + 1);
  }

  /** Summed from the top, where a shortfall is least, so that a small one keeps its digits. */
  take({ values, origin }: Curve): this {
    const sums = this.#sums;
    const margin = this.#margin;
    this.#origin = origin;
    for (let k = sums.length - 2; k >= 0; k--) {
      sums[k] = sums[k + 1] + values[Math.min(Math.max(0, k - margin), values.length - 1)];
    }
    return this;
  }

  /** target(w) += weight × the mean from w + one to w + other. */
  addTo({ values, origin, grid }: Curve, weight: number, one: number, other: number): void {
    if (weight === 0) return;
    const sums = this.#sums;
    const width = Math.max(1, Math.abs(one - other) / grid.cell);
    const start = (origin + (one + other) / 2 - this.#origin) / grid.cell - width / 2 + 0.5 + this.#margin;
    const a = Math.floor(start);
    const b = Math.floor(start + width);
    const aShare = start - a;
    const bShare = start + width - b;
    const scale = weight / width;
    let aSum = sums[a];
    let bSum = sums[b];
    for (let i = 0; i < values.length; i++) {
      const aNext = sums[a + i + 1];
      const bNext = sums[b + i + 1];
      values[i] += scale * (aSum - bSum + aShare * (aNext - aSum) - bShare * (bNext - bSum));
      aSum = aNext;
      bSum = bNext;
    }
  }
}
