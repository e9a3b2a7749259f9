export { InputError } from './io/input-error.js';
export { parseModel, readModel } from './model/model-file.js';
export type { Model } from './model/model-schema.js';
export type { Configuration } from './model/system.js';
export type { WrittenModel } from './model/written-schema.js';
export type { Entry, LostEntry, PoolCounts, Quota, RunningEntry } from './table/entry.js';
export type {
  Evaluation,
  Figures,
  GoalFigures,
  Method,
  ServiceFigures,
  Summary,
  Table,
} from './table/table.js';
export { decodeTable, encodeTable, readTable, writeTable } from './table/table-file.js';
