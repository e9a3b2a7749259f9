/**
 * The table file: one MessagePack map of `format`, `version`, `body` and `sha256`, in that order.
 * The checksum is the file's last 32 bytes and covers all before it, so it is checked before anything is decoded.
 */
import { createHash } from 'node:crypto';
import { readLimited, writeAtomically } from '../io/files.js';
import { InputError, within } from '../io/input-error.js';
import { formatBytes, LIMITS } from '../io/limits.js';
import { pack, unpack } from '../io/message-pack.js';
import { checkModel, storedForm } from '../model/model.js';
import type { Model } from '../model/model-schema.js';
import { classKeysOf, systemOf } from '../model/system.js';
import { validateTableBody } from '../validators.generated.js';
import { checkedGoalMap } from './goal-check.js';
import { type KindName, kindNameOf } from './kind.js';
import { Strategy, shapeOf } from './strategy.js';
import { Table } from './table.js';
import { checkArrays, checkEntries, checkedSummary, unsound } from './table-check.js';

const FORMAT = 'regroup-table';
const VERSION = 4;
const CHECKSUM_BYTES = 32;
/** What every version holds after the map's one-byte header, up to the version number. */
const SIGNATURE = Buffer.concat(['format', FORMAT, 'version'].map(pack));

function checksumOf(file: Uint8Array): Buffer {
  return createHash('sha256').update(file.subarray(0, -CHECKSUM_BYTES)).digest();
}

const FIRST_VERSION_WITH: Record<KindName, number> = { timed: 1, goal: 3, continuous: 4 };

/** The lowest that can hold the model, so that older controllers fly all the tables that they can. */
function versionFor(model: Model): number {
  const hasSizes = model.clusterSizes !== undefined || classKeysOf(model).some((keys) => 'minClusterSize' in keys);
  return Math.max(FIRST_VERSION_WITH[kindNameOf(model)], hasSizes ? 2 : 1);
}

export function isTableFile(bytes: Uint8Array): boolean {
  return SIGNATURE.equals(bytes.subarray(1, 1 + SIGNATURE.length));
}

/** Names a table by its content. */
export function tableIdOf(file: Uint8Array): string {
  return Buffer.from(file.subarray(-CHECKSUM_BYTES)).toString('hex', 0, 8);
}

export function encodeTable(table: Table): Uint8Array {
  const { model, summary, entries, system, goalMap } = table;
  const body = {
    model: storedForm(model),
    summary: Object.fromEntries(Object.entries(summary).filter(([, value]) => !Number.isNaN(value))),
    rowLengths: Array.from({ length: system.modules + 1 }, (_, m) => entries.rowLength(m)),
    from: Array.from(entries.from),
    step: Array.from(entries.step),
    steps: entries.steps,
    map: goalMap?.data,
  };
  const file = pack({ format: FORMAT, version: versionFor(model), body, sha256: Buffer.alloc(CHECKSUM_BYTES) });
  if (file.length > LIMITS.tableBytes) {
    throw new InputError(`the table would pass the limit of ${formatBytes(LIMITS.tableBytes)}. Give --max-loss.`);
  }
  file.set(checksumOf(file), file.length - CHECKSUM_BYTES);
  return file;
}

function checkEnvelope(file: Uint8Array): void {
  if (!isTableFile(file)) {
    const text = Buffer.from(file.subarray(0, 65_536)).toString('latin1').replaceAll('\0', '');
    throw new InputError(
      /(missionTime|continuous)["']?\s*:/.test(text)
        ? 'this is a model, and a table is needed. Compile it first: regroup plan MODEL -o TABLE'
        : 'this is not a Regroup table, or its first bytes are damaged. Make one with: regroup plan MODEL -o TABLE',
    );
  }
  const isIntact = checksumOf(file).equals(file.subarray(-CHECKSUM_BYTES));
  const version = file[1 + SIGNATURE.length];
  if (version > VERSION) {
    const problem = `the table has format version ${version}${isIntact ? '' : ' or is damaged'}`;
    throw new InputError(`${problem}, and this release reads up to ${VERSION}. Upgrade Regroup, or plan it again.`);
  }
  if (!isIntact) {
    throw new InputError('the table is truncated or damaged: its checksum is wrong. Copy it again, or plan it again.');
  }
}

function bodyOf(file: Uint8Array): unknown {
  try {
    return (unpack(file) as { body?: unknown }).body;
  } catch {
    throw unsound('it is not MessagePack');
  }
}

export function decodeTable(file: Uint8Array): Table {
  checkEnvelope(file);
  const body = bodyOf(file);
  if (!validateTableBody(body)) throw unsound('a field is missing or of the wrong type');
  const model = within('its model', () => checkModel(body.model));
  const system = systemOf(model);
  checkArrays(body, system.modules, shapeOf(system));
  const entries = new Strategy(shapeOf(system), body.rowLengths, body.from, body.step, body.steps);
  const goalMap = model.goal || body.map ? checkedGoalMap(system, entries, body) : undefined;
  const table = new Table(
    model,
    goalMap ? entries.heads(goalMap.data.ordinaryLengths) : entries,
    checkedSummary(body, system),
    goalMap,
  );
  checkEntries(table);
  table.fileId = tableIdOf(file);
  return table;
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
