/** How a C header finds its entry: by the switch times, or on a goal's map. */

/** The parts that depend on whether the entry is found by its switch time, or on a goal's map. */
export interface Search {
  /** Its own tables and functions. */
  readonly source: Iterable<string>;
  readonly fields: string;
  /** In the lookup function: what it is asked, a test that it is not out of range, and its work before the row. */
  readonly summary: string;
  readonly parameters: string;
  readonly inRange: string;
  readonly start: string;
  /** Whether entry `at` is the one, and if so its `from`. */
  readonly isFound: string;
  readonly from: string;
}

/** `row` is the variable that numbers the row. */
export function timeSearch(name: string, row: string): Search {
  return {
    source: [],
    fields: '',
    summary: 'at this remaining time, in one pass over part of one row',
    parameters: 'double remaining',
    inRange: '',
    start: '',
    isFound: `at + 1 == ${name}_row_start[${row} + 1] || remaining <= ${name}_from[at + 1]`,
    from: `${name}_from[at]`,
  };
}
