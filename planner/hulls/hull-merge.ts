/**
 * The hull of a union of Minkowski sums, without forming the sums.
 *
 * Each way to split m modules between the earlier classes and one more is a candidate, whose best ρ − β·θ is a convex
 * function of θ. Two known vertices tie at one θ; the best candidate there is either a new vertex between them or
 * proof that there is none (Eisner and Severance's method). A convex function lies under its chord, so a candidate
 * whose chord does not rise above the tie cannot add a vertex in that interval.
 *
 * The first vertices come from a grid of θ, where the candidates' values are sums of two numbers that are known
 * already. Their envelopes are concave in the split, so only a short run of splits around the best needs a look.
 */
import { exceeds, TIE, vertexAt } from './hull.js';
import { type Frontiers, gridFor, type SampledFrontiers, sampleAt } from './sampled-frontiers.js';

/** A candidate: its split, then its best vertices and its value at each end of θ. An enum compiles to literals. */
enum Field {
  Split,
  LowEarlier,
  LowOwn,
  LowValue,
  HighEarlier,
  HighOwn,
  HighValue,
  Count,
}

/** A chord from `low` to `high`, at θ, is its ends' values in these shares. The value at ∞ is a rate of change. */
function lowShare(low: number, theta: number, high: number): number {
  return high === Number.POSITIVE_INFINITY ? 1 : (high - theta) / (high - low);
}

function highShare(low: number, theta: number, high: number): number {
  return high === Number.POSITIVE_INFINITY ? theta - low : (theta - low) / (high - low);
}

function enlarged(values: Float64Array, length: number): Float64Array {
  const larger = new Float64Array(2 * length);
  larger.set(values);
  return larger;
}

export class HullMerger {
  /** The points found by the last `merge`, by falling β. A few may be collinear or dominated. */
  rho: Float64Array = new Float64Array(0);
  beta: Float64Array = new Float64Array(0);
  /** For each point: the modules given to the new class, and the two vertices that were added. */
  readonly split: number[] = [];
  readonly earlierVertex: number[] = [];
  readonly ownVertex: number[] = [];
  count = 0;

  readonly #grid: readonly number[];
  readonly #earlier: SampledFrontiers;
  readonly #own: SampledFrontiers;
  /** How many frontiers each of the two has. */
  readonly #width: number;
  #candidates: Float64Array = new Float64Array(64 * Field.Count);
  #m = 0;

  /** `earlier` is by the most modules that the earlier classes may use; `own`, by the modules that the new one uses. */
  constructor(earlier: Frontiers, own: Frontiers) {
    this.#grid = gridFor(earlier, own);
    this.#earlier = sampleAt(this.#grid, earlier);
    this.#own = sampleAt(this.#grid, own);
    this.#width = earlier.start.length - 1;
  }

  merge(m: number): void {
    this.#m = m;
    this.count = 0;
    let possible = 0;
    while (possible <= m && this.#valueAt(0, possible) === Number.NEGATIVE_INFINITY) possible++;
    if (possible > m) return;
    const last = this.#grid.length - 1;
    const richest = this.#bestSplit(0, possible);
    this.#emit(richest, this.#earlierAt(0, richest), this.#ownAt(0, richest));
    this.#refineCells(0, last, this.#bestSplit(last, richest));
  }

  #valueAt(g: number, u: number): number {
    return this.#earlier.value[g * this.#width + this.#m - u] + this.#own.value[g * this.#width + u];
  }

  #earlierAt(g: number, u: number): number {
    return this.#earlier.vertex[g * this.#width + this.#m - u];
  }

  #ownAt(g: number, u: number): number {
    return this.#own.vertex[g * this.#width + u];
  }

  /** The least of the splits that are best at the grid's g-th θ. The search spreads from `near`, a possible one. */
  #bestSplit(g: number, near: number): number {
    const m = this.#m;
    const at = g * this.#width;
    const { value: earlierValue, envelope: earlierBound } = this.#earlier;
    const { value: ownValue, envelope: ownBound } = this.#own;
    let best = near;
    let most = this.#valueAt(g, near);
    for (let step = -1; step <= 1; step += 2) {
      for (let u = near + step; u >= 0 && u <= m && earlierBound[at + m - u] + ownBound[at + u] >= most; u += step) {
        const value = earlierValue[at + m - u] + ownValue[at + u];
        if (value <= most) continue;
        best = u;
        most = value;
      }
    }
    const rho = this.#earlier.rho[this.#earlierAt(g, best)] + this.#own.rho[this.#ownAt(g, best)];
    const tie = most - TIE * (g < this.#grid.length - 1 ? 2 * rho - most : -most);
    for (let u = best - 1; u >= 0 && earlierBound[at + m - u] + ownBound[at + u] >= tie; u--) {
      if (earlierValue[at + m - u] + ownValue[at + u] >= tie) best = u;
    }
    return best;
  }

  /** Emits all vertices after the last one emitted, which is best at grid point `low`, up to split u's at `high`. */
  #refineCells(low: number, high: number, u: number): void {
    const e = this.#earlierAt(high, u);
    const o = this.#ownAt(high, u);
    const rho = this.rho[this.count - 1];
    const beta = this.beta[this.count - 1];
    const rhoEnd = this.#earlier.rho[e] + this.#own.rho[o];
    const betaEnd = this.#earlier.beta[e] + this.#own.beta[o];
    if (rho === rhoEnd && beta === betaEnd) return;
    const near = this.split[this.count - 1];
    if (high - low > 1) {
      const middle = (low + high) >>> 1;
      this.#refineCells(low, middle, this.#bestSplit(middle, near));
      this.#refineCells(middle, high, u);
      return;
    }
    const [from, to] = [this.#grid[low], this.#grid[high]];
    const theta = (rho - rhoEnd) / (beta - betaEnd);
    const end = theta > from && theta < to ? this.#gather(low, theta, rho - theta * beta, near) : 0;
    this.#refine(0, end, from, to, u, e, o);
  }

  /** Lists the candidates whose chord across cell g passes `tie` at θ, which `near` reaches. Returns their end. */
  #gather(g: number, theta: number, tie: number, near: number): number {
    const low = this.#grid[g];
    const high = this.#grid[g + 1];
    const lowWeight = lowShare(low, theta, high);
    const highWeight = highShare(low, theta, high);
    const m = this.#m;
    const atLow = g * this.#width;
    const atHigh = atLow + this.#width;
    const { value: earlierValue, envelope: earlierBound } = this.#earlier;
    const { value: ownValue, envelope: ownBound } = this.#own;
    const mayPass = (u: number): boolean =>
      lowWeight * (earlierBound[atLow + m - u] + ownBound[atLow + u]) +
        highWeight * (earlierBound[atHigh + m - u] + ownBound[atHigh + u]) >=
      tie;
    let u = near;
    while (u > 0 && mayPass(u - 1)) u--;
    const list = this.#reserve((m + 1) * Field.Count);
    let end = 0;
    for (; u <= near || (u <= m && mayPass(u)); u++) {
      const lowValue = earlierValue[atLow + m - u] + ownValue[atLow + u];
      const highValue = earlierValue[atHigh + m - u] + ownValue[atHigh + u];
      if (lowWeight * lowValue + highWeight * highValue <= tie) continue;
      list[end + Field.Split] = u;
      list[end + Field.LowEarlier] = this.#earlierAt(g, u);
      list[end + Field.LowOwn] = this.#ownAt(g, u);
      list[end + Field.LowValue] = lowValue;
      list[end + Field.HighEarlier] = this.#earlierAt(g + 1, u);
      list[end + Field.HighOwn] = this.#ownAt(g + 1, u);
      list[end + Field.HighValue] = highValue;
      end += Field.Count;
    }
    return end;
  }

  #reserve(length: number): Float64Array {
    if (length > this.#candidates.length) this.#candidates = enlarged(this.#candidates, length);
    return this.#candidates;
  }

  #emit(u: number, e: number, o: number): void {
    const p = this.count++;
    if (p === this.rho.length) {
      this.rho = enlarged(this.rho, p + 1);
      this.beta = enlarged(this.beta, p + 1);
    }
    this.rho[p] = this.#earlier.rho[e] + this.#own.rho[o];
    this.beta[p] = this.#earlier.beta[e] + this.#own.beta[o];
    this.split[p] = u;
    this.earlierVertex[p] = e - this.#earlier.start[this.#m - u];
    this.ownVertex[p] = o - this.#own.start[u];
  }

  /** Emits all vertices after the last one emitted, which is best at `low`, up to (u, e, o), which is best at `high`. */
  #refine(start: number, end: number, low: number, high: number, u: number, e: number, o: number): void {
    const { rho: earlierRho, beta: earlierBeta, slope: earlierSlope } = this.#earlier;
    const { rho: ownRho, beta: ownBeta, slope: ownSlope } = this.#own;
    const rhoEnd = earlierRho[e] + ownRho[o];
    const betaEnd = earlierBeta[e] + ownBeta[o];
    for (;;) {
      const rho = this.rho[this.count - 1];
      const beta = this.beta[this.count - 1];
      if (!exceeds(beta, betaEnd) || !exceeds(rho, rhoEnd)) break;
      const theta = (rho - rhoEnd) / (beta - betaEnd);
      if (!(theta > low && theta < high)) break;
      const margin = TIE * (rho + theta * beta);
      const tie = rho - theta * beta + margin;
      const lowWeight = lowShare(low, theta, high);
      const highWeight = highShare(low, theta, high);

      // Survivors stay in place for the upper half of the interval, and are copied past `end` for the lower half.
      const list = this.#reserve(2 * end - start);
      let kept = start;
      let copy = end;
      let best = -1;
      let toBeat = tie;
      for (let c = start; c < end; c += Field.Count) {
        if (lowWeight * list[c + Field.LowValue] + highWeight * list[c + Field.HighValue] <= tie) continue;
        const i = vertexAt(earlierSlope, theta, list[c + Field.LowEarlier] | 0, list[c + Field.HighEarlier] | 0);
        const j = vertexAt(ownSlope, theta, list[c + Field.LowOwn] | 0, list[c + Field.HighOwn] | 0);
        const value = earlierRho[i] + ownRho[j] - theta * (earlierBeta[i] + ownBeta[j]);
        if (value > toBeat) {
          best = kept;
          toBeat = value + margin;
        }
        list[copy + Field.LowEarlier] = list[c + Field.LowEarlier];
        list[copy + Field.LowOwn] = list[c + Field.LowOwn];
        list[copy + Field.LowValue] = list[c + Field.LowValue];
        list[kept + Field.HighEarlier] = list[c + Field.HighEarlier];
        list[kept + Field.HighOwn] = list[c + Field.HighOwn];
        list[kept + Field.HighValue] = list[c + Field.HighValue];
        list[copy + Field.Split] = list[kept + Field.Split] = list[c + Field.Split];
        list[copy + Field.HighEarlier] = list[kept + Field.LowEarlier] = i;
        list[copy + Field.HighOwn] = list[kept + Field.LowOwn] = j;
        list[copy + Field.HighValue] = list[kept + Field.LowValue] = value;
        kept += Field.Count;
        copy += Field.Count;
      }
      if (best < 0) break;
      this.#refine(
        end,
        copy,
        low,
        theta,
        list[best + Field.Split] | 0,
        list[best + Field.LowEarlier] | 0,
        list[best + Field.LowOwn] | 0,
      );
      end = kept;
      low = theta;
    }
    this.#emit(u, e, o);
  }
}
