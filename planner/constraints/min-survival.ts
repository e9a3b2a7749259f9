/**
 * The best strategy that survives with at least a given probability.
 *
 * A price paid for survival enters Eq. 6 only as Wₘ(0), and survival rises with it. So the search is for the price at
 * which the optimum reaches the floor. It may jump over it: with repair θ settles, and if it settles on a slope, two
 * configurations tie for most of the mission. The optima on both sides of the jump are then equally good at that price,
 * and so is any strategy that runs the one and then the other. The time of that change is set to meet the floor.
 *
 * Every price p also proves that no strategy earns more than reward(p) + p × (survival(p) − floor). The search ends
 * when what it has found is that near the least of these bounds.
 */
import type { Progress } from '../../tables/io/progress.js';
import type { Evaluation } from '../../tables/table/table.js';
import { BeyondReach, type Floor, raised, surplusOver } from './floor.js';
import { nextPrice, type Quote, tiePrice } from './prices.js';
import type { Solution, Solver } from './solution.js';
import { spliceToFloor } from './splice.js';

/** The share of the bound that the optimum may leave. */
const TOLERANCE = 1e-9;
/** Rounding in the evaluator, as a share of the survival or the risk. */
const NOISE = 1e-13;
const MOST_PRICES = 80;
const MOST_SPLICES = 3;

type Priced = Pick<Solution, 'price' | 'figures'>;

function quoteOf(floor: Floor, { price, figures }: Priced): Quote {
  return { price, reward: figures.expectedReward, surplus: surplusOver(floor, figures) };
}

export class FloorSearch {
  readonly floor: Floor;
  readonly optimum: Solution;

  readonly #solver: Solver;
  readonly #progress: Progress;
  readonly #survivalReward: number;
  readonly #tried: Priced[] = [];
  /** By ascending price: the dearest that was not enough, and all above it. */
  #kept: Solution[] = [];
  #safestSolution: Solution | undefined;

  /** Throws BeyondReach if no strategy holds the floor. */
  constructor(solver: Solver, floor: Floor, progress: Progress) {
    this.floor = floor;
    this.#solver = solver;
    this.#progress = progress;
    this.#survivalReward = solver.engine.system.survivalReward;
    this.#try(this.#survivalReward);
    if (surplusOver(floor, this.#kept[0].figures) >= 0) this.optimum = this.#kept[0];
    else if (surplusOver(floor, this.#safest.figures) >= 0) this.optimum = this.#search(floor, TOLERANCE);
    else throw new BeyondReach(floor, this.#safest.figures);
  }

  /**
   * No strategy that holds the floor earns more. A survivalReward pays for survival beyond the floor too, so with one,
   * this is of the strategies that survive at least as often as `figures`.
   */
  rewardBound(figures: Evaluation): number {
    return this.#rewardBound(this.floor, figures);
  }

  /**
   * A safer strategy, for about this share of the reward. Undefined if the floor does not bind.
   * Each call must ask for more than the one before.
   */
  withMargin(loss: number): Solution | undefined {
    const { price, figures } = this.optimum;
    if (figures === this.#tried[0].figures || !Number.isFinite(price) || loss === 0) return undefined;
    const room = surplusOver(this.floor, this.#safest.figures);
    return this.#search(raised(this.floor, Math.min(room / 2, (loss * figures.expectedReward) / price)), loss / 4);
  }

  get #safest(): Solution {
    this.#safestSolution ??= this.#solver.safest();
    return this.#safestSolution;
  }

  #search(floor: Floor, tolerance: number): Solution {
    let spliced: Solution | undefined;
    let [splices, stalls] = [0, 0];
    let before = { gap: Number.POSITIVE_INFINITY, below: Number.POSITIVE_INFINITY, above: Number.POSITIVE_INFINITY };
    for (let tries = 0; ; tries++) {
      const [bold, safe] = this.#bracket(floor);
      const [low, high] = [quoteOf(floor, bold), quoteOf(floor, safe)];
      const rounding = NOISE * low.price * Math.min(floor.risk, floor.survival);
      const isNearEnough = ({ figures }: Solution): boolean =>
        figures.expectedReward >= (1 - tolerance) * this.#rewardBound(floor, figures) - rounding;
      if (isNearEnough(safe)) return safe;

      // What a draw between the two would earn. A splice earns the same, once their prices are near enough.
      const tie = tiePrice(low, high);
      const mixed = high.reward + tie * high.surplus;
      const allowance = (tolerance * mixed + rounding) / 2;
      const slack = allowance / Math.max(tie, low.price);
      const now = { gap: this.#bound(floor) - mixed, below: -low.surplus, above: high.surplus };
      // Beside a jump, a nearer price leaves much the same miss.
      const missLeft = Math.min(now.below / before.below, now.above / before.above);
      const isSmooth = missLeft < 1 / 2;
      stalls = isSmooth || now.gap < before.gap / 4 ? 0 : stalls + 1;
      before = now;

      const quotes = this.#tried.map((tried) => quoteOf(floor, tried));
      const price = tries < MOST_PRICES ? nextPrice({ low, high, quotes, isSmooth, stalls, aim: slack }) : undefined;
      // One price alone makes the plainer table, so it is sought for as long as that goes quickly.
      if (price === undefined || (now.gap <= allowance && !(missLeft < 1 / 4))) {
        const latest = spliceToFloor(this.#solver, { floor, safe, bold, slack }, this.#progress);
        if (!spliced || latest.figures.expectedReward > spliced.figures.expectedReward) spliced = latest;
        if (price === undefined || ++splices === MOST_SPLICES || isNearEnough(spliced)) return spliced;
      }
      this.#try(price);
    }
  }

  #bound(floor: Floor): number {
    const bounds = this.#tried.map(
      ({ price, figures }) => figures.expectedReward + price * surplusOver(floor, figures),
    );
    return Math.min(...bounds);
  }

  /** The bound comes from rounded figures, so a table that meets it may pass it in the last digits. */
  #rewardBound(floor: Floor, figures: Evaluation): number {
    return Math.max(figures.expectedReward, this.#bound(floor) - this.#survivalReward * surplusOver(floor, figures));
  }

  #try(price: number): void {
    const name = `seeking survival, try ${this.#tried.length + 1}`;
    const solution = this.#solver.at(price, (stage, fraction) => this.#progress(`${name}: ${stage}`, fraction));
    this.#tried.push({ price, figures: solution.figures });
    this.#kept = [...this.#kept, solution].sort((a, b) => a.price - b.price);
  }

  /** The neighbours on both sides of the floor. Cheaper ones are let go, since a draft may be large. */
  #bracket(floor: Floor): [Solution, Solution] {
    const enough = this.#kept.findIndex(({ figures }) => surplusOver(floor, figures) >= 0);
    this.#kept = this.#kept.slice(enough < 0 ? -1 : enough - 1);
    return [this.#kept[0], this.#kept[1] ?? this.#safest];
  }
}

export interface Optimum {
  readonly best: Solution;
  readonly search?: FloorSearch;
}

/** The best strategy, under a floor if there is one. */
export function optimumOf(solver: Solver, floor: Floor | undefined, progress: Progress): Optimum {
  if (floor === undefined) return { best: solver.at(solver.engine.system.survivalReward, progress) };
  const search = new FloorSearch(solver, floor, progress);
  return { best: search.optimum, search };
}
