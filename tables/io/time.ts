import { InputError, quote } from './input-error.js';

export const MS_PER_UNIT = { ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 } as const;

export type TimeUnit = keyof typeof MS_PER_UNIT;

export const TIME_UNITS = Object.keys(MS_PER_UNIT) as TimeUnit[];

const SPELLINGS: Record<TimeUnit, RegExp> = {
  ms: /^(ms|msecs?|millis|milliseconds?)$/i,
  s: /^(s|secs?|seconds?)$/i,
  min: /^(m|mins?|minutes?)$/i,
  h: /^(h|hrs?|hours?)$/i,
  d: /^(d|days?)$/i,
};

export function timeUnitNamed(word: string): TimeUnit | undefined {
  return TIME_UNITS.find((unit) => SPELLINGS[unit].test(word));
}

/** Reads a duration such as `3s` or `500ms`. A bare number is refused: it could mean either. */
export function parseDurationMs(text: string): number {
  const [, amount, word] = /^\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*$/i.exec(text) ?? [];
  const unit = word === undefined ? undefined : timeUnitNamed(word);
  if (unit === undefined) throw new InputError(`${quote(text)} is not a duration. Write one like 500ms, 3s or 2min.`);
  return Number(amount) * MS_PER_UNIT[unit];
}
