/**
 * Reads a table's bytes, with nothing of Node. They are one
 * MessagePack map of `format`, `version`, `body` and `sha256`, in that order.
 * The checksum is the file's last 32 bytes and covers all before it, so it is checked before anything is decoded.
 */
import { InputError, within } from '../io/input-error.js';
import { checkModel } from '../model/model.js';
import { systemOf } from '../model/system.js';
import { validateStoredModel, validateTableBody } from '../validators.generated.js';
import { checkedGoalMap } from './goal-check.js';
import { Strategy } from './strategy.js';
import { rowsOf, Table } from './table.js';
import { checkArrays, checkEntries, checkedSummary, unsound } from './table-check.js';

export const FORMAT = 'regroup-table';
export const CHECKSUM_BYTES = 32;
const VERSION = 5;
const ID_BYTES = 8;
/** What every version holds after the map's one-byte header, up to the version number: three short strings. */
const SIGNATURE = new Uint8Array(
  ['format', FORMAT, 'version'].flatMap((text) => [0xa0 + text.length, ...new TextEncoder().encode(text)]),
);

/** Node has a faster hash than a browser's bundle can carry, and loads the whole of MessagePack in any case. */
export interface Codec {
  sha256(bytes: Uint8Array): Uint8Array;
  unpack(bytes: Uint8Array): unknown;
}

const startsWith = (bytes: Uint8Array, start: Uint8Array): boolean => start.every((byte, k) => byte === bytes[k]);

export function checksumOf(file: Uint8Array, { sha256 }: Codec): Uint8Array {
  return sha256(file.subarray(0, -CHECKSUM_BYTES));
}

export function isTableFile(bytes: Uint8Array): boolean {
  return startsWith(bytes.subarray(1), SIGNATURE);
}

/** Names a table by its content. */
export function tableIdOf(file: Uint8Array): string {
  const bytes = file.subarray(-CHECKSUM_BYTES).subarray(0, ID_BYTES);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function checkEnvelope(file: Uint8Array, codec: Codec): void {
  if (!isTableFile(file)) {
    const text = new TextDecoder().decode(file.subarray(0, 65_536)).replaceAll('\0', '');
    throw new InputError(
      /(missionTime|continuous)["']?\s*:/.test(text)
        ? 'this is a model, and a table is needed. Compile it first: regroup plan MODEL -o TABLE'
        : 'this is not a Regroup table, or its first bytes are damaged. Make one with: regroup plan MODEL -o TABLE',
    );
  }
  const isIntact = startsWith(file.subarray(-CHECKSUM_BYTES), checksumOf(file, codec));
  const version = file[1 + SIGNATURE.length];
  if (version > VERSION) {
    const problem = `the table has format version ${version}${isIntact ? '' : ' or is damaged'}`;
    throw new InputError(`${problem}, and this release reads up to ${VERSION}. Upgrade Regroup, or plan it again.`);
  }
  if (!isIntact) {
    throw new InputError('the table is truncated or damaged: its checksum is wrong. Copy it again, or plan it again.');
  }
}

function bodyOf(file: Uint8Array, { unpack }: Codec): unknown {
  try {
    return (unpack(file) as { body?: unknown }).body;
  } catch {
    throw unsound('it is not MessagePack');
  }
}

export function decodeWith(file: Uint8Array, codec: Codec): Table {
  checkEnvelope(file, codec);
  const body = bodyOf(file, codec);
  if (!validateTableBody(body)) throw unsound('a field is missing or of the wrong type');
  const stored = body.model;
  if (!validateStoredModel(stored)) throw unsound('its model has a key or a value that this release does not allow');
  const model = within('its model', () => checkModel(stored));
  const system = systemOf(model);
  const rows = rowsOf(model, system);
  checkArrays(body, rows);
  const entries = new Strategy(rows.shape, body.rowLengths, body.from, body.step, body.steps);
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
