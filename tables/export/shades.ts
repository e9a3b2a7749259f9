/** Colours for crash probabilities. One scale holds for a whole picture, so equal shades are equal risks in any row. */
import { figure } from '../io/format.js';

/** Logarithmic, since redundancy divides a risk. */
export interface RiskScale {
  readonly riskiest: number;
  readonly safest: number;
  /** `safest` stands for 0, which has no logarithm. */
  readonly hasZero: boolean;
}

/** A dark theme sets the variable. */
const NO_CONFIGURATION = 'var(--no-configuration, #e2ded6)';
const STEPS = [0, 0.25, 0.5, 0.75, 1];

/** Null stands for no configuration, throughout. */
export function riskScaleOf(risks: readonly (number | null)[]): RiskScale {
  const positive = risks.filter((risk): risk is number => risk !== null && risk > 0);
  const riskiest = positive.reduce((most, risk) => Math.max(most, risk), 0);
  const least = positive.reduce((fewest, risk) => Math.min(fewest, risk), riskiest);
  const hasZero = risks.includes(0);
  return { riskiest, safest: hasZero ? least / 10 : least, hasZero };
}

/** The darker, the safer. */
export function fillOf({ riskiest, safest }: RiskScale, risk: number | null): string {
  if (risk === null) return NO_CONFIGURATION;
  const safety = riskiest > safest ? Math.min(1, Math.log(riskiest / risk) / Math.log(riskiest / safest)) : 0.5;
  return `hsl(210, 60%, ${(86 - 66 * safety).toFixed(1)}%)`;
}

/** The scale for a reader, from the riskiest to the safest. */
export function swatchesOf(scale: RiskScale): { fill: string; text: string }[] {
  const { riskiest, safest, hasZero } = scale;
  const risks = riskiest > safest ? STEPS.map((step) => riskiest ** (1 - step) * safest ** step) : [riskiest];
  return risks
    .with(-1, hasZero ? 0 : safest)
    .map((risk) => ({ fill: fillOf(scale, risk), text: `${figure(100 * risk, 2)}%` }));
}
