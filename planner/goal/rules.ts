/** The rules of one row and span: its bands, with the plateaus of the payoff cut into them. */
import type { ChoiceBand } from './bands.js';
import type { Choice } from './choices.js';
import type { Plateau } from './settled.js';

export interface DraftRule {
  /** Undefined for the ordinary table. */
  readonly choice: Choice | undefined;
  readonly pace: number;
  readonly level: number;
}

/** The most that a mission can still earn: `pace` for the rest of the span, and `beyond` after it. */
export interface Reach {
  readonly pace: number;
  readonly beyond: number;
}

/** A target that is out of reach by this share is still tried for, since rounding may be all that it lacks. */
const BENEFIT_OF_DOUBT = 1e-11;

export const ALWAYS_ORDINARY: readonly DraftRule[] = [{ choice: undefined, pace: 0, level: 0 }];

/** Drops the rules that an earlier one covers all through the span, and ends with one that always holds. */
function pruned(rules: readonly DraftRule[], duration: number): DraftRule[] {
  const floorOf = ({ pace, level }: DraftRule): number => level - pace * duration;
  const kept: DraftRule[] = [];
  for (const rule of rules) {
    if (rule.level <= 0) return [...kept, { choice: rule.choice, pace: 0, level: 0 }];
    if (!kept.some((earlier) => earlier.level <= rule.level && floorOf(earlier) <= floorOf(rule))) kept.push(rule);
  }
  return kept;
}

export function rulesOf(
  bands: readonly ChoiceBand[],
  choices: readonly Choice[],
  plateaus: readonly Plateau[],
  reach: Reach,
  duration: number,
): DraftRule[] {
  const rules: DraftRule[] = [];
  let next = 0;
  const takeBandsAbove = (earned: number, leastLevel: number): void => {
    for (; next < bands.length && bands[next].floor >= earned; next++) {
      const choice = choices[bands[next].choice];
      rules.push({ choice, pace: choice.rho, level: Math.max(leastLevel, bands[next].floor + choice.rho * duration) });
    }
  };
  for (const { from, to, needsSurvival } of plateaus) {
    const level = to * (1 - BENEFIT_OF_DOUBT) - reach.beyond;
    if (level <= from) continue;
    if (Number.isFinite(level)) {
      // No band may reach into the plateau, since a lookup takes it that a goal that is settled stays so.
      takeBandsAbove(level - reach.pace * duration, level);
      rules.push({ choice: choices[bands[next].choice], pace: reach.pace, level });
    }
    rules.push({ choice: needsSurvival ? choices[choices.length - 1] : undefined, pace: 0, level: from });
  }
  takeBandsAbove(Number.NEGATIVE_INFINITY, 0);
  return pruned(rules, duration);
}
