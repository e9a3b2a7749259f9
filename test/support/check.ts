import fc from 'fast-check';

/** CI runs the numerical tests a second time with this set, at sizes that `npm test` has no time for. */
export const IS_THOROUGH = Boolean(process.env.THOROUGH);

/** A property, on the same cases in every run: all of them if thorough, and otherwise the first quarter. */
export const check = (cases, ...property) =>
  fc.assert(fc.property(...property), { seed: 1984, numRuns: IS_THOROUGH ? cases : Math.ceil(cases / 4) });
