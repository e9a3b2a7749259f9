/**
 * The paper's RS: for each number of healthy modules m, a row of switch times and configurations.
 *
 * Neighbours in a row differ by a module or two, and the same few differences recur all over a table. So an entry
 * holds only its switch time and the index of a *step*: its difference from the configuration before it in the row.
 */
import { type Configuration, runsOf, type System } from '../model/system.js';

/** The step of an entry in which the mission is lost. The next step counts from the entry before it. */
export const LOST = 0;

/**
 * Triples of class index, change in n and change in r. Where clusters may have any sizes: of class index, cluster size,
 * and change in the number of such clusters.
 */
export type Step = readonly number[];

/** The index of the last of the ascending `values` that is below `limit`, or `first`. In a row: the entry that holds. */
export function lastBelow(values: ArrayLike<number>, limit: number, first = 0, last = values.length - 1): number {
  let low = first;
  let high = last;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (values[middle] < limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** What a strategy must know of its model. */
export interface StrategyShape {
  readonly classCount: number;
  readonly hasAnySizes: boolean;
}

export function shapeOf({ phases: [{ classes }] }: System): StrategyShape {
  return { classCount: classes.length, hasAnySizes: classes[0].hasAnySizes };
}

/** Adds or removes clusters of one size, in a list that has the largest first. */
function changeSizes(sizes: number[], size: number, change: number): void {
  const at = sizes.findLastIndex((other) => other > size) + 1;
  if (change > 0) sizes.splice(at, 0, ...new Array<number>(change).fill(size));
  else sizes.splice(at, -change);
}

export class Strategy {
  readonly shape: StrategyShape;
  /** Row m is the entries from rowStart[m] up to rowStart[m + 1]. */
  readonly rowStart: Int32Array;
  readonly from: Float64Array;
  readonly step: Uint32Array;
  readonly steps: readonly Step[];

  constructor(shape: StrategyShape, rowLengths: number[], from: number[], step: number[], steps: readonly Step[]) {
    this.shape = shape;
    this.rowStart = new Int32Array(rowLengths.length + 1);
    for (const [m, length] of rowLengths.entries()) this.rowStart[m + 1] = this.rowStart[m] + length;
    this.from = Float64Array.from(from);
    this.step = Uint32Array.from(step);
    this.steps = steps;
  }

  rowLength(m: number): number {
    return this.rowStart[m + 1] - this.rowStart[m];
  }

  /** The first `lengths[m]` entries of each row. */
  heads(lengths: readonly number[]): Strategy {
    const cut = (column: Float64Array | Uint32Array): number[] =>
      lengths.flatMap((length, m) => Array.from(column.subarray(this.rowStart[m], this.rowStart[m] + length)));
    return new Strategy(this.shape, [...lengths], cut(this.from), cut(this.step), this.steps);
  }

  /** The j, counted from 1, with from(j) < remaining ≤ from(j + 1). Allocates nothing. */
  indexAt(m: number, remaining: number): number {
    const first = this.rowStart[m];
    return lastBelow(this.from, remaining, first, this.rowStart[m + 1] - 1) - first + 1;
  }

  switchTime(m: number, j: number): number {
    return this.from[this.rowStart[m] + j - 1];
  }

  /** Visits entries 1 to `last` of a row. The configuration is undefined where lost, and is reused between calls. */
  walkRow(
    m: number,
    visit: (from: number, configuration: Configuration | undefined, j: number) => void,
    last: number = this.rowLength(m),
  ): void {
    const { classCount, hasAnySizes } = this.shape;
    const [n, r] = [new Array<number>(classCount).fill(0), new Array<number>(classCount).fill(0)];
    const sizes = hasAnySizes ? n.map((): number[] => []) : undefined;
    const configuration = { n, r, sizes };
    for (let j = 1; j <= last; j++) {
      const index = this.rowStart[m] + j - 1;
      const step = this.steps[this.step[index]];
      for (let k = 0; k < step.length; k += 3) {
        const i = step[k];
        if (sizes) changeSizes(sizes[i], step[k + 1], step[k + 2]);
        n[i] += sizes ? step[k + 2] : step[k + 1];
        r[i] += sizes ? step[k + 2] * (step[k + 1] - 1) : step[k + 2];
      }
      visit(this.from[index], this.step[index] === LOST ? undefined : configuration, j);
    }
  }

  configuration(m: number, j: number): Configuration | undefined {
    let found: Configuration | undefined;
    const keep = (_from: number, configuration: Configuration | undefined): void => {
      found = configuration;
    };
    this.walkRow(m, keep, j);
    return found;
  }
}

function stepOfCounts(previous: Configuration | undefined, { n, r }: Configuration): Step {
  const step: number[] = [];
  for (let i = 0; i < n.length; i++) {
    const clusters = n[i] - (previous?.n[i] ?? 0);
    const redundant = r[i] - (previous?.r[i] ?? 0);
    if (clusters !== 0 || redundant !== 0) step.push(i, clusters, redundant);
  }
  return step;
}

function stepOfSizes(previous: Configuration | undefined, next: Configuration): Step {
  return next.n.flatMap((_, i) => {
    const changes = new Map(runsOf(next, i).map(({ size, count }) => [size, count]));
    for (const { size, count } of previous ? runsOf(previous, i) : [])
      changes.set(size, (changes.get(size) ?? 0) - count);
    return [...changes].sort(([a], [b]) => b - a).flatMap(([size, change]) => (change === 0 ? [] : [i, size, change]));
  });
}

/** Builds a strategy row by row, from m = 0 up, each row by ascending switch time. */
export class StrategyBuilder {
  readonly #shape: StrategyShape;
  readonly #rowLengths: number[] = [];
  readonly #from: number[] = [];
  readonly #step: number[] = [];
  readonly #steps: Step[] = [[]];
  readonly #stepIndex = new Map<string, number>();
  #previous: Configuration | undefined;

  constructor(shape: StrategyShape) {
    this.#shape = shape;
  }

  startRow(): void {
    this.#rowLengths.push(0);
    this.#previous = undefined;
  }

  add(from: number, configuration: Configuration | undefined): void {
    this.#rowLengths[this.#rowLengths.length - 1]++;
    this.#from.push(from);
    this.#step.push(configuration ? this.#stepTo(configuration) : LOST);
    this.#previous = configuration ?? this.#previous;
  }

  build(): Strategy {
    return new Strategy(this.#shape, this.#rowLengths, this.#from, this.#step, this.#steps);
  }

  #stepTo(configuration: Configuration): number {
    const step = (this.#shape.hasAnySizes ? stepOfSizes : stepOfCounts)(this.#previous, configuration);
    const key = step.join();
    let index = this.#stepIndex.get(key);
    if (index === undefined) {
      index = this.#steps.push(step) - 1;
      this.#stepIndex.set(key, index);
    }
    return index;
  }
}
