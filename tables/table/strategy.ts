/**
 * The paper's RS: for each number of healthy modules m, a row of switch times and configurations.
 *
 * Neighbours in a row differ by a module or two, and the same few differences recur all over a table. So an entry
 * holds only its switch time and the index of a *step*: its difference from the configuration before it in the row.
 */
import type { Configuration } from '../model/system.js';

/** The step of an entry in which the mission is lost. The next step counts from the entry before it. */
export const LOST = 0;

/** Triples of class index, change in n and change in r. */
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

export class Strategy {
  readonly classCount: number;
  /** Row m is the entries from rowStart[m] up to rowStart[m + 1]. */
  readonly rowStart: Int32Array;
  readonly from: Float64Array;
  readonly step: Uint32Array;
  readonly steps: readonly Step[];

  constructor(classCount: number, rowLengths: number[], from: number[], step: number[], steps: readonly Step[]) {
    this.classCount = classCount;
    this.rowStart = new Int32Array(rowLengths.length + 1);
    for (const [m, length] of rowLengths.entries()) this.rowStart[m + 1] = this.rowStart[m] + length;
    this.from = Float64Array.from(from);
    this.step = Uint32Array.from(step);
    this.steps = steps;
  }

  rowLength(m: number): number {
    return this.rowStart[m + 1] - this.rowStart[m];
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
    const configuration = {
      n: new Array<number>(this.classCount).fill(0),
      r: new Array<number>(this.classCount).fill(0),
    };
    for (let j = 1; j <= last; j++) {
      const index = this.rowStart[m] + j - 1;
      const step = this.steps[this.step[index]];
      for (let k = 0; k < step.length; k += 3) {
        configuration.n[step[k]] += step[k + 1];
        configuration.r[step[k]] += step[k + 2];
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

/** Builds a strategy row by row, from m = 0 up, each row by ascending switch time. */
export class StrategyBuilder {
  readonly #classCount: number;
  readonly #rowLengths: number[] = [];
  readonly #from: number[] = [];
  readonly #step: number[] = [];
  readonly #steps: Step[] = [[]];
  readonly #stepIndex = new Map<string, number>();
  #previous: Configuration | undefined;

  constructor(classCount: number) {
    this.#classCount = classCount;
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
    return new Strategy(this.#classCount, this.#rowLengths, this.#from, this.#step, this.#steps);
  }

  #stepTo({ n, r }: Configuration): number {
    const step: number[] = [];
    for (let i = 0; i < this.#classCount; i++) {
      const clusters = n[i] - (this.#previous?.n[i] ?? 0);
      const redundant = r[i] - (this.#previous?.r[i] ?? 0);
      if (clusters !== 0 || redundant !== 0) step.push(i, clusters, redundant);
    }
    const key = step.join();
    let index = this.#stepIndex.get(key);
    if (index === undefined) {
      index = this.#steps.push(step) - 1;
      this.#stepIndex.set(key, index);
    }
    return index;
  }
}
