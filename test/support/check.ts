import fc from 'fast-check';

/** CI runs the numerical tests a second time with this set, at sizes that `npm test` has no time for. */
export const IS_THOROUGH = Boolean(process.env.THOROUGH);

/** A property, on the same cases in every run. */
export const checkAll = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 1984, numRuns });

/** All of them if thorough, and otherwise the first quarter. */
export const check = (cases, ...property) => checkAll(IS_THOROUGH ? cases : Math.ceil(cases / 4), ...property);
