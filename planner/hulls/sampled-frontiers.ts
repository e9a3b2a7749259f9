/**
 * The best ρ − β·θ of many frontiers at a few fixed θ, which all the rows of one merge share.
 * At each θ it also has their concave envelope over the number of modules, which bounds whole runs of splits at once.
 */
import type { Frontier } from './hull.js';

/** Many frontiers end to end, so that inner loops follow no pointers. Number k is from start[k] to start[k + 1]. */
export interface Frontiers extends Frontier {
  readonly start: Int32Array;
}

/** The last three are by g × (number of frontiers) + k, for frontier k at the grid's g-th θ. */
export interface SampledFrontiers extends Frontiers {
  readonly vertex: Int32Array;
  /** At θ = ∞ it is −β, the rate at which the value falls. −∞ for a frontier that does not exist. */
  readonly value: Float64Array;
  readonly envelope: Float64Array;
}

const SLOPES_SAMPLED_PER_CELL = 8;

export function concatenate(frontiers: readonly (Frontier | undefined)[]): Frontiers {
  const start = new Int32Array(frontiers.length + 1);
  for (const [k, frontier] of frontiers.entries()) start[k + 1] = start[k] + (frontier?.rho.length ?? 0);
  const column = (name: keyof Frontier): Float64Array => {
    const values = new Float64Array(start[frontiers.length]);
    for (const [k, frontier] of frontiers.entries()) if (frontier) values.set(frontier[name], start[k]);
    return values;
  };
  return { start, rho: column('rho'), beta: column('beta'), slope: column('slope') };
}

/** From 0 to ∞, with about as many of these frontiers' slopes in each cell. It affects the speed, and no result. */
export function gridFor(earlier: Frontiers, own: Frontiers): number[] {
  const total = earlier.slope.length + own.slope.length;
  const stride = SLOPES_SAMPLED_PER_CELL;
  // A cell costs a look at a run of splits, which lengthens with the modules. These numbers were the fastest in trials.
  const verticesPerCell = Math.max(2, Math.sqrt(earlier.start.length) / 8);
  const sample = new Float64Array(Math.floor((stride * total) / (verticesPerCell * earlier.start.length)));
  for (let k = 0; k < sample.length; k++) {
    const at = Math.floor(((k + 0.5) * total) / sample.length);
    sample[k] = at < earlier.slope.length ? earlier.slope[at] : own.slope[at - earlier.slope.length];
  }
  sample.sort();
  const grid = [0];
  for (let k = stride; k < sample.length; k += stride) {
    // Just off the slope, where two vertices would tie.
    const theta = sample[k] * 1.000123;
    if (theta > grid[grid.length - 1] && Number.isFinite(theta)) grid.push(theta);
  }
  return [...grid, Number.POSITIVE_INFINITY];
}

/** Raises `values` to the least concave function above them. `corners` is room to work in. */
function envelop(values: Float64Array, corners: Int32Array): void {
  let count = 0;
  for (let k = 0; k < values.length; k++) {
    if (values[k] === Number.NEGATIVE_INFINITY) continue;
    for (; count > 1; count--) {
      const a = corners[count - 2];
      const b = corners[count - 1];
      if ((values[b] - values[a]) * (k - b) > (values[k] - values[b]) * (b - a)) break;
    }
    corners[count++] = k;
  }
  for (let corner = 1; corner < count; corner++) {
    const a = corners[corner - 1];
    const b = corners[corner];
    for (let k = a + 1; k < b; k++) {
      values[k] = Math.max(values[k], (values[a] * (b - k) + values[b] * (k - a)) / (b - a));
    }
  }
}

export function sampleAt(grid: readonly number[], frontiers: Frontiers): SampledFrontiers {
  const { start, rho, beta, slope } = frontiers;
  const count = start.length - 1;
  const vertex = new Int32Array(grid.length * count);
  const value = new Float64Array(vertex.length).fill(Number.NEGATIVE_INFINITY);
  for (let k = 0; k < count; k++) {
    if (start[k] === start[k + 1]) continue;
    for (let g = 0, v = start[k]; g < grid.length; g++) {
      while (slope[v] < grid[g]) v++;
      vertex[g * count + k] = v;
      value[g * count + k] = g < grid.length - 1 ? rho[v] - grid[g] * beta[v] : -beta[v];
    }
  }
  const envelope = value.slice();
  const corners = new Int32Array(count);
  for (let g = 0; g < grid.length; g++) envelop(envelope.subarray(g * count, (g + 1) * count), corners);
  return { start, rho, beta, slope, vertex, value, envelope };
}
