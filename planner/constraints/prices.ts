/** Which price on survival to try next, from what the earlier ones gave. */

/** The figures of the optimum at one price. */
export interface Quote {
  readonly price: number;
  readonly reward: number;
  /** The survival that is to spare. */
  readonly surplus: number;
}

/** The solver cannot tell prices apart that are nearer than this share. */
const LEAST_STEP = 1e-12;
const DEAREST = 1e200;

/** The price at which the two are worth the same. If survival jumps between them, this closes in on the jump. */
export function tiePrice(a: Quote, b: Quote): number {
  return (a.reward - b.reward) / (b.surplus - a.surplus);
}

/**
 * The price for a given surplus if survival is smooth: on a hyperbola through both quotes. Their tie price is the mean
 * of the price over the survival between them, which tells how the curve bends.
 */
function smoothPrice(a: Quote, b: Quote, surplus: number): number {
  const tie = tiePrice(a, b);
  const odds = (b.price - tie) / (tie - a.price);
  const bend = odds > 0 ? odds * Math.sqrt(odds) : 1;
  const share = (surplus - a.surplus) / (b.surplus - a.surplus);
  return a.price + ((b.price - a.price) * share) / (share + bend * (1 - share));
}

export interface Haggle {
  /** The nearest quotes below and above the floor. `high` may be the safest strategy's, at an infinite price. */
  readonly low: Quote;
  readonly high: Quote;
  /** All that were tried. */
  readonly quotes: readonly Quote[];
  /** Whether the last try came much nearer to the floor. */
  readonly isSmooth: boolean;
  /** Tries in a row that gained little. */
  readonly stalls: number;
  /** The surplus to aim for. */
  readonly aim: number;
}

/** Undefined if no price is left between the two. */
export function nextPrice({ low, high, quotes, isSmooth, stalls, aim }: Haggle): number | undefined {
  const tie = tiePrice(low, high);
  const [nearest, next] = quotes.toSorted((a, b) => Math.abs(a.surplus) - Math.abs(b.surplus));
  const guesses = isSmooth && next ? [smoothPrice(nearest, next, aim)] : [];
  if (!Number.isFinite(high.price)) guesses.push(Math.max(tie, low.price * 2 ** stalls), 2 * low.price);
  else {
    if (stalls < 2) guesses.push(tie);
    guesses.push(low.price > 0 ? Math.sqrt(low.price) * Math.sqrt(high.price) : high.price / 4);
  }
  const [least, most] = [low.price * (1 + LEAST_STEP), Math.min(DEAREST, high.price * (1 - LEAST_STEP))];
  return guesses.find((price) => price > least && price < most);
}
