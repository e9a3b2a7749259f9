/** One controller's spell as the active one. Each connection under the shared client id claims a higher term. */
export interface Term {
  readonly count: number;
  /** Names the process, so that no two share a term even if the broker has forgotten a claim. */
  readonly run: string;
}

/** Any term is above none. */
export function isAbove(a: Term | undefined, b: Term | undefined): boolean {
  if (a === undefined || b === undefined) return a !== undefined;
  return a.count === b.count ? a.run > b.run : a.count > b.count;
}

export function isSameTerm(a: Term | undefined, b: Term | undefined): boolean {
  return a?.count === b?.count && a?.run === b?.run;
}

export function highestOf(...terms: (Term | undefined)[]): Term | undefined {
  return terms.reduce((a, b) => (isAbove(b, a) ? b : a), undefined);
}

/** A place in a mission's history: so many entries into the journal that holds the term. */
export interface JournalPlace {
  readonly term: Term;
  readonly entries: number;
}

export function isAfter(a: JournalPlace, b: JournalPlace): boolean {
  return isSameTerm(a.term, b.term) ? a.entries > b.entries : isAbove(a.term, b.term);
}
