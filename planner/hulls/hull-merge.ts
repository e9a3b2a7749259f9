/**
 * The hull of a union of Minkowski sums, without forming the sums.
 *
 * Each way to split m modules between the earlier classes and one more is a candidate, whose best ρ − β·θ is a convex
 * function of θ. Two known vertices tie at one θ; the best candidate there is either a new vertex between them or
 * proof that there is none (Eisner and Severance's method). A convex function lies under its chord, so a candidate
 * whose chord does not rise above the tie cannot add a vertex in that interval, and most are dropped within a few
 * halvings.
 */
import { exceeds, type Frontier, TIE, vertexAt } from './hull.js';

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

/** Many frontiers end to end, so that the inner loop follows no pointers. Number k is from start[k] to start[k + 1]. */
interface Frontiers extends Frontier {
  readonly start: Int32Array;
}

function concatenate(frontiers: readonly (Frontier | undefined)[]): Frontiers {
  const start = new Int32Array(frontiers.length + 1);
  for (const [k, frontier] of frontiers.entries()) start[k + 1] = start[k] + (frontier?.rho.length ?? 0);
  const column = (name: keyof Frontier): Float64Array => {
    const values = new Float64Array(start[frontiers.length]);
    for (const [k, frontier] of frontiers.entries()) if (frontier) values.set(frontier[name], start[k]);
    return values;
  };
  return { start, rho: column('rho'), beta: column('beta'), slope: column('slope') };
}

export class HullMerger {
  /** The points found by the last `merge`, by falling β. A few may be collinear or dominated. */
  readonly rho: number[] = [];
  readonly beta: number[] = [];
  /** For each point: the modules given to the new class, and the two vertices that were added. */
  readonly split: number[] = [];
  readonly earlierVertex: number[] = [];
  readonly ownVertex: number[] = [];
  count = 0;

  readonly #earlier: Frontiers;
  readonly #own: Frontiers;
  #candidates = new Float64Array(64 * Field.Count);
  #m = 0;

  /** `earlier` is by the most modules that the earlier classes may use; `own`, by the modules that the new one uses. */
  constructor(earlier: readonly (Frontier | undefined)[], own: readonly (Frontier | undefined)[]) {
    this.#earlier = concatenate(earlier);
    this.#own = concatenate(own);
  }

  merge(m: number): void {
    const earlier = this.#earlier;
    const own = this.#own;
    this.#m = m;
    this.count = 0;
    const list = this.#reserve((m + 1) * Field.Count);
    let end = 0;
    let richest = 0;
    let safest = 0;
    for (let u = 0; u <= m; u++) {
      const firstEarlier = earlier.start[m - u];
      const lastEarlier = earlier.start[m - u + 1] - 1;
      const firstOwn = own.start[u];
      const lastOwn = own.start[u + 1] - 1;
      if (lastEarlier < firstEarlier || lastOwn < firstOwn) continue;
      list[end + Field.Split] = u;
      list[end + Field.LowEarlier] = firstEarlier;
      list[end + Field.LowOwn] = firstOwn;
      list[end + Field.LowValue] = earlier.rho[firstEarlier] + own.rho[firstOwn];
      list[end + Field.HighEarlier] = lastEarlier;
      list[end + Field.HighOwn] = lastOwn;
      // At θ = ∞ the value is kept as its rate of fall, the least β.
      list[end + Field.HighValue] = earlier.beta[lastEarlier] + own.beta[lastOwn];
      if (exceeds(list[end + Field.LowValue], list[richest + Field.LowValue])) richest = end;
      if (exceeds(list[safest + Field.HighValue], list[end + Field.HighValue])) safest = end;
      end += Field.Count;
    }
    if (end === 0) return;
    this.#emit(list[richest + Field.Split] | 0, list[richest + Field.LowEarlier] | 0, list[richest + Field.LowOwn] | 0);
    const [u, e, o] = [
      list[safest + Field.Split] | 0,
      list[safest + Field.HighEarlier] | 0,
      list[safest + Field.HighOwn] | 0,
    ];
    this.#refine(0, end, 0, Number.POSITIVE_INFINITY, u, e, o);
  }

  #reserve(length: number): Float64Array {
    if (length > this.#candidates.length) {
      const larger = new Float64Array(2 * length);
      larger.set(this.#candidates);
      this.#candidates = larger;
    }
    return this.#candidates;
  }

  #emit(u: number, e: number, o: number): void {
    const p = this.count++;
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
      const isOpen = high === Number.POSITIVE_INFINITY;
      const lowWeight = isOpen ? 1 : (high - theta) / (high - low);
      const highWeight = isOpen ? low - theta : (theta - low) / (high - low);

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
