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
