/**
 * Which of a class's clusters get which size. The exposure does not depend on that, but the moves may: the cluster that
 * shrinks should be one that frees a module in the domain where one is needed.
 *
 * A flow's prices say what each cluster would pay at each size. If no cycle of clusters would pay less by passing their
 * sizes round, no other choice has fewer moves. Otherwise one such cycle leads towards the best choice, so all are tried.
 */
import { type Fate, fateOf } from '../placement.js';
import { MOVE } from './costs.js';
import { Flow, type FlowStart } from './flow.js';

/** Steps of the flows, after which the best choice so far must do. That takes about 20 ms. */
const MOST_WORK = 400_000;
/** For each pair of sizes, the clusters that are considered, and for each class, the cycles. */
const MOST_CLUSTERS = 6;
const MOST_CYCLES = 64;

/** Clusters with new sizes, and what they would pay more for those. */
interface Resizing {
  readonly fates: readonly Fate[];
  readonly extra: number;
}

interface SizeTrial {
  readonly fates: readonly Fate[];
  readonly flow: Flow;
  readonly moves: number;
}

const nameOf = ({ class: name, number }: Fate): string => `${number} ${name}`;

/** What the same fates would take with no domains. No choice of sizes takes fewer. */
function fewestMoves(fates: readonly Fate[]): number {
  let [vacant, displaced] = [0, 0];
  for (const { members, size } of fates) {
    vacant += Math.max(0, size - members.length);
    displaced += Math.max(0, members.length - size);
  }
  return Math.max(vacant, displaced);
}

/** By class, the fates of all its clusters, those that do not change included. */
function classesOf({ seating }: FlowStart, fates: readonly Fate[]): Fate[][] {
  const changing = new Set(fates.map(({ old }) => old));
  return Array.from(seating.classes, ([name, { all }]) => [
    ...fates.filter((fate) => fate.class === name),
    ...all.filter((old) => !changing.has(old)).map((old) => fateOf(old, old.modules.length)),
  ]);
}

/** By the size that they have and the one that they would get: the clusters that would pay least for it, best first. */
function offersIn(start: FlowStart, ofClass: readonly Fate[], sizes: readonly number[], flow: Flow): Resizing[][][] {
  const { domains } = start.seating.counter;
  const offers = sizes.map(() => sizes.map((): Resizing[] => []));
  // Clusters that have one size and the same domains pay the same.
  const extras = new Map<string, number[]>();
  for (const fate of ofClass) {
    const from = sizes.indexOf(fate.size);
    const kind = `${from} ${fate.members.map((id) => domains.of(id)).sort()}`;
    const quotes = extras.get(kind) ?? sizes.map((size) => flow.quote({ ...fate, size }));
    extras.set(kind, quotes);
    for (const [to, size] of sizes.entries()) {
      if (to !== from) offers[from][to].push({ fates: [{ ...fate, size }], extra: quotes[to] - quotes[from] });
    }
  }
  for (const list of offers.flat()) list.sort((a, b) => a.extra - b.extra);
  return offers;
}

const joined = (a: Resizing, b: Resizing): Resizing => ({ fates: [...a.fates, ...b.fates], extra: a.extra + b.extra });
const savesAMove = ({ extra }: Resizing): boolean => extra <= -MOVE / 2;

/** The cycles in one class that would save a move at the flow's prices. */
function cyclesIn(start: FlowStart, ofClass: readonly Fate[], flow: Flow): Resizing[] {
  const sizes = [...new Set(ofClass.map(({ size }) => size))];
  if (sizes.length < 2) return [];
  const offers = offersIn(start, ofClass, sizes, flow);
  const cycles: Resizing[] = [];

  // A cycle is found from the first of its sizes.
  function extend(path: readonly number[], sofar: Resizing): void {
    const [first, from] = [path[0], path[path.length - 1]];
    for (let to = first; to < sizes.length && cycles.length < MOST_CYCLES && flow.work < MOST_WORK; to++) {
      if (to !== first && path.includes(to)) continue;
      for (const offer of offers[from][to].slice(0, MOST_CLUSTERS)) {
        const longer = joined(sofar, offer);
        flow.work += 32;
        if (to !== first) extend([...path, to], longer);
        else if (savesAMove(longer)) cycles.push(longer);
      }
    }
  }
  for (const first of sizes.keys()) extend([first], { fates: [], extra: 0 });
  return cycles;
}

/** The flow of the fewest moves, from `fates` or from others that give each class the same sizes. */
export function bestFlow(start: FlowStart, fates: readonly Fate[]): Flow {
  const trialOf = (own: readonly Fate[]): SizeTrial => {
    const flow = new Flow(start, own);
    return { fates: own, flow, moves: flow.moves };
  };
  const fewest = fewestMoves(fates);
  let best = trialOf(fates);
  let [trial, work] = [best as SizeTrial | undefined, -best.flow.work];
  const waiting: { from: SizeTrial; cycle: Resizing }[] = [];
  const tried = new Set<string>();

  function nextTrial(): SizeTrial | undefined {
    waiting.sort((a, b) => b.from.moves - a.from.moves || b.cycle.extra - a.cycle.extra);
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const byName = new Map([...next.from.fates, ...next.cycle.fates].map((fate) => [nameOf(fate), fate]));
      const resized = [...byName].filter(([, { old, size }]) => size !== old?.modules.length);
      const key = JSON.stringify(resized.map(([name, { size }]) => `${size} ${name}`).sort());
      if (!tried.has(key) && tried.add(key)) return trialOf([...byName.values()]);
    }
    return undefined;
  }

  for (; trial; trial = nextTrial()) {
    const from = trial;
    if (from.moves < best.moves) best = from;
    if (best.moves === fewest) break;
    const cycles = classesOf(start, from.fates).flatMap((ofClass) => cyclesIn(start, ofClass, from.flow));
    work += from.flow.work;
    if (cycles.length === 0 || work > MOST_WORK) break;
    waiting.push(...cycles.map((cycle) => ({ from, cycle })));
  }
  return best.flow;
}
