/** Dijkstra's method over the domains, for a path of exchanges from one that is short of modules to one that has some over. */
import type { Holder } from './holder.js';

/** The holder gives up a module of one domain, and takes one of another. */
interface Exchange {
  readonly holder: Holder;
  readonly from: number;
  readonly to: number;
  /** How much more unevenly the path up to here spreads the classes. It only breaks ties. */
  readonly unevenness: number;
}

/** With up to so many domains, every holder tries them all, so that ties go to the most even spread. */
const FEW_DOMAINS = 8;

const domainsOf = ({ had, held }: Holder): number[] => [...had.keys(), ...(held === had ? [] : held.keys())];

export class PathSearch {
  /** The domain that it goes on from next, or at which it has ended. */
  at: number;

  readonly #surplus: Int32Array;
  readonly #distances: Float64Array;
  readonly #exchanges: (Exchange | undefined)[];
  /** The domains that the search has not been at, and by domain, whether it has left it behind. */
  readonly #open: number[];
  readonly #isDone: Uint8Array;
  readonly #reached = new Map<Holder, number>();
  #nearest = { distance: Number.POSITIVE_INFINITY, domains: [] as number[] };

  constructor(short: number, surplus: Int32Array) {
    this.at = short;
    this.#surplus = surplus;
    this.#distances = new Float64Array(surplus.length).fill(Number.POSITIVE_INFINITY);
    this.#distances[short] = 0;
    this.#exchanges = new Array(surplus.length);
    this.#isDone = new Uint8Array(surplus.length);
    this.#open = [];
    for (let d = 0; d < surplus.length; d++) if (d !== short) this.#open.push(d);
  }

  get distance(): number {
    return this.#distances[this.at];
  }

  get hasEnded(): boolean {
    return this.#surplus[this.at] > 0;
  }

  /**
   * For a holder that is reached at this distance. All holders pay the same for a domain in which they have never had a
   * member. So unless it is the nearest yet, it can do better only in its own domains, or in those of the nearest.
   */
  worthTrying(holder: Holder, distance: number): readonly number[] {
    if (distance >= (this.#reached.get(holder) ?? Number.POSITIVE_INFINITY)) return [];
    this.#reached.set(holder, distance);
    if (this.#surplus.length <= FEW_DOMAINS) return this.#open;
    const nearest = this.#nearest;
    if (distance >= nearest.distance) return [...domainsOf(holder), ...nearest.domains];
    this.#nearest = { distance, domains: domainsOf(holder) };
    return this.#open;
  }

  /** Returns whether this ends the path in a way that no other exchange from here could better. */
  offer(holder: Holder, to: number, distance: number): boolean {
    const [from, known] = [this.at, this.#distances[to]];
    if (distance > known || to === from || this.#isDone[to]) return false;
    const added = holder.fate ? holder.ofClass[to] + 1 - holder.ofClass[from] : 0;
    const unevenness = this.#unevennessAt(from) + added;
    if (distance === known && unevenness >= this.#unevennessAt(to)) return false;
    this.#distances[to] = distance;
    this.#exchanges[to] = { holder, from, to, unevenness };
    return this.#surplus[to] > 0 && distance === this.distance && added <= 0;
  }

  moveOn(): void {
    const [open, distances] = [this.#open, this.#distances];
    let best = 0;
    for (let k = 1; k < open.length; k++) {
      const further = distances[open[k]] - distances[open[best]];
      if (further < 0 || (further === 0 && this.#isBetterEnd(open[k], open[best]))) best = k;
    }
    this.#isDone[this.at] = 1;
    [this.at] = open.splice(best, 1);
  }

  /** So that every exchange on the path costs nothing, and no other gains. */
  raise(prices: Float64Array): void {
    for (let d = 0; d < prices.length; d++) if (this.#isDone[d]) prices[d] += this.distance - this.#distances[d];
  }

  *path(): Generator<Exchange> {
    for (let last = this.#exchanges[this.at]; last; last = this.#exchanges[last.from]) yield last;
  }

  #unevennessAt(d: number): number {
    return this.#exchanges[d]?.unevenness ?? 0;
  }

  #isBetterEnd(d: number, other: number): boolean {
    return this.#surplus[d] > 0 && (this.#surplus[other] <= 0 || this.#unevennessAt(d) < this.#unevennessAt(other));
  }
}
