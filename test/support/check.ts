import fc from 'fast-check';

/** A property, on the same cases in every run. */
export const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 1984, numRuns });
