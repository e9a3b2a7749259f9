/** Reads a table where there is no Node. This decoder is a quarter smaller than the one that the commands use. */

import { decode } from '@msgpack/msgpack';
import { sha256 } from '@noble/hashes/sha2.js';
import { InputError } from '../io/input-error.js';
import type { Table } from './table.js';
import { decodeWith } from './table-bytes.js';

/** Takes the bytes of a table file. Throws an InputError if they are damaged, or are no table. */
export function decodeTable(bytes: Uint8Array | ArrayBuffer): Table {
  if (!(ArrayBuffer.isView(bytes) || bytes instanceof ArrayBuffer))
    throw new InputError("give the table's bytes, as a Uint8Array or an ArrayBuffer.");
  const file =
    bytes instanceof ArrayBuffer
      ? new Uint8Array(bytes)
      : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return decodeWith(file, { sha256, unpack: decode });
}
