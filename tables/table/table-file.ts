/** Tables in Node: writing their bytes, and reading and writing their files. */
import { createHash } from 'node:crypto';
import { readLimited, writeAtomically } from '../io/files.js';
import { InputError, within } from '../io/input-error.js';
import { formatBytes, LIMITS } from '../io/limits.js';
import { pack, unpack } from '../io/message-pack.js';
import { storedForm } from '../model/model.js';
import type { Model } from '../model/model-schema.js';
import { classKeysOf } from '../model/system.js';
import { type KindName, kindNameOf } from './kind.js';
import type { Table } from './table.js';
import { CHECKSUM_BYTES, type Codec, checksumOf, decodeWith, FORMAT, tableIdOf } from './table-bytes.js';

const CODEC: Codec = { sha256: (bytes) => createHash('sha256').update(bytes).digest(), unpack };

const FIRST_VERSION_WITH: Record<KindName, number> = { timed: 1, goal: 3, continuous: 4 };

/** The lowest that can hold the model, so that older controllers run all the tables that they can. */
function versionFor(model: Model): number {
  const hasSizes = model.clusterSizes !== undefined || classKeysOf(model).some((keys) => 'minClusterSize' in keys);
  const needsFive = model.pools || model.domains || model.classes.some((own) => own.stateful || own.essential);
  return Math.max(FIRST_VERSION_WITH[kindNameOf(model)], hasSizes ? 2 : 1, needsFive ? 5 : 1);
}

export function encodeTable(table: Table): Uint8Array {
  const { model, summary, entries, rows, goalMap } = table;
  const body = {
    model: storedForm(model),
    summary: Object.fromEntries(Object.entries(summary).filter(([, value]) => !Number.isNaN(value))),
    rowLengths: Array.from({ length: rows.count }, (_, row) => entries.rowLength(row)),
    from: Array.from(entries.from),
    step: Array.from(entries.step),
    steps: entries.steps,
    map: goalMap?.data,
  };
  const file = pack({ format: FORMAT, version: versionFor(model), body, sha256: Buffer.alloc(CHECKSUM_BYTES) });
  if (file.length > LIMITS.tableBytes) {
    throw new InputError(`the table would pass the limit of ${formatBytes(LIMITS.tableBytes)}. Give --max-loss.`);
  }
  file.set(checksumOf(file, CODEC), file.length - CHECKSUM_BYTES);
  return file;
}

export function decodeTable(file: Uint8Array): Table {
  return decodeWith(file, CODEC);
}

/** A table with the bytes that it came from. */
export interface TableFile {
  readonly table: Table;
  readonly bytes: Uint8Array;
  readonly id: string;
}

export function readTableFile(path: string): TableFile {
  const bytes = readLimited(path, LIMITS.tableBytes, 'a table');
  return { table: within(path, () => decodeTable(bytes)), bytes, id: tableIdOf(bytes) };
}

export function readTable(path: string): Table {
  return readTableFile(path).table;
}

/** Replaces the file in one step: a crash leaves the old table or the new one. */
export function writeTable(path: string, table: Table): void {
  writeAtomically(path, encodeTable(table));
}
