/**
 * The best configurations of one row as its prices run along a path. One that is best at both ends of a straight piece
 * is best all along it. So it is enough to ask the search where two neighbours tie, and now and then where the path bends.
 */
import { isSame } from './draft.js';
import { advantageOf, beats, bestOf, costOf, type PoolCandidate, type PoolPrices } from './prices.js';
import type { RowSearch } from './search.js';

/** Straight between its nodes. A *place* on it is a node's number, or lies between two. */
export interface PricePath {
  readonly times: readonly number[];
  readonly prices: readonly PoolPrices[];
}

export interface Envelope {
  readonly from: number[];
  readonly loads: PoolCandidate[];
  /** About what the candidates that were not known add, as a share of all that is earned and risked along the path. */
  readonly missed: number;
}

const MOST_DEPTH = 64;

/** Cells are spaced as squares, since prices bend most at the start. */
export function gridOf(from: number, to: number, cells: number): number[] {
  return Array.from({ length: cells + 1 }, (_, g) =>
    g === cells ? to : from + ((to - from) * g * g) / (cells * cells),
  );
}

/** Where `later` overtakes `earlier`, between two places. */
function crossingOf(
  { prices }: PricePath,
  earlier: PoolCandidate,
  later: PoolCandidate,
  start: number,
  end: number,
): number {
  const leadAt = (node: number): number => advantageOf(later, earlier, prices[node]);
  let [low, high] = [Math.floor(start), Math.ceil(end)];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (leadAt(middle) > 0) high = middle;
    else low = middle;
  }
  const [behind, ahead] = [leadAt(low), leadAt(high)];
  return ahead > behind ? Math.min(end, Math.max(start, low + behind / (behind - ahead))) : start;
}

/**
 * `search` must be in the row. It is asked at least once in `stride` nodes. If `isRough`, it is asked only there, and
 * configurations that are best only between those nodes are left out.
 */
export function envelopeOf(
  path: PricePath,
  known: readonly PoolCandidate[],
  search: RowSearch,
  { stride, isRough = false }: { stride: number; isRough?: boolean },
): Envelope {
  const { times, prices } = path;
  const last = times.length - 1;
  const [from, loads]: [number[], PoolCandidate[]] = [[], []];
  const here = prices[0].slice();
  /** The new candidates, and how far each led the known ones where it was found. */
  const [fresh, leads]: [PoolCandidate[], number[]] = [[], []];

  function bestAt(place: number, holder: PoolCandidate): PoolCandidate {
    const node = Math.min(last - 1, Math.floor(place));
    for (let d = 0; d < here.length; d++)
      here[d] = prices[node][d] + (place - node) * (prices[node + 1][d] - prices[node][d]);
    const ofKnown = bestOf(known[0], known, here);
    const best = bestOf(beats(ofKnown, holder, here) ? ofKnown : holder, fresh, here);
    const found = search.best(here, best);
    if (!beats(found, best, here)) return best;
    // Ties are not transitive, so a known one may have been passed over.
    const twin = known.find((candidate) => isSame(candidate, found));
    if (twin) return twin;
    fresh.push(found);
    leads.push(advantageOf(found, ofKnown, here));
    return found;
  }

  function add(place: number, candidate: PoolCandidate): void {
    const node = Math.min(last - 1, Math.floor(place));
    from.push(times[node] + (place - node) * (times[node + 1] - times[node]));
    loads.push(candidate);
  }

  function join(start: number, earlier: PoolCandidate, end: number, later: PoolCandidate, depth: number): void {
    const place = crossingOf(path, earlier, later, start, end);
    const between = isRough || depth === MOST_DEPTH ? earlier : bestAt(place, earlier);
    if (between === earlier || !beats(between, later, here)) add(place, later);
    else {
      join(start, earlier, place, between, depth + 1);
      join(place, between, end, later, depth + 1);
    }
  }

  let holder = bestAt(0, known[0]);
  let atStake = 0;
  add(0, holder);
  for (let node = stride; node <= last; node += stride) {
    const next = bestAt(node, holder);
    if (next !== holder) join(node - stride, holder, node, next, 0);
    holder = next;
    atStake += (holder.rho + Math.abs(costOf(holder, prices[node]))) * (times[node] - times[node - stride]);
  }
  const added = loads.reduce(
    (sum, candidate, j) =>
      sum + ((leads[fresh.indexOf(candidate)] ?? 0) * ((from[j + 1] ?? times[last]) - from[j])) / 2,
    0,
  );
  return { from, loads, missed: added > 0 ? added / atStake : 0 };
}
