/** `regroup-controller/mission`: the state machine, and just what it takes to read a table. It runs in a browser too. */
export { InputError } from '../../tables/io/input-error.js';
export { decodeTable } from '../../tables/table/portable.js';
export type { Table } from '../../tables/table/table.js';
export { createMission, type MissionHandle } from './create-mission.js';
export type { SavedMission } from './saved-schema.js';
export type { MissionDecision } from './shown.js';
