/**
 * With pools: which of a class's old clusters live on, and at which size, so that the most modules stay where they are.
 *
 * Once that is chosen, the modules that stay at one size are a maximum flow from the clusters to the pools' quotas. That
 * equals the least cut: some pools count with their whole quota, and each cluster with what it can hold of the others.
 * A cut is a sum over the clusters, so it bounds the choices that are still open, and a branch and bound finds the best.
 */
import type { Quota } from '../../tables/table/entry.js';

/** Cuts looked at, after which the best choice so far must do. That takes about 20 ms. */
const MOST_WORK = 500_000;

/** The cuts of one size of cluster. Lists are by cluster, in the order of the search, and then by cut. */
class Cuts {
  /** The clusters of this size that are not yet chosen. */
  vacant: number;

  /** By cut, with the clusters that are chosen. */
  readonly #values: number[];
  readonly #shares: number[][];
  /** Of a cluster and all after it: the largest share, and the sum. */
  readonly #largest: number[][];
  readonly #rest: number[][];

  constructor({ size, count, modules }: Quota, clusters: readonly (readonly string[])[]) {
    const pools = Object.keys(modules);
    const cuts = Array.from({ length: 1 << pools.length }, (_, cut) => pools.filter((_, k) => !((cut >> k) & 1)));
    const all = size * count;
    this.vacant = count;
    this.#values = cuts.map((open) => open.reduce((left, pool) => left - modules[pool], all));
    this.#shares = clusters.map((members) =>
      cuts.map((open) => Math.min(size, members.filter((pool) => open.includes(pool)).length)),
    );
    const none = cuts.map(() => 0);
    [this.#largest, this.#rest] = [[none], [none]];
    for (const shares of this.#shares.toReversed()) {
      this.#largest.unshift(shares.map((share, cut) => Math.max(share, this.#largest[0][cut])));
      this.#rest.unshift(shares.map((share, cut) => share + this.#rest[0][cut]));
    }
  }

  get count(): number {
    return this.#values.length;
  }

  /** The most members of cluster j that could stay at this size. */
  roomFor(j: number): number {
    return this.#shares[j][0];
  }

  /** Chooses cluster j, or with −1 takes that back. */
  choose(j: number, sign: 1 | -1): void {
    this.vacant -= sign;
    for (let cut = 0; cut < this.#values.length; cut++) this.#values[cut] += sign * this.#shares[j][cut];
  }

  /** The most that can stay, if up to `more` of the clusters from j on are chosen too. */
  bound(j: number, more = this.vacant): number {
    let least = Number.POSITIVE_INFINITY;
    for (let cut = 0; cut < this.#values.length; cut++) {
      least = Math.min(least, this.#values[cut] + Math.min(more * this.#largest[j][cut], this.#rest[j][cut]));
    }
    return least;
  }
}

/**
 * Each cluster is given as the sorted pools of its healthy members. The earlier are preferred where choices tie, and
 * the search is quickest if those that are alike stand together. Returns each one's quota, or undefined if it ends.
 */
export function fatesOf(clusters: readonly (readonly string[])[], quotas: readonly Quota[]): (Quota | undefined)[] {
  const sizes = quotas.map((quota) => new Cuts(quota, clusters));
  const sum = (term: (cuts: Cuts) => number): number => sizes.reduce((total, cuts) => total + term(cuts), 0);
  const ofRest = [0];
  for (let j = clusters.length - 1; j >= 0; j--)
    ofRest.unshift(ofRest[0] + Math.max(0, ...sizes.map((cuts) => cuts.roomFor(j))));
  const isRepeat = clusters.map((members, j) => members.join() === clusters[j - 1]?.join());
  const workOfBound = 2 * sum((cuts) => cuts.count);
  const fates: number[] = [];
  let [best, most, work] = [fates, -1, 0];

  // A cluster ends only if there are more than the class is to have.
  function search(j: number, ending: number): void {
    work += workOfBound;
    const bound = Math.min(
      sum((cuts) => cuts.bound(j)),
      sum((cuts) => cuts.bound(j, 0)) + ofRest[j],
    );
    if (j === clusters.length && bound > most) [best, most] = [fates.slice(), bound];
    for (let fate = isRepeat[j] ? fates[j - 1] : 0; fate <= sizes.length; fate++) {
      if (bound <= most || (work > MOST_WORK && most >= 0)) return;
      const cuts = sizes.at(fate);
      if ((cuts ? cuts.vacant : ending) <= 0) continue;
      fates[j] = fate;
      cuts?.choose(j, 1);
      search(j + 1, cuts ? ending : ending - 1);
      cuts?.choose(j, -1);
    }
  }

  search(0, clusters.length - sum((cuts) => cuts.vacant));
  return best.map((fate) => quotas.at(fate));
}
