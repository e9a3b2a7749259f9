import { List } from './list.js';

/** Stretches of service. Each stands for `count` units alike, with so many `failures` each: 0 if it ran on. */
export class Spans {
  readonly from = new List(Float64Array);
  readonly to = new List(Float64Array);
  readonly failures = new List(Float64Array);
  readonly count = new List(Float64Array);

  add(from: number, to: number, failures: number, count = 1): void {
    this.from.push(from);
    this.to.push(to);
    this.failures.push(failures);
    this.count.push(count);
  }

  forEach(visit: (from: number, to: number, failures: number, count: number) => void): void {
    const [from, to, failures, count] = [this.from.all, this.to.all, this.failures.all, this.count.all];
    for (let k = 0; k < from.length; k++) visit(from[k], to[k], failures[k], count[k]);
  }
}
