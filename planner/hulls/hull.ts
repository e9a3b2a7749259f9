/**
 * The optimum maximises ρ − β·θ (Theorem 1), so the only configurations ever run are the vertices of the
 * upper-left convex hull of the points (β, ρ), and it changes where θ crosses the slope between two (Theorem 2).
 */
import type { Configuration, TaskClass } from '../../tables/model/system.js';

/** Decimal inputs make exact ties common. Values this close, relative to their size, count as equal. */
export const TIE = 1e-12;

/** Vertices in the order that a rising θ visits them: from the most reward to the least crash weight. */
export interface Frontier {
  readonly rho: Float64Array;
  /** Without the model's crashOffset. */
  readonly beta: Float64Array;
  /** slope[v] is the θ at which vertex v gives way to v + 1. The last is Infinity. */
  readonly slope: Float64Array;
}

export interface Hull extends Frontier {
  configuration(vertex: number): Configuration;
}

/** By m, from 0. Undefined where m is too few for the classes' minimum clusters. */
export type Hulls = readonly (Hull | undefined)[];

export type HullMethod = (
  classes: readonly TaskClass[],
  modules: number,
  progress: (fraction: number) => void,
) => Hulls;

export function exceeds(a: number, b: number): boolean {
  return a - b > TIE * a;
}

/** Which of the first `count` points are vertices. Of collinear points the ends stay; of identical ones, the first. */
export function verticesOf(rho: ArrayLike<number>, beta: ArrayLike<number>, count = rho.length): number[] {
  const order: number[] = [];
  let isSorted = true;
  for (let p = 0; p < count; p++) {
    order.push(p);
    if (p > 0 && exceeds(beta[p], beta[p - 1])) isSorted = false;
  }
  if (!isSorted) order.sort((p, q) => Number(exceeds(beta[q], beta[p])) - Number(exceeds(beta[p], beta[q])));

  const kept: number[] = [];
  for (const c of order) {
    if (kept.length > 0) {
      const last = kept[kept.length - 1];
      if (!exceeds(beta[last], beta[c]) && !exceeds(rho[c], rho[last])) continue;
    }
    while (kept.length > 0) {
      const b = kept[kept.length - 1];
      if (exceeds(rho[b], rho[c])) {
        if (kept.length === 1) break;
        const a = kept[kept.length - 2];
        const theta = (rho[a] - rho[c]) / (beta[a] - beta[c]);
        if (rho[b] - rho[c] - theta * (beta[b] - beta[c]) > TIE * (rho[b] + theta * beta[b])) break;
      }
      kept.pop();
    }
    kept.push(c);
  }
  return kept;
}

export function frontierOf(rho: ArrayLike<number>, beta: ArrayLike<number>, vertices: readonly number[]): Frontier {
  const count = vertices.length;
  const store = new Float64Array(3 * count);
  for (let v = 0; v < count; v++) {
    const p = vertices[v];
    const next = vertices[Math.min(v + 1, count - 1)];
    store[v] = rho[p];
    store[count + v] = beta[p];
    store[2 * count + v] = next === p ? Number.POSITIVE_INFINITY : (rho[p] - rho[next]) / (beta[p] - beta[next]);
  }
  return { rho: store.subarray(0, count), beta: store.subarray(count, 2 * count), slope: store.subarray(2 * count) };
}

/** The vertex, from `low` to `high`, that maximises ρ − β·θ. */
export function vertexAt(slope: Float64Array, theta: number, low = 0, high = slope.length - 1): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (slope[middle] < theta) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** One class's part of a configuration. */
export interface Share {
  readonly n: number;
  readonly sizes?: readonly number[];
}

export interface ClassHulls {
  /** Undefined where the class cannot use just so many modules. */
  frontier(used: number): Frontier | undefined;
  share(used: number, vertex: number): Share;
}
