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

/** A candidate's fields: the split, then its best vertices and value at the low end and at the high end of θ. */
const [SPLIT, LOW_EARLIER, LOW_OWN, LOW_VALUE, HIGH_EARLIER, HIGH_OWN, HIGH_VALUE, FIELDS] = [0, 1, 2, 3, 4, 5, 6, 7];

export class HullMerger {
  /** The points found by the last `merge`, by falling β. A few may be collinear or dominated. */
  readonly rho: number[] = [];
  readonly beta: number[] = [];
  /** For each point: the modules given to the new class, and the two vertices that were added. */
  readonly split: number[] = [];
  readonly earlierVertex: number[] = [];
  readonly ownVertex: number[] = [];
  count = 0;

  readonly #earlier: readonly (Frontier | undefined)[];
  readonly #own: readonly (Frontier | undefined)[];
  #candidates = new Float64Array(64 * FIELDS);
  #m = 0;

  /** `earlier` is by the most modules that the earlier classes may use; `own`, by the modules that the new one uses. */
  constructor(earlier: readonly (Frontier | undefined)[], own: readonly (Frontier | undefined)[]) {
    this.#earlier = earlier;
    this.#own = own;
  }

  merge(m: number): void {
    this.#m = m;
    this.count = 0;
    const list = this.#reserve((m + 1) * FIELDS);
    let end = 0;
    let [richest, safest] = [0, 0];
    for (let u = 0; u <= m; u++) {
      const earlier = this.#earlier[m - u];
      const own = this.#own[u];
      if (earlier === undefined || own === undefined) continue;
      list[end + SPLIT] = u;
      list[end + LOW_EARLIER] = list[end + LOW_OWN] = 0;
      list[end + LOW_VALUE] = earlier.rho[0] + own.rho[0];
      list[end + HIGH_EARLIER] = earlier.beta.length - 1;
      list[end + HIGH_OWN] = own.beta.length - 1;
      // At θ = ∞ the value is kept as its rate of fall, the least β.
      list[end + HIGH_VALUE] = earlier.beta[earlier.beta.length - 1] + own.beta[own.beta.length - 1];
      if (exceeds(list[end + LOW_VALUE], list[richest + LOW_VALUE])) richest = end;
      if (exceeds(list[safest + HIGH_VALUE], list[end + HIGH_VALUE])) safest = end;
      end += FIELDS;
    }
    if (end === 0) return;
    const [u, e, o] = [list[safest + SPLIT], list[safest + HIGH_EARLIER], list[safest + HIGH_OWN]];
    this.#emit(list[richest + SPLIT], 0, 0);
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
    const earlier = this.#earlier[this.#m - u] as Frontier;
    const own = this.#own[u] as Frontier;
    const p = this.count++;
    this.rho[p] = earlier.rho[e] + own.rho[o];
    this.beta[p] = earlier.beta[e] + own.beta[o];
    this.split[p] = u;
    this.earlierVertex[p] = e;
    this.ownVertex[p] = o;
  }

  /** Emits all vertices after the last one emitted, which is best at `low`, up to (u, e, o), which is best at `high`. */
  #refine(start: number, end: number, low: number, high: number, u: number, e: number, o: number): void {
    const m = this.#m;
    const rhoEnd = (this.#earlier[m - u] as Frontier).rho[e] + (this.#own[u] as Frontier).rho[o];
    const betaEnd = (this.#earlier[m - u] as Frontier).beta[e] + (this.#own[u] as Frontier).beta[o];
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
      for (let c = start; c < end; c += FIELDS) {
        if (lowWeight * list[c + LOW_VALUE] + highWeight * list[c + HIGH_VALUE] <= tie) continue;
        const split = list[c + SPLIT] | 0;
        const earlier = this.#earlier[m - split] as Frontier;
        const own = this.#own[split] as Frontier;
        const i = vertexAt(earlier.slope, theta, list[c + LOW_EARLIER] | 0, list[c + HIGH_EARLIER] | 0);
        const j = vertexAt(own.slope, theta, list[c + LOW_OWN] | 0, list[c + HIGH_OWN] | 0);
        const value = earlier.rho[i] + own.rho[j] - theta * (earlier.beta[i] + own.beta[j]);
        if (value > toBeat) {
          best = kept;
          toBeat = value + margin;
        }
        list[copy + LOW_EARLIER] = list[c + LOW_EARLIER];
        list[copy + LOW_OWN] = list[c + LOW_OWN];
        list[copy + LOW_VALUE] = list[c + LOW_VALUE];
        list[kept + HIGH_EARLIER] = list[c + HIGH_EARLIER];
        list[kept + HIGH_OWN] = list[c + HIGH_OWN];
        list[kept + HIGH_VALUE] = list[c + HIGH_VALUE];
        list[copy + SPLIT] = list[kept + SPLIT] = split;
        list[copy + HIGH_EARLIER] = list[kept + LOW_EARLIER] = i;
        list[copy + HIGH_OWN] = list[kept + LOW_OWN] = j;
        list[copy + HIGH_VALUE] = list[kept + LOW_VALUE] = value;
        kept += FIELDS;
        copy += FIELDS;
      }
      if (best < 0) break;
      this.#refine(
        end,
        copy,
        low,
        theta,
        list[best + SPLIT] | 0,
        list[best + LOW_EARLIER] | 0,
        list[best + LOW_OWN] | 0,
      );
      end = kept;
      low = theta;
    }
    this.#emit(u, e, o);
  }
}
