/** How grave a thing is. `idle` is for what is neither well nor wrong, such as a class that the table does not run. */
const TONES = ['bad', 'warn', 'ok', 'idle'] as const;

export type Tone = (typeof TONES)[number];

/** The gravest first. Things of one tone keep their order. */
export function byTone<T extends { readonly tone: Tone }>(things: readonly T[]): T[] {
  return things.toSorted((a, b) => TONES.indexOf(a.tone) - TONES.indexOf(b.tone));
}
