/**
 * How many modules each cluster takes from each domain: a minimum-cost flow, by successive shortest paths.
 *
 * Think of it as a market. Each domain has a price, and every cluster holds the modules that are cheapest for it, in
 * cost and price together. The spares are one more holder. The clusters that change choose anew, which may leave a domain
 * with more takers than modules. A shortest path of exchanges then leads one taker to a domain that has a module over,
 * and the prices rise along it. Once no domain is short, the cost is the least possible. A cluster that no path comes
 * near is never looked at.
 */
import type { Cluster } from '../cluster.js';
import { type Fate, fateOf } from '../placement.js';
import type { Seating } from '../seating.js';
import { type Census, countsOf } from './census.js';
import { type Exposures, MOVE, NO_STEPS, stepAt } from './costs.js';
import type { Holder } from './holder.js';
import { PathSearch } from './path-search.js';

/** What all flows of one decision start from. */
export interface FlowStart {
  readonly seating: Seating<Census>;
  readonly exposures: Exposures;
  readonly prices: Float64Array;
}

/** More than any count of modules, so that several counts can be ranked as one number. */
const MANY = 2 ** 13;

export class Flow {
  /** About how many steps it has taken. */
  work = 0;

  readonly #seating: Seating<Census>;
  readonly #exposures: Exposures;
  readonly #none: number;
  readonly #prices: Float64Array;
  /** By domain, its healthy modules less its takers. */
  readonly #surplus: Int32Array;
  readonly #offers: Float64Array;
  readonly #spares: Holder;
  readonly #holders = new Map<Cluster | Fate, Holder>();
  readonly #changed = new Set<Holder>();
  /** By domain, the holders that have come to it. */
  readonly #newcomers: (Holder[] | undefined)[] = [];
  readonly #classes = new Map<string, Int32Array>();

  /** `fates` must include every cluster that would not choose its own members at these prices. */
  constructor({ seating, exposures, prices }: FlowStart, fates: readonly Fate[]) {
    const { domains, healthy, seated, counts } = seating.counter;
    this.#seating = seating;
    this.#exposures = exposures;
    this.#none = domains.none;
    this.#prices = prices.slice();
    this.#surplus = new Int32Array(prices.length);
    this.#offers = new Float64Array(prices.length);

    const unseated = healthy.map((count, d) => count - seated[d]);
    let size = seating.spares.length;
    for (const fate of fates) {
      const holder = this.#holderFor(fate);
      this.#holders.set(fate.old ?? fate, holder);
      this.#changed.add(holder);
      size += fate.members.length - fate.size;
      for (const [d, count] of fate.old && counts.has(fate.old) ? [] : holder.had) {
        unseated[d] -= count;
        if (d !== domains.none) holder.ofClass[d] += count;
      }
    }
    const had = new Map<number, number>();
    for (const [d, count] of unseated.entries()) if (count > 0) had.set(d, count);
    this.#spares = { size, steps: NO_STEPS, had, head: -1, held: had, ofClass: new Int32Array(prices.length) };

    // Clusters shrink first and the spares choose last, so that most choices fit with no path.
    for (const holder of this.#changed) this.#shrink(holder);
    for (const holder of this.#changed) this.#choose(holder);
    this.#shrink(this.#spares);
    this.#choose(this.#spares);
    for (let d = 0; d < prices.length; d++) while (this.#surplus[d] < 0) this.#relieve(d);
  }

  /** The clusters that may have changed. */
  get changed(): Holder[] {
    return [...this.#changed].filter(({ fate }) => fate);
  }

  get moves(): number {
    let moves = 0;
    for (const { had, held } of this.#changed) {
      for (const [d, count] of held) moves += Math.max(0, count - (had.get(d) ?? 0));
    }
    return moves;
  }

  /** The least that a cluster with this fate would pay at the present prices. It changes nothing. */
  quote(fate: Fate): number {
    const held = new Map<number, number>();
    const holder = { ...this.#holderFor(fate), held };
    let sum = 0;
    for (let k = 0; k < fate.size; k++) {
      const offers = this.#offersTo(holder);
      let best = 0;
      for (let d = 1; d < offers.length; d++) if (offers[d] < offers[best]) best = d;
      sum += offers[best];
      held.set(best, (held.get(best) ?? 0) + 1);
    }
    return sum;
  }

  #holderFor(fate: Fate): Holder {
    const { old, members, size } = fate;
    const census = this.#seating.counter;
    const had = (old && census.counts.get(old)) ?? countsOf(members, census.domains);
    const head = members.length > 0 && members[0] === old?.modules[0] ? census.domains.of(members[0]) : -1;
    const ofClass = this.#classes.get(fate.class) ?? census.spreadOf(fate.class).members.slice();
    this.#classes.set(fate.class, ofClass);
    return { fate, size, steps: this.#exposures.stepsOf(fate.class, size), had, head, held: had, ofClass };
  }

  /** What a module of this domain costs the holder, beside so many others from there. The price is included. */
  #costOf({ steps, had, head }: Holder, d: number, others: number): number {
    const ofMove = others >= (had.get(d) ?? 0) ? MOVE : others === 0 && d === head ? -1 : 0;
    return this.#prices[d] + ofMove + (d === this.#none ? 0 : stepAt(steps, others));
  }

  /** By domain, what one more module would cost the holder. The next call overwrites it. */
  #offersTo(holder: Holder): Float64Array {
    const [offers, prices] = [this.#offers, this.#prices];
    const { had, held } = holder;
    for (let d = 0; d < offers.length; d++) offers[d] = prices[d] + MOVE;
    if (held !== had) for (const d of had.keys()) offers[d] = this.#costOf(holder, d, 0);
    for (const [d, count] of held) offers[d] = this.#costOf(holder, d, count);
    this.work += offers.length + 32;
    return offers;
  }

  #take(holder: Holder, d: number, change: 1 | -1): void {
    const held = holder.held === holder.had ? new Map(holder.had) : (holder.held as Map<number, number>);
    const count = (held.get(d) ?? 0) + change;
    if (count > 0) held.set(d, count);
    else held.delete(d);
    holder.held = held;
    this.#surplus[d] -= change;
    this.#changed.add(holder);
    if (holder.fate && d !== this.#none) holder.ofClass[d] += change;
    if (count > 1 || change < 0 || holder.had.has(d)) return;
    this.#newcomers[d] ??= [];
    this.#newcomers[d].push(holder);
  }

  /** Of equals, the domain that is shortest of modules, and then the one in which the class has the most. */
  #dearestOf(holder: Holder): { d: number; cost: number } {
    let dearest = { d: -1, cost: Number.NEGATIVE_INFINITY, rank: 0 };
    for (const [d, count] of holder.held) {
      const [cost, rank] = [this.#costOf(holder, d, count - 1), MANY * this.#surplus[d] - holder.ofClass[d]];
      if (cost > dearest.cost || (cost === dearest.cost && rank <= dearest.rank)) dearest = { d, cost, rank };
    }
    return dearest;
  }

  /** Of equals, a domain with a displaced module or a spare, in which the class has the fewest and the most are free. */
  #cheapestFor(holder: Holder): { d: number; cost: number } {
    const offers = this.#offersTo(holder);
    let cheapest = { d: -1, cost: Number.POSITIVE_INFINITY, rank: 0 };
    for (let d = 0; d < offers.length; d++) {
      const cost = offers[d];
      if (cost > cheapest.cost) continue;
      const free = this.#surplus[d] + (holder.fate ? (this.#spares.had.get(d) ?? 0) : 0);
      const rank = MANY * (MANY * (this.#surplus[d] > 0 ? 0 : free > 0 ? 1 : 2) + holder.ofClass[d]) - free;
      if (cost < cheapest.cost || rank < cheapest.rank) cheapest = { d, cost, rank };
    }
    return cheapest;
  }

  #shrink(holder: Holder): void {
    const members = holder.fate?.members ?? this.#seating.spares;
    for (let count = members.length; count > holder.size; count--) this.#take(holder, this.#dearestOf(holder).d, -1);
  }

  #choose(holder: Holder): void {
    const members = holder.fate?.members ?? this.#seating.spares;
    for (let count = members.length; count < holder.size; count++) this.#take(holder, this.#cheapestFor(holder).d, 1);
    while (holder.size > 0) {
      const [dearest, cheapest] = [this.#dearestOf(holder), this.#cheapestFor(holder)];
      if (dearest.cost <= cheapest.cost) return;
      this.#take(holder, dearest.d, -1);
      this.#take(holder, cheapest.d, 1);
    }
  }

  /** All that may hold a module of the domain, in an order that follows from the placement alone. */
  *#holdersIn(d: number): Generator<Holder> {
    yield this.#spares;
    yield* this.#newcomers[d] ?? [];
    for (const id of this.#seating.counter.domains.modules[d]) {
      const cluster = this.#seating.clusterOf(id);
      if (cluster === undefined) continue;
      const holder = this.#holders.get(cluster) ?? this.#holderFor(fateOf(cluster, cluster.modules.length));
      this.#holders.set(cluster, holder);
      yield holder;
    }
  }

  /** Leads one taker away from a domain that is short, along the cheapest path to one that has a module over. */
  #relieve(short: number): void {
    const search = new PathSearch(short, this.#surplus);
    while (!search.hasEnded) {
      for (const holder of this.#holdersIn(search.at)) if (this.#extend(search, holder)) break;
      search.moveOn();
    }
    search.raise(this.#prices);
    for (const { holder, from, to } of search.path()) {
      this.#take(holder, from, -1);
      this.#take(holder, to, 1);
    }
  }

  /** Tries the holder's exchanges from the domain that the search is at. Returns whether no other holder need be tried. */
  #extend(search: PathSearch, holder: Holder): boolean {
    const count = holder.held.get(search.at);
    if (count === undefined) return false;
    this.work += 32;
    const distance = search.distance - this.#costOf(holder, search.at, count - 1);
    let isFound = false;
    for (const d of search.worthTrying(holder, distance)) {
      if (search.offer(holder, d, distance + this.#costOf(holder, d, holder.held.get(d) ?? 0))) isFound = true;
      this.work += 4;
    }
    return isFound;
  }
}
