/** A goal's map, as it is stored. */

/** The map as it is stored. The rules come row after row, and within a row span after span. */
export interface GoalMapData {
  /** By m: how many of the row's entries are the ordinary table's. The rest follow them. */
  readonly ordinaryLengths: readonly number[];
  /** The remaining time at which each span ends, ascending from 0. */
  readonly spans: readonly number[];
  /** Row after row, for each phase from the last: the highest reward rate of any configuration. */
  readonly topRates: readonly number[];
  readonly ruleCounts: readonly number[];
  readonly entry: readonly number[];
  readonly pace: readonly number[];
  readonly level: readonly number[];
}
